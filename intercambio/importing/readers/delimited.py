"""CSV and TSV."""

import csv
from collections.abc import Callable, Iterator
from functools import partial

from django.utils.translation import gettext as _

from intercambio.sheets.errors import InputError
from intercambio.sheets.sheet import IsHeading, Rows, Sheet, clean, find_headings
from intercambio.sheets.writers import FORMULA

_SEPARATORS = ",;\t|"

csv.field_size_limit(5 * 2**20)


def read(lines: Callable[[], Iterator[str]], is_heading: IsHeading) -> Sheet:
    readings = [partial(_rows, lines, separator) for separator in _SEPARATORS]
    found = [find_headings(rows(), is_heading) for rows in readings]
    _score, number, headings = best = max(found, key=lambda each: each[0])
    return Sheet(headings, number, readings[found.index(best)])


def _rows(lines: Callable[[], Iterator[str]], separator: str) -> Rows:
    number = 0
    try:
        for number, cells in enumerate(csv.reader(lines(), delimiter=separator, skipinitialspace=True, strict=True), 1):
            yield number, [clean(cell[1:] if cell[:1] == "'" and FORMULA.match(cell) else cell) for cell in cells]
    except csv.Error as error:
        detail = _("Hay unas comillas mal cerradas, o una celda de más de %d caracteres.") % csv.field_size_limit()
        raise InputError("csv-mal-formado", detail, row=number + 1) from error
