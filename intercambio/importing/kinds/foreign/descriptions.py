"""A row is a unit of another archive's finding aid. What it lacks is supplied, and what does not fit is noted."""

import json
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from typing import cast
from urllib.parse import unquote

from django.utils.translation import gettext as _

from archivo.choices import ENTITY_LINKS, LOCATION_FIELDS, OBJECT_FIELDS, UNDATED, TipoSoporte
from archivo.models import Descriptor, Documento
from archivo.models.isadg import ELEMENT_NUMBERS
from carnaval.core.expressions import AnyOf, Fold
from carnaval.core.models import Record
from carnaval.core.text import fold
from carnaval.core.visibility.rights import Acceso
from entidades.models import Entidad
from ingresos.choices import TipoIngreso
from ingresos.models import Ingreso
from intercambio.importing.draft import Draft
from intercambio.importing.draft.records import FieldValues, field_of
from intercambio.importing.kinds import identifiers
from intercambio.importing.kinds.again import as_before, as_new, deleted_since
from intercambio.importing.kinds.base import Column, Kind, field_columns
from intercambio.importing.kinds.foreign import access_points
from intercambio.importing.kinds.foreign.credits import Credits
from intercambio.importing.kinds.foreign.places import Places
from intercambio.importing.kinds.foreign.placing import UNTITLED as UNTITLED
from intercambio.importing.kinds.foreign.placing import Placing, fitting_level, is_same_text, medium_at, supplied_title
from intercambio.importing.kinds.own.holdings import accessions
from intercambio.importing.kinds.row import Cells, Row
from intercambio.importing.kinds.twins import restrictions
from intercambio.sheets import cells
from intercambio.sheets.errors import InputError
from intercambio.standards.crosswalk import ADDED_COLUMNS, NOTED_IDENTIFIERS, SOURCE_ID, UNLOCATED, plain
from intercambio.standards.ead.crosswalk import EAD_LEVELS
from intercambio.standards.relators import Role
from obras.links import RECORDED_LISTS, Links

_PROSE = [name for name in ELEMENT_NUMBERS if name not in ("codigo_referencia", "nivel_descripcion")]
_PROSE += [*OBJECT_FIELDS, "linea_credito"]
_MAX_ACCESSION_NUMBER = 120
_LISTS = {"entidades_productoras": "Productor", "entidades_tratadas": "Nombre citado", "descriptores": "Materia"}
_MARKS = ("url_publica", "publicado", "propio", "contiene", "repetido", "oculta", "agrupa", "suelta")


class Descripciones(Kind[Documento]):
    name, model = "descripciones", Documento
    columns = [
        *(Column(name) for name in ("codigo_referencia", "nivel_descripcion", "nivel_original", *LOCATION_FIELDS)),
        Column(SOURCE_ID),
        *(Column(name, cells.text) for name in (*_PROSE, "observaciones_gestion")),
        *field_columns(Documento, "tipo_documento", "tipo_soporte"),
        *(Column(name, json.loads) for name in (*_LISTS, identifiers.FIELD, NOTED_IDENTIFIERS)),
        *(Column(name, json.loads) for name in ("creditos", "lugares", "ingresos")),
        *(Column(name, int) for name in ("clave", "superior", "orden")),
        *(Column(name, cells.boolean) for name in _MARKS),
    ]
    identifying = [("clave",)]
    is_archival = is_filed = True
    positional = ("clave", "superior", "orden", NOTED_IDENTIFIERS, *ADDED_COLUMNS)

    def identity(self, row: Row) -> object:
        return cast(Placing, row.context).path_of(row, _title(row))

    def distinction(self, row: Row) -> int:
        return hash(row.fingerprint.whole)

    def is_witness(self, values: Cells) -> bool:
        return not values.get("contiene") and "superior" in values

    def prepare(self, rows: Callable[[], Iterator[Row]]) -> Iterator[Row]:
        placing, needless = Placing(), _needless_holders(rows())
        for row in rows():
            if row.number not in needless:
                row.context = placing
                if row.values.get("superior") in needless:
                    del row.values["superior"]
                yield row

    def load(self, row: Row, draft: Draft) -> None:
        placing, given = cast(Placing, row.context), row.values
        if given.get("agrupa") and not given.get("propio") and draft.under:
            document, is_new = draft.under, False
        else:
            parent, stored, code = placing.locate(row, draft, _title(row))
            values = _Values(row, draft, parent, stored, code)
            numbers = identifiers.from_source(row, stored, noted_in="notas")
            if stored:
                document, is_new = draft.update(stored, values.changed(stored)), False
                identifiers.add(row, draft, document, numbers)
            else:
                numbers = [*values.displaced_code, *numbers]
                new = {**values.new(), **restrictions(row, draft), **identifiers.for_new(numbers)}
                document, is_new = draft.create_document(Links(padre=parent), new), True
            values.credits.give_to(document)
            if values.accessions and document.pk:
                document = accessions.add_accessions(draft, document, values.accessions)
        row.describes(document, is_new=is_new)
        placing.settle(row, draft, document)

    def pass_over(self, row: Row, draft: Draft, record: Record) -> None:
        super().pass_over(row, draft, record)
        cast(Placing, row.context).settle(row, draft, cast(Documento, record))


