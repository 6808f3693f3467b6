"""Writes rows as CSV or XLSX, so that text stays text in a spreadsheet and reads back the same."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from io import StringIO
from itertools import chain
from typing import IO

from django.utils.translation import gettext as _
from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError
from xlsxwriter.format import Format
from xlsxwriter.worksheet import Worksheet

from carnaval.core.files import temporary_folder
from intercambio.sheets import long_cells
from intercambio.sheets.cells import joined
from intercambio.sheets.errors import InputError

# A spreadsheet would run such a cell as a formula, so an export puts an apostrophe before it.
FORMULA = re.compile(r"'*\s*[=+\-@]|'*[\t\r]")
# A sheet's name, its headings and its rows. A value of no sort that `as_cell` knows is written as its text.
Table = tuple[str, Sequence[str], Iterable[Sequence[object]]]


def csv_lines(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> Iterator[str]:
    # Without the mark, Excel takes UTF-8 for the system's code page.
    yield "\ufeff"
    for row in chain([headings], rows):
        line = StringIO()
        # All quoted: a Spanish Excel splits at semicolons, which would let a formula start in mid-cell.
        csv.writer(line, quoting=csv.QUOTE_ALL).writerow(map(_inert, map(as_cell, row)))
        yield line.getvalue()


def _inert(value: str | int | Decimal) -> str | int | Decimal:
    return f"'{value}" if isinstance(value, str) and FORMULA.match(value) else value


def write_xlsx(file: IO[bytes], tables: Iterable[Table]) -> None:
    try:
        _write_workbook(file, tables)
    except FileCreateError as error:
        # The library's wrapping of the system's error, such as a full disk.
        raise error.args[0] from None


def _write_workbook(file: IO[bytes], tables: Iterable[Table]) -> None:
    with (
        temporary_folder() as scratch,
        Workbook(file, {"constant_memory": True, "tmpdir": str(scratch)}) as book,
    ):
        # As text, so that a cell is still no formula, number or date after it is edited.
        bold, text = book.add_format({"bold": True}), book.add_format({"num_format": "@"})
        for name, given_headings, given_rows in tables:
            sheet = book.add_worksheet(name)
            headings, rows = long_cells.spread(given_headings, (list(map(as_cell, row)) for row in given_rows))
            sheet.freeze_panes(1, 0)
            sheet.set_column(0, len(headings) - 1, 22)
            sheet.write_row(0, 0, headings, bold)
            for number, row in enumerate(rows, start=1):
                for column, value in enumerate(row):
                    if isinstance(value, str):
                        refused = value and _write_text(sheet, number, column, value, text)
                    else:
                        refused = sheet.write_number(number, column, value)
                    if refused:
                        detail = _("XLSX admite 1.048.576 filas. Expórtelo como CSV.")
                        raise InputError("fichero-grande", f"{name}: {detail}", row=number + 1, column=headings[column])


def _write_text(sheet: Worksheet, row: int, column: int, value: str, style: Format) -> int:
    if value.startswith("<r>") and value.endswith("</r>"):
        # The library would take it for its own markup. A space at the end is not read back.
        value += " "
    return int(sheet.write_string(row, column, value, style))


def as_cell(value: object) -> str | int | Decimal:
    if isinstance(value, bool):
        return "sí" if value else "no"
    if isinstance(value, int | Decimal):
        return value
    if isinstance(value, list):
        return joined(value)
    return "" if value is None else value.isoformat() if isinstance(value, date) else str(value)
