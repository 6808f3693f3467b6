"""What the readers of archival formats share: a record being put together, and the sheet that many of them make."""

import json
import re
import tempfile
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from django.utils.translation import gettext as _

from archivo.choices import ENTITY_LINKS, LOCATION_FIELDS, NivelDescripcion
from archivo.models.isadg import ELEMENT_NUMBERS
from carnaval.core.text import fold
from entidades.models.authority import AUTHORITY_FIELDS
from intercambio.sheets.cells import key_of, one_line
from intercambio.sheets.errors import InputError
from intercambio.sheets.sheet import Rows, Sheet
from intercambio.standards.crosswalk import ADDED_COLUMNS, BY_YEAR, NOTED_IDENTIFIERS, SOURCE_ID, plain
from intercambio.standards.ead.crosswalk import EAD_LEVELS
from intercambio.standards.relators import Role

MAX_LEVELS = 100
# For the export of a tree that was stored before the catalogue had a limit.
_MAX_OWN_LEVELS = 500
PRIVATE_NOTES = "observaciones_gestion"

_BATCH_BYTES = 2**20
_DESCRIPTION = [
    *dict.fromkeys(["codigo_referencia", "titulo", "fechas", "nivel_descripcion", "superior", *ELEMENT_NUMBERS]),
    *("nivel_original", "tipo_documento", "tipo_soporte", *LOCATION_FIELDS, "url_publica", "publicado", "orden"),
    *(PRIVATE_NOTES, "descriptores", *ENTITY_LINKS, "otros_identificadores", NOTED_IDENTIFIERS),
    *("clave", "propio", "contiene", "repetido", "oculta", "agrupa", "suelta", SOURCE_ID),
    *ADDED_COLUMNS,
]
_AUTHORITY = [
    *("encabezamiento", "clase", *AUTHORITY_FIELDS, "variantes", "nombre", "apellido1", "apellido2", "alias"),
    *("localidad", "provincia", "loc_nac", "prov_nac", "profesion", PRIVATE_NOTES),
    *("relaciones", "nombres_anuales", "propio", "clave"),
]
_LEVEL = NivelDescripcion
_OWN_LEVELS = {key_of(name): level for level, ead in EAD_LEVELS.items() for name in (level, ead)}
_OTHER_LEVELS = {
    _LEVEL.FONDO: "fond fons fondo_documental bestand archief arkiv recordgrp record_group grupo_de_fondos",
    _LEVEL.COLECCION: "colleccio col_leccio colecao coleccion_documental",
    _LEVEL.SUBFONDO: "sub_fonds sous_fonds subfons subgrp seccion subseccion seccio seccion_documental division",
    _LEVEL.SERIE: "serie_documental class",
    _LEVEL.SUBSERIE: "sub_series sous_serie subserie_documental fraccion_de_serie",
    _LEVEL.COMPUESTA: "expediente dossier unidad_documental unidad_compuesta filegrp subfile legajo carpeta volym",
    _LEVEL.SIMPLE: "documento documento_simple unidad_simple piece pieza part",
}
LEVELS = {**{name: level for level, names in _OTHER_LEVELS.items() for name in names.split()}, **_OWN_LEVELS}
_HOLDERS = (_LEVEL.FONDO, _LEVEL.COLECCION, _LEVEL.SERIE)
_BY_YEAR = re.compile(rf"/{BY_YEAR}[0-9]*(-([0-9]+|SF)(-[AE][0-9]+)?)?$")

# Sorts of identifier that say where a unit is kept, or only mean something to another program.
_NO_CITATION = re.compile(
    r"shelf|call.?n|locat|locali[sz]a|ubicaci|topogr|tejuelo|estante|box|caja|barcode|barras|intern|aspace|uuid"
)

# A row's number, its offset, and the cells to add to it.
_Place = tuple[int, int, dict[str, int]]


class Record(dict[str, Any]):
    """By column. `notes` is the one that takes the text that has no other."""

    def __init__(self, notes: str = "notas") -> None:
        super().__init__()
        self._notes = notes

    def say(self, column: str, text: str, separator: str = "\n\n") -> None:
        if text := plain(text):
            self[column] = f"{self[column]}{separator}{text}" if self.get(column) else text

    def note(self, label: str, text: str, *, private: bool = False) -> None:
        if text.strip():
            self.say(PRIVATE_NOTES if private else self._notes, f"{label}: {text}" if label else text)

    def add(self, column: str, item: str | list[str | bool]) -> None:
        if item and item not in self.setdefault(column, []):
            self[column].append(item)

    def name(self, column: str, kind: str, text: str, *, is_public: bool = False) -> None:
        """`is_public` says that the name is so in its own right, whatever the document is."""
        if text := one_line(plain(text)):
            self.add(column, [kind, text, is_public])

    def credit(self, kind: str, text: str, role: Role, *, is_public: bool = False) -> None:
        if text := one_line(plain(text)):
            self.add("creditos", [kind, text, is_public, *role])

    def link(self, column: str, *names: str, note: str = "") -> None:
        """A place, after those that contain it, or an accession. `note` is the paragraph that the link replaces."""
        if kept := list(filter(None, (one_line(plain(name)) for name in names))):
            self.add(column, [plain(note), *kept])

    def identifier(self, sort: str, text: str) -> None:
        """Another archive's. The reader notes it too, with its sort."""
        if not _NO_CITATION.search(fold(sort)):
            self.add(NOTED_IDENTIFIERS, one_line(plain(text)))

    def title_by_dates(self, said: str) -> None:
        """A unit with no title or code is known by its dates as the source says them, whatever is added to them."""
        if not (fold(self.get("titulo", "")) or fold(self.get("codigo_referencia", ""))) and said != self.get("fechas"):
            self.say("titulo", said)

    def level(self, name: str) -> None:
        self["nivel_descripcion"] = LEVELS.get(key_of(name[:200]), "")
        self["nivel_original"] = "" if key_of(name[:200]) in _OWN_LEVELS else one_line(plain(name))