def _title(row: Row) -> str:
    return supplied_title(*(row.values.get(name, "") for name in ("titulo", "codigo_referencia", "fechas")))


def _needless_holders(rows: Iterator[Row]) -> set[int]:
    """Rows that only arrange documents which are all here already, as when an archive loads its own export."""
    holders, parents, needed = set(), {}, set()
    while batch := list(islice(rows, 2000)):
        listed = [row for row in batch if row.values.get("agrupa") or row.values.get("suelta")]
        codes = [fold(row.values.get("codigo_referencia", "")) for row in listed]
        stored = Documento.objects.annotate(key=Fold("codigo_referencia")).filter(AnyOf("key", codes))
        titles = dict(stored.values_list("key", "titulo")) if listed else {}
        for row, code in zip(listed, codes, strict=True):
            if row.values.get("contiene"):
                parents[row.number] = row.values.get("superior")
            if row.values.get("agrupa") and code not in titles:
                holders.add(row.number)
            elif row.values.get("agrupa") or not is_same_text(titles.get(code, ""), _title(row)):
                number = row.values.get("superior")
                while number and number not in needed:
                    needed.add(number)
                    number = parents.get(number)
    return holders - needed


class _Values:
    def __init__(self, row: Row, draft: Draft, parent: Documento | None, stored: Documento | None, code: str) -> None:
        self._row, self._draft, self._parent, self._stored, self._code = row, draft, parent, stored, code
        self._given, self._is_own = row.values, bool(row.values.get("propio"))
        self._is_shown = not (row.values.get("oculta") or draft.is_under_hidden)
        self._notes, self._private_notes = [row.values.get("notas", "")], [row.values.get("observaciones_gestion", "")]
        self._values: dict[str, object] = {name: text for name, text in row.pick(*_PROSE).items() if fold(text)}
        self._values.pop("notas", None)
        self._values.update(row.pick("tipo_documento", "tipo_soporte", "publicado"))
        # The source's identifier, where it cannot be the code.
        self.displaced_code: list[str] = []
        self._level = self._fit_level()
        self._check_identity()
        self._locate()
        for column in _LISTS:
            with as_before(row, draft, column):
                self._link(column)
        self.credits = self._credit()
        self._link_places()
        self.accessions = list(self._accessions())
        if notes := "\n\n".join(filter(None, self._notes)):
            self._values["notas"] = notes

    def new(self) -> FieldValues:
        supplied = {"codigo_referencia": self._code, "titulo": _title(self._row), "fechas": UNDATED}
        values = {**supplied, **self._values, "nivel_descripcion": self._level, **self._row.pick("orden")}
        if "tipo_soporte" in values and values.keys().isdisjoint(LOCATION_FIELDS):
            values["ubicacion"] = "" if values["tipo_soporte"] == TipoSoporte.NO_DISPONIBLE else UNLOCATED
        notes = "\n\n".join(filter(None, self._private_notes))
        return {**values, "padre": self._parent, "gestion": {"observaciones": notes}}

    def changed(self, stored: Documento) -> FieldValues:
        values = {
            name: value
            for name, value in self._values.items()
            if not (isinstance(value, str) and plain(getattr(stored, name)) == value)
        }
        if not stored.is_real and values.keys().isdisjoint(LOCATION_FIELDS):
            values.pop("tipo_soporte", None)
        if not self._given.get("suelta"):
            if "nivel_descripcion" in self._given or "superior" in self._given:
                values["nivel_descripcion"] = self._level
            if self._parent and self._parent != stored and ("superior" in self._given or stored.padre_id is None):
                values["padre"] = self._parent
            if stored.orden:
                values.update(self._row.pick("orden"))
        notes = stored.gestion.observaciones
        if added := [note for note in self._private_notes if note not in plain(notes)]:
            values["gestion"] = {"observaciones": "\n\n".join(filter(None, [notes, *added]))}
        return values

    def _warn(self, code: str, column: str, detail: str) -> None:
        self._row.warnings.append(InputError(code, detail, column=column))

    def _fit_level(self) -> str:
        given, original = self._given.get("nivel_descripcion"), self._given.get("nivel_original")
        level = fitting_level(given, self._parent, holds_others=bool(self._given.get("contiene")))
        if self._stored and self._given.get("suelta") and given == self._stored.nivel_descripcion:
            level = self._stored.nivel_descripcion
        if level != given or original:
            original = original or EAD_LEVELS.get(given or "")
            self._notes.append(f"Nivel original: {original}" if original else "")
            details = {"original": original or _("sin nivel"), "level": level}
            self._warn("nivel-adaptado", "nivel_descripcion", _("«%(original)s» se carga como %(level)s.") % details)
        return level

    def _check_identity(self) -> None:
        if self._given.get("agrupa") and not self._is_own:
            self._warn(
                "coleccion-creada", "titulo", _("Lo que no está en ningún fondo va en «%s».") % _title(self._row)
            )
            return
        given = self._given.get("codigo_referencia")
        if not given:
            self._warn("sin-identificador", "codigo_referencia", _("No tiene identificador: se le da un código."))
        elif fold(given) != fold(self._code) and not (self._stored and self._draft.with_code(given) == self._stored):
            self._notes.append(f"Identificador original: {given}")
            self.displaced_code = [given]
            detail = _("«%(given)s» no basta para distinguirla: su código es «%(code)s».")
            self._warn(
                "codigo-adaptado", "codigo_referencia", detail % {"given": given[:255], "code": self._code or "…"}
            )
        if "titulo" not in self._values:
            self._warn("sin-titulo", "titulo", _("No tiene título: se le da «%s».") % _title(self._row)[:200])
        if "fechas" not in self._values:
            self._warn("sin-fechas", "fechas", _("No tiene fechas: se le da «%s».") % UNDATED)

    def _locate(self) -> None:
        stored, values = self._stored, self._values
        for name, text in self._row.pick(*LOCATION_FIELDS).items():
            limit = field_of(Documento, name).max_length
            if limit and len(text) > limit:
                self._private_notes.append(f"{name}: {text}")
                text = text[: limit - 1] + "…"
            if fold(text) and not (name == "url" and stored and stored.url in (text, unquote(text))):
                values[name] = text
        if "url" in values:
            values["url_acceso"] = Acceso.PUBLICO if self._given.get("url_publica") else Acceso.RESTRINGIDO
        if (places := values.keys() & LOCATION_FIELDS) and not (stored and stored.is_real):
            values.setdefault("tipo_soporte", medium_at(places))

    def _link(self, column: str) -> None:
        """Links are only added. A name or a term is public, so an unpublished description creates none."""
        draft, stored = self._draft, self._stored
        if column not in self._given:
            return
        if stored and column == ENTITY_LINKS[0] and any(draft.linked(stored, name) for name in RECORDED_LISTS):
            # An export lists the authors of its pieces with its producers.
            return
        present = draft.linked(stored, column) if stored else []
        targets = [(Entidad if column in ENTITY_LINKS else Descriptor)(pk=pk) for pk in present]
        found: Entidad | Descriptor | None
        for item in self._given[column]:
            if column in ENTITY_LINKS:
                kind, text, is_public = item
                may_create = self._is_shown or is_public
                found = access_points.entity(
                    draft, kind, text, present, may_create=may_create, is_verbatim=self._is_own
                )
            else:
                text = cells.one_line(plain(item))
                found = access_points.descriptor(draft, text, may_create=self._is_shown or self._is_own)
            if found:
                targets.append(found)
            elif column != ENTITY_LINKS[0] or fold(text) not in fold(self._given.get("productores", "")):
                self._notes.append(f"{_LISTS[column]}: {text}")
        self._values[column] = targets

    def _credit(self) -> Credits:
        credits = Credits(self._row, self._draft, self._stored, is_own=self._is_own)
        for kind, text, is_public, *role in self._given.get("creditos", ()):
            find = partial(self._credited, kind, text, is_public)
            if is_public or not self._is_own:
                credits.add(text, Role(*role), find)
            elif not credits.has(Role(*role), find):
                # Its archive hides that person, and this one would not know why.
                self._private_notes.append(credits.as_text(text, Role(*role)))
        self._notes += credits.notes
        return credits

    def _credited(self, kind: str, text: str, is_public: bool, present: list[int], may_create: bool) -> Entidad | None:
        draft, may_create = self._draft, may_create and (self._is_shown or is_public)
        named = [pk for name in ENTITY_LINKS for pk in draft.linked(self._stored, name)] if self._stored else []
        return access_points.entity(
            draft, kind, text, present or named, may_create=may_create, is_verbatim=self._is_own
        )

    def _link_places(self) -> None:
        """A note that an earlier version stored in place of the link is left there."""
        places = Places(self._row, self._draft, self._stored, may_create=self._is_shown or self._is_own)
        given = self._given.get("lugares", ())
        unlinked = [(note, path) for note, *path in given if not places.add(path)]
        self._values.update(places.values)
        for note in {note for note, *_path in given} - {note for note, _path in unlinked}:
            if not (self._stored and _without(plain(self._stored.notas), note) != plain(self._stored.notas)):
                self._notes[0] = _without(self._notes[0], note)
        self._notes += [f"Lugar: {path[-1]}" for _note, path in unlinked if path[-1] not in self._notes[0]]

    def _accessions(self) -> Iterator[Ingreso]:
        """One that is new has only its number. No number stays in the notes, where earlier versions made it public."""
        draft, stored = self._draft, self._stored
        for note, number in self._given.get("ingresos", ()):
            self._notes[0] = _without(self._notes[0], note)
            if stored and (notes := _without(stored.notas, note)) != stored.notas:
                self._values["notas"] = notes
            if found := accessions.numbered(draft, number):
                yield found
            elif len(number) > _MAX_ACCESSION_NUMBER or not fold(number):
                self._private_notes.append(f"Número de ingreso: {number}")
            elif self._row.known and draft.past.is_in_bin(Ingreso, ("numero",), number):
                self._row.warnings.append(deleted_since(number))
            else:
                with as_new(draft):
                    created = draft.create(Ingreso, {"numero": number, "tipo_ingreso": TipoIngreso.OTRO})
                self._warn(
                    "ingreso-creado", "ingresos", _("No existía el ingreso «%s»: se crea, sin más datos.") % number
                )
                yield created


def _without(notes: str, paragraph: str) -> str:
    return f"\n\n{notes}\n\n".replace(f"\n\n{paragraph}\n\n", "\n\n")[2:-2] if paragraph else notes
