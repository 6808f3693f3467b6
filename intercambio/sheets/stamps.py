"""The last cell of an exported row: which record it is, and a hash of each cell as it was written.

With it, loading the sheet back can tell the cells that were edited from those that are merely old.
"""

import re
from base64 import b32encode
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import cache
from hashlib import blake2b
from typing import Self

from django.utils.translation import gettext as _

from carnaval.core.text.kept import KEPT_FIELD
from intercambio.sheets.cells import read_date
from intercambio.sheets.errors import InputError
from intercambio.sheets.sheet import clean
from intercambio.sheets.writers import as_cell

STAMP_HEADING = "control_de_cambios"

# The first version stamped no row. Its exports and dumps are known by having every column but these, which came later.
LATER_COLUMNS = frozenset(
    (
        *("otros_identificadores", "menor", "reservada", "publicada", "fichero_borrado"),
        *("titulo", "fechas", "anio_desde", "anio_hasta", "nombre_anterior_pendiente"),
        *("fecha_inicio", "fecha_fin", "puntuacion", "pagina", "actuacion", "actuaciones"),
        *("materiales", "medidas", "linea_credito", "lugares", "ingresos", "ingreso", "creditos", "automatico"),
        KEPT_FIELD,
    )
)

_NAME, _VALUE = 4, 7
_STAMP = re.compile(rf"c1\.([0-9]{{1,18}})\.([a-z2-7]+)\.([0-9]{{1,18}})\.((?:[a-z2-7]{{{_NAME + _VALUE}}})*)")
_GUARDED = re.compile(r"'+[-=+@]")
_DECIMAL = re.compile(r"-?[0-9]{1,20}(?:[.,][0-9]{1,9})?")


def letters(text: str, length: int = _VALUE) -> str:
    return b32encode(blake2b(text.encode(errors="replace"), digest_size=5).digest())[:length].decode().lower()


@cache
def _tag(column: str) -> str:
    return letters(column, _NAME)


def _hash_of(value: object) -> str:
    """A spreadsheet writes a sum or a date in its own way, so those are hashed by what they mean."""
    if isinstance(value, Decimal):
        return letters(f"\0{value.normalize():f}")
    if isinstance(value, date):
        return letters(f"\0{value.isoformat()}")
    return letters(text) if (text := clean(str(as_cell(value)))) else ""


def _hashes_of(cell: str) -> Iterator[str]:
    yield _hash_of(cell)
    # A CSV that was opened and saved as a workbook keeps its guards against formulas, and may have been misread.
    plain = cell[1:] if _GUARDED.match(cell) else cell
    yield _hash_of(plain)
    for encoding in () if cell.isascii() else ("cp1252", "latin-1"):
        with suppress(UnicodeError):
            yield _hash_of(plain.encode(encoding).decode())
    if _DECIMAL.fullmatch(cell):
        yield _hash_of(Decimal(cell.replace(",", ".")))
    with suppress(InputError):
        yield _hash_of(read_date(cell))


def cells_hash(cells: Iterable[tuple[str, object]]) -> str:
    return "".join(sorted(_tag(column) + found for column, value in cells if (found := _hash_of(value))))


@dataclass(frozen=True)
class Stamp:
    # A moment in the history of the archive that wrote it, and the proof that it is that archive's.
    operation: int
    seal: str
    record: int
    cells: str

    def __str__(self) -> str:
        return f"c1.{self.operation}.{self.seal}.{self.record}.{self.cells}"

    @classmethod
    def read(cls, cell: str) -> Self:
        if not (found := _STAMP.fullmatch(cell.lower())):
            detail = _(
                "Esta celda la escribe Carnaval al exportar, y está alterada. Repóngala, o vacíela si la fila es nueva."
            )
            raise InputError("control-alterado", detail, column=STAMP_HEADING)
        return cls(int(found[1]), found[2], int(found[3]), found[4])

    def edited(self, cells: Mapping[str, str]) -> list[str]:
        """The columns whose cells are not as they were exported."""
        written = self._written()
        return [column for column, cell in cells.items() if written.get(_tag(column), "") not in _hashes_of(cell)]

    def had(self, column: str, value: object) -> bool:
        return self._written().get(_tag(column), "") == _hash_of(value)

    def _written(self) -> dict[str, str]:
        parts = (self.cells[start : start + _NAME + _VALUE] for start in range(0, len(self.cells), _NAME + _VALUE))
        return {part[:_NAME]: part[_NAME:] for part in parts}
