"""The cells of a row in any of AtoM's sheets."""

import json
import re
from collections.abc import Iterator
from itertools import zip_longest
from typing import Any

from django.utils.translation import gettext as _

from intercambio.sheets.errors import InputError
from intercambio.sheets.sheet import Sheet
from intercambio.standards.atom.crosswalk import ATOM_EXTRA
from intercambio.standards.ead.crosswalk import EAD_NAMES
from intercambio.standards.reading.descriptions import Record

# Older versions of AtoM, and its exports, have other names for these.
_RENAMED = {
    "creators": "eventactors",
    "creatorhistories": "eventactorhistories",
    **dict.fromkeys(("creationdates", "creatordates"), "eventdates"),
}
LABELS = {
    "repository": "Archivo de procedencia",
    "accessionnumber": "Número de ingreso",
    "placeaccesspoints": "Lugares",
    "alternativeidentifiers": "Otros identificadores",
    "sources": "Fuentes",
    "legalstatus": "Estatuto jurídico",
    "mandates": "Atribuciones",
    "internalstructures": "Estructura o genealogía",
}


class Cells(dict[str, str]):
    """By heading in lower case. What is taken is gone, and the rest goes to the notes."""

    def __init__(self, headings: list[str], cells: list[str]) -> None:
        super().__init__()
        self._headings = {heading.lower(): heading for heading in headings}
        for heading, cell in zip_longest(headings, cells, fillvalue=""):
            key = _RENAMED.get(heading.lower(), heading.lower())
            if cell:
                self[key] = f"{self[key]}|{cell}" if key in self else cell

    def take(self, heading: str) -> str:
        return self.pop(heading.lower(), "")

    def items_of(self, *headings: str) -> list[str]:
        return [item for heading in headings for item in items(self.take(heading))]

    def extra(self, number: int) -> dict[str, Any] | None:
        if not (cell := self.take(ATOM_EXTRA)):
            return None
        try:
            found = json.loads(cell)
        except (ValueError, RecursionError):
            found = None
        if not isinstance(found, dict) or not all(_is_sound(name, value) for name, value in found.items()):
            raise InputError("invalid", _("Esta celda se ha estropeado. Vacíela."), row=number, column=ATOM_EXTRA)
        return found

    def heading(self, key: str) -> str:
        return self._headings.get(key, key)

    def leave_in(self, record: Record) -> None:
        self.take("culture")
        for key in list(self):
            label, text = LABELS.get(key) or self._headings.get(key, ""), "; ".join(filter(None, self.items_of(key)))
            record.note(label, text, private=key.startswith("digitalobject"))


def _is_sound(name: str, value: object) -> bool:
    if name.startswith("entidades_") or name == "creditos":
        shape = [str, str, bool, *[str, str] * (name == "creditos")]
        return isinstance(value, list) and all(
            isinstance(each, list) and list(map(type, each)) == shape and each[0] in EAD_NAMES for each in value
        )
    if name in ("descriptores", "lugares", "variantes", "otros_identificadores"):
        return isinstance(value, list) and all(isinstance(each, str) for each in value)
    return isinstance(value, str) or name in ("url_publica", "hereda_borrador", "interna")


def rows(sheet: Sheet) -> Iterator[tuple[int, Cells]]:
    return ((number, Cells(sheet.headings, cells)) for number, cells in sheet.rows())


def whole_number(cell: str) -> str:
    return re.sub(r"^([0-9]+)[.,]0$", r"\1", cell)


def items(cell: str) -> list[str]:
    """With an empty text for each NULL, since lists go in step."""
    return ["" if (text := item.strip()) == "NULL" else text for item in cell.split("|")] if cell else []