class _Spool:
    """Records wait on disk, so that a file of any size takes little memory.

    The file is open only while a batch is written: a reader may give up at any point, and Windows deletes no open file.
    """

    def __init__(self, scratch: Path) -> None:
        with tempfile.NamedTemporaryFile(dir=scratch, delete=False) as file:
            self._path = Path(file.name)
        self._batch = bytearray()
        self._written = 0

    def keep(self, record: Record) -> int:
        offset = self._written + len(self._batch)
        self._batch += json.dumps(record).encode() + b"\n"
        if len(self._batch) > _BATCH_BYTES:
            self.close()
        return offset

    def close(self) -> None:
        with self._path.open("ab") as file:
            self._written += file.write(self._batch)
        self._batch.clear()

    def rows(self, headings: list[str], places: list[_Place]) -> Rows:
        with self._path.open("rb") as file:
            for number, offset, more in places:
                file.seek(offset)
                values = {**json.loads(file.readline()), **more, "clave": number}
                yield number, [_cell(values.get(heading)) for heading in headings]


def _cell(value: object) -> str:
    if isinstance(value, bool):
        return "sí" if value else ""
    return "" if not value else json.dumps(value, ensure_ascii=False) if isinstance(value, list) else str(value)


class Authorities(_Spool):
    def __init__(self, scratch: Path) -> None:
        super().__init__(scratch)
        self._places: list[_Place] = []

    def add(self, record: Record, number: int = 0) -> None:
        self._places.append((number or len(self._places) + 1, self.keep(record), {}))

    def sheets(self) -> list[Sheet]:
        self.close()
        sheet = Sheet(_AUTHORITY, 0, lambda: self.rows(_AUTHORITY, self._places), "autoridades", kind="autoridades")
        return [sheet] if self._places else []


@dataclass(slots=True)
class _Unit:
    offset: int
    code: int | None
    level: str
    is_own: bool
    is_hidden: bool
    only_arranges: bool


class Hierarchy(_Spool):
    """Units come in any order, each by its number, and leave as rows in which a parent comes first."""

    def __init__(self, scratch: Path, name: str) -> None:
        super().__init__(scratch)
        self._name = name
        self._units: dict[int, _Unit] = {}
        self._children: dict[int, list[int]] = defaultdict(list)

    def add(self, record: Record, number: int, parent: int = 0) -> None:
        code, is_own = record.get("codigo_referencia", ""), bool(record.get("propio"))
        self._children[parent].append(number)
        self._units[number] = _Unit(
            self.keep(record),
            hash(fold(code)) if code else None,
            record.get("nivel_descripcion", ""),
            is_own,
            record.get("publicado") == "no",
            bool(record.get("agrupa") or (is_own and _BY_YEAR.search(code))),
        )

    def sheets(self) -> list[Sheet]:
        if not self._units:
            self.close()
            return []
        self._gather_loose()
        self.close()
        places = list(self._walk())
        if len(places) < len(self._units):
            stray = min(self._units.keys() - {number for number, *_rest in places})
            raise InputError("jerarquia", _("Esta unidad está dentro de sí misma, o de otra que lo está."), row=stray)
        return [Sheet(_DESCRIPTION, 0, lambda: self.rows(_DESCRIPTION, places), "descripciones", kind="descripciones")]

    def _gather_loose(self) -> None:
        """A document cannot stand alone, so those at the top go in a collection named after the file."""
        tops = self._children[0]
        loose = {
            number
            for number in tops
            if (level := self._units[number].level) not in _HOLDERS
            and (level or (len(tops) > 1 and number not in self._children))
        }
        if loose:
            wrapper, number = Record(), max(self._units) + 1
            wrapper.update(titulo=plain(self._name), nivel_descripcion=_LEVEL.COLECCION, agrupa=True)
            self._children[0], self._children[number] = [each for each in tops if each not in loose], sorted(loose)
            self.add(wrapper, number)

    def _walk(self) -> Iterator[_Place]:
        uses = Counter(unit.code for unit in self._units.values() if unit.code)

        def below(parent: int, depth: int, *, is_hidden: bool, is_loose: bool) -> Iterator[_Place]:
            for position, number in enumerate(sorted(self._children.get(parent, ())), start=1):
                unit = self._units[number]
                if depth > (most := _MAX_OWN_LEVELS if unit.is_own else MAX_LEVELS):
                    raise InputError("jerarquia", _("Hay más de %d niveles, uno dentro de otro.") % most, row=number)
                place = {
                    "superior": parent,
                    "orden": position if parent else 0,
                    "contiene": number in self._children,
                    "repetido": unit.code and uses[unit.code] > 1,
                    "oculta": is_hidden or unit.is_hidden,
                    "agrupa": unit.only_arranges,
                    "suelta": is_loose and not unit.only_arranges,
                }
                yield number, unit.offset, {name: value for name, value in place.items() if value}
                holds_loose = unit.only_arranges or (is_loose and unit.is_own)
                yield from below(number, depth + 1, is_hidden=bool(place["oculta"]), is_loose=holds_loose)

        return below(0, 1, is_hidden=False, is_loose=False)
