"""CSV and TSV."""

import csv
from collections.abc import Callable, Iterator
from itertools import islice

from django.utils.translation import gettext as _

from intercambio.importing.readers.grid import Grid, sheet_of
from intercambio.sheets.errors import InputError
from intercambio.sheets.limits import MAX_COLUMNS
from intercambio.sheets.sheet import IsHeading, Sheet, clean
from intercambio.sheets.writers import FORMULA

_SEPARATORS = ",;\t|"
# Around a table that was copied from a chat.
_FENCE = "```"

csv.field_size_limit(5 * 2**20)


def read(lines: Callable[[], Iterator[str]], is_heading: IsHeading) -> Sheet:
    readings = (sheet_of(_Reading(lines, separator), is_heading) for separator in _SEPARATORS)
    return max(readings, key=lambda reading: reading[0])[1]


class _Reading:
    """Notes its last filled row: a spreadsheet saves a million empty ones to reach a stray space."""

    def __init__(self, lines: Callable[[], Iterator[str]], separator: str) -> None:
        self._lines, self._separator = lines, separator
        self._last: int | None = None

    def __call__(self) -> Grid:
        number = last = 0
        rows = csv.reader(self._lines(), delimiter=self._separator, skipinitialspace=True, strict=True)
        try:
            for number, cells in enumerate(islice(rows, self._last), 1):
                if (text := "".join(cells).strip()) and text != _FENCE:
                    last = number
                    yield number, list(map(_cell, cells[:MAX_COLUMNS])), _beyond(cells)
        except csv.Error as error:
            detail = _("Hay unas comillas mal cerradas, o una celda de más de %d caracteres.") % csv.field_size_limit()
            raise InputError("csv-mal-formado", detail, row=number + 1) from error
        finally:
            # Or an error's traceback would keep the file open.
            del rows
        self._last = last


def _cell(text: str) -> str:
    return text and clean(text[1:] if text[0] == "'" and FORMULA.match(text) else text)


def _beyond(cells: list[str]) -> int:
    if len(cells) <= MAX_COLUMNS:
        return 0
    return next((column for column, text in enumerate(cells[MAX_COLUMNS:], MAX_COLUMNS + 1) if _cell(text)), 0)
