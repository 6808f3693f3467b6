"""What a workbook's tab and a CSV have in common: rows of any length, and a last column that may be filled."""

from collections.abc import Callable, Generator, Iterator
from contextlib import closing, suppress
from itertools import islice

from django.utils.translation import gettext as _

from intercambio.importing.readers.grid import headings, totals
from intercambio.importing.readers.grid.shapes import Line
from intercambio.sheets.cells import one_line
from intercambio.sheets.errors import InputError
from intercambio.sheets.limits import MAX_COLUMNS, MAX_TABS
from intercambio.sheets.sheet import Asked, IsHeading, Rows, Sheet

# Each row's number, its cells within the limit, and the number of its first filled column past it, or 0.
Grid = Generator[tuple[int, list[str], int], None, None]


def sheet_of(grid: Callable[[], Grid], is_heading: IsHeading, asked: Asked) -> Sheet:
    return sheet_under(top_of(grid, is_heading, asked), grid)


def top_of(grid: Callable[[], Grid], is_heading: IsHeading, asked: Asked) -> headings.Top:
    first: list[Line] = []
    # A malformed row is reported when the rows are read.
    with closing(grid()) as found, suppress(InputError):
        # A row that is filled only past the limit does not leave the sheet empty.
        rows = ((number, _trimmed(cells) or ["…"] * bool(beyond)) for number, cells, beyond in found)
        first.extend(islice((row for row in rows if row[1]), headings.SAMPLE))
    return headings.top_of(first, is_heading, asked)


def sheet_under(top: headings.Top, grid: Callable[[], Grid]) -> Sheet:
    """A cell past the limit is refused when the rows are read: a tab may never be."""

    def rows() -> Rows:
        with closing(grid()) as found:
            for number, cells, beyond in found:
                if beyond:
                    raise _too_wide(number, beyond)
                yield number, _trimmed(cells)

    told = [(row, _("Es otra fila de cabeceras, y no se carga: «%s».")) for row in top.more_headings]
    told += [(row, _("Es una fila de instrucciones o de unidades, y no se carga: «%s».")) for row in top.notes]
    skipped = {number for (number, _cells), _detail in told}
    count: int | None = None

    def data() -> Iterator[Line]:
        nonlocal count
        read = 0
        for number, cells in rows():
            if cells in top.written:
                skipped.add(number)
            elif number > top.number and cells and number not in skipped:
                read += 1
                yield number, cells
        count = read

    with suppress(InputError):
        of_totals = _("Es una fila de totales, y no se carga: «%s».")
        of_footer = _("Es una nota al pie de la hoja, y no se carga: «%s».")
        told += [(row, of_totals if is_total else of_footer) for row, is_total in totals.closing_rows(data)]
    sheet = Sheet(top.headings, top.number, rows, other_headings=top.others)
    if count is not None:
        sheet.counted = count - sum(number not in skipped for (number, _cells), _detail in told)
    for (number, cells), detail in sorted(told):
        skipped.add(number)
        start = one_line(" | ".join(filter(None, cells))[:80])
        sheet.warnings.append(InputError("fila-omitida", detail % start, row=number))
    sheet.skipped = frozenset(number for number in skipped if number > top.number)
    return sheet


def _trimmed(cells: list[str]) -> list[str]:
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _too_wide(row: int, column: int) -> InputError:
    detail = _(
        "La celda %(cell)s no está vacía, y una hoja admite %(most)d columnas, hasta la %(last)s. "
        "Borre las columnas que sobren."
    )
    details = {"cell": f"{_letters(column)}{row}", "most": MAX_COLUMNS, "last": _letters(MAX_COLUMNS)}
    return InputError("fichero-grande", detail % details, row=row)


def _letters(column: int) -> str:
    before, last = divmod(column - 1, 26)
    return (_letters(before) if before else "") + chr(ord("A") + last)


def too_many_tabs() -> InputError:
    return InputError("fichero-grande", _("El fichero tiene más de %d hojas. Divídalo.") % MAX_TABS)
