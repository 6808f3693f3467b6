"""CSV and TSV."""

import csv
import io
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import islice

from django.utils.translation import gettext as _

from intercambio.readers.decoding import decode
from intercambio.readers.sheet import Sheet
from intercambio.report import InputError

_SEPARATORS = ",;\t|"
_ROWS_ABOVE_HEADINGS = 20


def read(content: bytes, is_heading: Callable[[str], bool]) -> Sheet:
    text, warnings = decode(content)
    # Old programs end the file with Ctrl+Z.
    text = text.rstrip("\x1a")
    best = (0, "", 0)
    for separator in _SEPARATORS:
        with suppress(InputError):
            for number, cells in islice(_rows(text, separator), _ROWS_ABOVE_HEADINGS):
                if (known := sum(map(is_heading, cells))) > best[0]:
                    best = (known, separator, number)
    known, separator, heading_row = best
    if not known:
        detail = _("No se encuentra la fila con los nombres de las columnas, como «nombre» o «titulo».")
        raise InputError("sin-cabecera", detail if text.strip() else _("El fichero está vacío."))
    rows = _rows(text, separator)
    headings = next(cells for number, cells in rows if number == heading_row)
    # Joined files repeat their headings.
    return Sheet(headings, heading_row, (row for row in rows if any(row[1]) and row[1] != headings), warnings)


def _rows(text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=True, strict=True)
    number = 0
    try:
        for number, cells in enumerate(reader, start=1):
            yield number, [cell.strip().strip("\ufeff\u200b").strip() for cell in cells]
    except csv.Error as error:
        detail = _("Hay unas comillas mal cerradas, o una celda de más de %d caracteres.") % csv.field_size_limit()
        raise InputError("csv-mal-formado", detail, row=number + 1) from error
