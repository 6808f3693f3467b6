"""What a workbook's cells hold besides their text: links, and dates that are shown in part."""

import re
from collections.abc import Callable, Generator
from contextlib import closing, suppress
from dataclasses import replace

from django.utils.translation import gettext as _

from intercambio.importing.readers.grid.shapes import at
from intercambio.sheets.cells import key_of
from intercambio.sheets.errors import InputError
from intercambio.sheets.sheet import Link, Rows, Sheet, Shown

# For each row of a tab: its number, and its addresses by column.
Links = Generator[tuple[int, dict[int, str]], None, None]

# Follows the heading of a column, in that of its addresses.
LINK_SUFFIX = " (enlace)"
_OF_DATES = re.compile(
    r"fec|date|(?:^|_)(?:dia|day|mes|month|ano|anio|year|data|desde|hasta|inicio|fin|periodo|begin|end|3_1_3)(?:_|$)"
)
_MONTH = re.compile(r"[0-9]{4}-[0-9]{2}")
_WEB = re.compile(r"(?:https?|ftp)://[^\s…]+", re.IGNORECASE)
_SCHEME = re.compile(r"\A(?:https?://|mailto:|tel:)", re.IGNORECASE)


class Yearless(Shown):
    """A day and a month. A spreadsheet makes one, in the present year, of a typed «1-2»."""


def with_dates_told(sheet: Sheet) -> Sheet:
    """Warns once for each column. In one of dates, a date keeps the year that it does not show."""
    dated = {column for column, heading in enumerate(sheet.headings) if _OF_DATES.search(key_of(heading[:200]))}
    doubts: dict[int, list[tuple[int, Shown]]] = {}
    with suppress(InputError):
        for number, cells in sheet.rows():
            for column, cell in enumerate(cells):
                if isinstance(cell, Yearless) or (
                    isinstance(cell, Shown) and column not in dated and _MONTH.match(cell)
                ):
                    doubts.setdefault(column, []).append((number, cell))
    warnings = []
    for column, found in doubts.items():
        detail = _(
            "«%(shown)s» está guardado como la fecha %(exact)s, y la hoja de cálculo pudo hacerla de otra cosa, "
            "como «1-2», o ponerle el año. Compruébelo. Celdas así en la columna: %(count)d."
        )
        number, cell = found[0]
        detail %= {"shown": cell, "exact": cell.exact, "count": len(found)}
        warnings.append(InputError("fecha-automatica", detail, column=at(sheet.headings, column) or None, row=number))
    whole = dated & doubts.keys()

    def rows() -> Rows:
        for number, cells in sheet.all_rows():
            yield number, [c.exact if n in whole and isinstance(c, Yearless) else c for n, c in enumerate(cells)]

    return replace(sheet, all_rows=rows if whole else sheet.all_rows, warnings=[*sheet.warnings, *warnings])


def with_links(sheet: Sheet, links: Callable[[], Links]) -> Sheet:
    """A column headed `url` has its addresses in place of their labels. Any other's go in a column of their own."""
    own = {column for column, heading in enumerate(sheet.headings) if key_of(heading[:200]) == "url"}
    width = len(sheet.headings)

    def linked() -> Generator[tuple[int, list[str], dict[int, str]], None, None]:
        with closing(links()) as found:
            for (number, cells), (_number, addresses) in zip(sheet.all_rows(), found, strict=True):
                is_data = number > sheet.heading_row and number not in sheet.skipped and cells != sheet.headings
                others = {}
                for column, address in addresses.items() if is_data else ():
                    if not (cell := at(cells, column)) or address.startswith("#"):
                        continue
                    if _is_label(cell, address):
                        cell = address if column in own else cell
                        # A number or a date stays one.
                        cells[column] = Link.of(cell, address) if type(cell) is str else cell
                    if column < width and not (address and _says(cell, address)):
                        others[column] = address
                yield number, cells, others

    columns: set[int] = set()
    unread: dict[int, int] = {}
    with suppress(InputError):
        for number, cells, others in linked():
            columns.update(column for column, address in others.items() if address)
            unread |= {n: number for n in others if not (others[n] or n in unread or _WEB.match(cells[n]))}
    added = sorted(column for column in columns if sheet.headings[column])

    def rows() -> Rows:
        for number, cells, others in linked():
            if added and cells == sheet.headings:
                cells = headings
            elif others or len(cells) > width:
                # A cell with no heading must not come under one of these.
                padded = cells[:width] + [""] * (width - len(cells))
                cells = [*padded, *(others.get(column, "") for column in added), *cells[width:]]
            yield number, cells

    headings = [*sheet.headings, *(sheet.headings[column] + LINK_SUFFIX for column in added)]
    detail = _(
        "Una fórmula calcula los enlaces de esta columna, y solo se lee su texto. Ponga las direcciones en otra."
    )
    warnings = [InputError("enlace-no-leido", detail, column=sheet.headings[n], row=row) for n, row in unread.items()]
    return replace(sheet, headings=headings, all_rows=rows, warnings=[*sheet.warnings, *warnings])


def _is_label(text: str, address: str) -> bool:
    """A whole address that was typed over another keeps the old link: then the text is the one meant."""
    is_whole = _WEB.fullmatch(text) and "..." not in text
    return bool(_WEB.match(address)) and not is_whole


def _says(text: str, address: str) -> bool:
    return _SCHEME.sub("", text).rstrip("/") == _SCHEME.sub("", address).rstrip("/")
