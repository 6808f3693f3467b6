"""What a workbook's tab and a CSV have in common: rows of any length, and a last column that may be filled."""

from collections.abc import Callable, Generator
from contextlib import closing

from django.utils.translation import gettext as _

from intercambio.sheets.errors import InputError
from intercambio.sheets.limits import MAX_COLUMNS, MAX_TABS
from intercambio.sheets.sheet import IsHeading, Rows, Sheet, find_headings

# Each row's number, its cells within the limit, and the number of its first filled column past it, or 0.
Grid = Generator[tuple[int, list[str], int], None, None]


def sheet_of(grid: Callable[[], Grid], is_heading: IsHeading) -> tuple[tuple[int, int], Sheet]:
    """And how sure its headings are. A cell past the limit is refused when the rows are read: a tab may never be."""

    def rows() -> Rows:
        with closing(grid()) as found:
            for number, cells, beyond in found:
                if beyond:
                    raise _too_wide(number, beyond)
                yield number, _trimmed(cells)

    with closing(grid()) as found:
        # A row that is filled only past the limit does not leave the sheet empty.
        first = ((number, _trimmed(cells) or ["…"] * bool(beyond)) for number, cells, beyond in found)
        score, number, headings = find_headings(first, is_heading)
    return score, Sheet(headings, number, rows)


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
