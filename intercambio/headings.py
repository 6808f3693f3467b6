"""Works out the kind of a sheet from its headings, and reads its rows by them."""

from itertools import zip_longest
from typing import Any

from django.utils.translation import gettext as _

from intercambio.cells import suggestion
from intercambio.kinds import KINDS, Kind
from intercambio.readers.sheet import Sheet
from intercambio.report import InputError


def is_heading(text: str) -> bool:
    return any(kind.column_headed(text) for kind in KINDS.values())


class Layout:
    def __init__(self, sheet: Sheet, kind_name: str | None) -> None:
        self.kind = KINDS[kind_name] if kind_name else _detect(sheet)
        self._headings = sheet.headings
        self._columns = [self.kind.column_headed(heading) for heading in sheet.headings]
        self.warnings: list[InputError] = []
        for position, (heading, column) in enumerate(zip(self._headings, self._columns, strict=True)):
            if column and column in self._columns[:position]:
                detail = _("Hay dos columnas para «%s». Deje una.") % column.name
                raise InputError("columna-repetida", detail, column=heading, row=sheet.heading_row)
            if heading and not column:
                hint = suggestion(heading, (known.name for known in self.kind.columns))
                detail = _("No se conoce esta columna, y no se carga.") + hint
                self.warnings.append(InputError("columna-desconocida", detail, column=heading, row=sheet.heading_row))

    def heading_of(self, name: str | None) -> str | None:
        """The column as the file heads it."""
        pairs = zip(self._headings, self._columns, strict=True)
        return next((heading for heading, column in pairs if column and column.name == name), name)

    def read(self, cells: list[str]) -> tuple[dict[str, Any], list[InputError]]:
        values, errors = {}, []
        for position, (cell, heading, column) in enumerate(zip_longest(cells, self._headings, self._columns), start=1):
            if cell and not heading:
                detail = _("La celda n.º %(position)d («%(cell)s») no tiene nombre de columna. ¿Sobra un separador?")
                errors.append(InputError("celda-sin-columna", detail % {"position": position, "cell": cell[:60]}))
            elif cell and column:
                try:
                    values[column.name] = column.read(cell)
                except InputError as error:
                    errors.append(InputError(error.code, error.detail, column=column.name))
        return values, errors


def _detect(sheet: Sheet) -> Kind:
    known = {
        kind: {column.name for heading in sheet.headings if (column := kind.column_headed(heading))}
        for kind in KINDS.values()
    }
    possible = [kind for kind, names in known.items() if any(needed <= names for needed in kind.needs)]
    # More than half: a sheet of some other kind shares a few columns with these.
    possible = [kind for kind in possible if 2 * len(known[kind]) > sum(map(bool, sheet.headings))]
    if len(possible) != 1:
        detail = _("No se sabe qué contiene esta hoja. Revise los nombres de las columnas, o dígalo con --kind: %s.")
        raise InputError("tipo-de-hoja", detail % ", ".join(KINDS), row=sheet.heading_row)
    return possible[0]
