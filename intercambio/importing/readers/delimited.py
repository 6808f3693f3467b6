"""CSV and TSV."""

import csv
from collections.abc import Callable, Iterator
from itertools import islice

from django.utils.translation import gettext as _

from intercambio.importing.readers.grid import Grid, sheet_under, top_of
from intercambio.importing.readers.grid.headings import SAMPLE
from intercambio.sheets.errors import InputError
from intercambio.sheets.limits import MAX_COLUMNS
from intercambio.sheets.sheet import NOTHING_ASKED, Asked, IsHeading, Sheet, clean, needs_only_stripping
from intercambio.sheets.writers import FORMULA

_SEPARATORS = ",;\t|"
# Around a table that was copied from a chat.
_FENCE = "```"
# That of a single column, which any separator reads.
_LEAST_EVENNESS = 0.25

csv.field_size_limit(5 * 2**20)


def read(lines: Callable[[], Iterator[str]], is_heading: IsHeading, asked: Asked = NOTHING_ASKED) -> Sheet:
    """With the separator that gives the most known headings, and rows as wide as those."""
    readings = [_Reading(lines, separator) for separator in _SEPARATORS]
    tops = {reading: top_of(reading, is_heading, asked) for reading in readings}

    def likelihood(reading: _Reading) -> tuple[float, int]:
        known, count = tops[reading].score
        return (known + 1) * reading.evenness(tops[reading].number) ** 2, count

    best = max(readings, key=likelihood)
    return sheet_under(tops[best], best)


class _Reading:
    """Notes its last filled row: a spreadsheet saves a million empty ones to reach a stray space."""

    def __init__(self, lines: Callable[[], Iterator[str]], separator: str) -> None:
        self._lines, self._separator = lines, separator
        self._last: int | None = None
        # How many cells each of the first filled rows has, by its number.
        self._widths: dict[int, int] = {}

    def evenness(self, heading_row: int) -> float:
        """How well the rows fit the headings, up to 1. Some programs leave out a row's last empty cells."""
        width = self._widths.get(heading_row, 0)
        below = [each for number, each in self._widths.items() if number >= heading_row]
        fitting = sum(1 if each == width else 0.6 for each in below if 1 < each <= width)
        # The lines of a title count for little.
        return max(fitting / (len(below) + (len(self._widths) - len(below)) / 2 or 1), _LEAST_EVENNESS)

    def __call__(self) -> Grid:
        number = last = 0
        rows = csv.reader(self._lines(), delimiter=self._separator, skipinitialspace=True, strict=True)
        try:
            for number, cells in enumerate(islice(rows, self._last), 1):
                if (text := (whole := "".join(cells)).strip()) and text != _FENCE:
                    last = number
                    if len(self._widths) < SAMPLE:
                        self._widths[number] = len(cells)
                    tidy = str.strip if "'" not in whole and needs_only_stripping(whole) else _cell
                    yield number, list(map(tidy, cells[:MAX_COLUMNS])), _beyond(cells)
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
