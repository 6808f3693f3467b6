"""A row is another archive's authority record: a person, an institution, a family or a group."""

import json
from dataclasses import replace
from typing import cast

from django.db.models import Field
from django.utils.translation import gettext as _

from carnaval.core.text import fold, lines
from entidades.choices import RESERVED_AUTHORS, UNKNOWN, TipoEmpresa, TipoEntidad
from entidades.models import Agrupacion, Empresa, Entidad, Persona
from entidades.models.authority import AUTHORITY_FIELDS, REGISTRIES
from intercambio.importing.draft import Draft
from intercambio.importing.draft.records import FieldValues, field_of
from intercambio.importing.kinds import names
from intercambio.importing.kinds.base import Column, Kind, at_most_one
from intercambio.importing.kinds.foreign import access_points
from intercambio.importing.kinds.row import Cells, Row, RowKey
from intercambio.sheets import cells
from intercambio.sheets.errors import InputError
from intercambio.standards.crosswalk import BODY, FAMILY, PERSON, plain

_PARTS = ("nombre", "apellido1", "apellido2")
_DETAILS = (*AUTHORITY_FIELDS, "alias", "localidad", "provincia", "loc_nac", "prov_nac", "profesion")
_MODELS: dict[str, type[Entidad]] = {
    "persona": Persona,
    "agrupacion": Agrupacion,
    **dict.fromkeys(TipoEmpresa.values, Empresa),
}
_KINDS = {"": "", "persona": PERSON, "familia": FAMILY}


class Autoridades(Kind[Entidad]):
    name, model = "autoridades", Entidad
    columns = [
        Column("encabezamiento"),
        Column("clase", cells.choice_among({*TipoEntidad.choices, *TipoEmpresa.choices})),
        *(Column(name, plain) for name in (*_PARTS, *_DETAILS, "observaciones_gestion", "relaciones")),
        *(Column(name, json.loads) for name in ("variantes", "nombres_anuales")),
        Column("propio", cells.boolean),
        Column("clave", int),
    ]
    identifying = [("encabezamiento",)]
    is_archival = True
    positional = ("clave",)

    def key(self, values: Cells) -> RowKey:
        return {"clave": values["clave"]}

    def identity(self, row: Row) -> object:
        return fold(row.values["encabezamiento"])

    def distinction(self, row: Row) -> int:
        """Another row with the same name is a namesake."""
        return hash(row.fingerprint.whole)

    def get(self, draft: Draft, pk: int) -> Entidad | None:
        return next(filter(None, [draft.get(model, pk) for model in (Persona, Empresa, Agrupacion)]), None)

    def load(self, row: Row, draft: Draft) -> None:
        read = _with_dates_apart(row, draft)
        stored = cast("access_points.Named | None", row.known) or _stored(read, draft)
        sort = stored.tipo_entidad if stored else read.values.get("clase") or _likely_class(read)
        model = _MODELS[sort]
        values = {} if stored and stored.pk in RESERVED_AUTHORS else _details(read, model, stored)
        if stored is None:
            values = {**_identity(read, model, sort), **values}
        self.save(row, draft, stored, values, model)


def _with_dates_apart(row: Row, draft: Draft) -> Row:
    """«Varela Ríos, Nicolás, 1910-1985»."""
    kind = _KINDS.get(row.values.get("clase", ""), BODY)
    if row.values.get("propio") or row.pick(*_PARTS) or not (credit := access_points.dated(draft, kind, _heading(row))):
        return row
    apart = {"fechas_existencia": credit.dates, **({"alias": credit.nickname} if credit.nickname else {})}
    return replace(row, values={**apart, **row.values, "encabezamiento": credit.name})


def _heading(row: Row) -> str:
    return str(row.values["encabezamiento"])[: access_points.MAX_NAME].strip()


def _stored(row: Row, draft: Draft) -> access_points.Named | None:
    given, name = row.values, _heading(row)
    if "apellido1" in given:
        name = " ".join(row.pick(*_PARTS).values())
    kind = _KINDS.get(given.get("clase", ""), BODY)
    known = access_points.known(draft, kind, name) or draft.having(Persona, "variante", _heading(row)) * (
        kind == PERSON
    )
    alike = [each for each in known if not _is_another(row, draft, each)]
    same = [each for each in alike if not draft.differences(each, _details(row, type(each), each))]
    return same[0] if same else at_most_one(alike, "encabezamiento", name)


def _is_another(row: Row, draft: Draft, entity: Entidad) -> bool:
    if isinstance(entity, Empresa):
        # No two may share a name and a place.
        place = row.pick("localidad", "provincia").items()
        return any(fold(getattr(entity, name)) not in (fold(text), fold(UNKNOWN)) for name, text in place)
    if not draft.memory.is_free(entity.pk, row.number):
        return True
    for name, text in row.pick("fechas_existencia", *REGISTRIES).items():
        read = REGISTRIES[name].identifier_in if name in REGISTRIES else fold
        if (own := read(getattr(entity, name))) and read(text) not in ("", own) and len(text) <= 255:
            return True
    return False


def _likely_class(row: Row) -> str:
    sort = "persona" if _heading(row).count(",") == 1 else "institucion"
    detail = _("No dice si es persona, institución o familia: se carga como %s.") % sort
    row.warnings.append(InputError("sin-clase", detail, column="clase"))
    return sort


def _identity(row: Row, model: type[Entidad], sort: str) -> FieldValues:
    name, place = _heading(row), {"localidad": UNKNOWN, "provincia": UNKNOWN}
    if model is Empresa:
        return {"nombre": name, "tipo_empresa": sort, **place}
    if model is Agrupacion:
        return {"alias": name, **place}
    parts = row.pick(*_PARTS) or ({} if row.values.get("alias") == name else names.parts_of(name))
    if any(len(text) > (field_of(Persona, part).max_length or len(text)) for part, text in parts.items()):
        parts = {"nombre": name}
    parts = {part: cells.one_line(text) for part, text in parts.items()}
    return {**parts, "identidad_incompleta": not parts.keys() >= set(_PARTS)}


def _field(model: type[Entidad], name: str) -> Field | None:
    return next((field for field in model._meta.concrete_fields if field.name == name), None)


def _details(row: Row, model: type[Entidad], stored: access_points.Named | None) -> FieldValues:
    given, values = row.values, {}
    notes = [given.get("notas_autoridad", "")]
    if given["encabezamiento"] != _heading(row):
        notes.append(f"Nombre original: {given['encabezamiento']}")
    for name, text in row.pick(*_DETAILS).items():
        field = _field(model, name)
        if field is None or len(text) > (field.max_length or len(text)):
            notes.append(f"{name}: {text}")
        else:
            values[name] = cells.one_line(text) if field.max_length else text
    # In the archive that wrote the file, these are records of their own.
    is_derived = stored and given.get("propio")
    if not is_derived:
        notes.append(given.get("relaciones", ""))
    values["notas_autoridad"] = "\n\n".join(filter(None, notes))
    others = [*given.get("variantes", ()), *(() if is_derived else given.get("nombres_anuales", ()))]
    listed = lines(stored.variantes) if stored else []
    taken = {fold(each) for each in (*listed, _heading(row))}
    if added := {fold(text): text for each in others if fold(text := cells.one_line(plain(each))) not in taken}:
        values["variantes"] = "\n".join([*map(cells.one_line, listed), *added.values()])
    private = "observaciones" if model is Persona else "contacto"
    kept = getattr(stored, private, "")
    if not is_derived and given.get("observaciones_gestion", "") not in kept:
        values[private] = "\n\n".join(filter(None, [kept, given["observaciones_gestion"]]))
    return {name: text for name, text in values.items() if text and not (stored and _says(stored, name, text))}


def _says(entity: Entidad, name: str, text: str) -> bool:
    """Already, if in another way. EAC-CPF has no line breaks."""
    own = getattr(entity, name)
    if name in REGISTRIES and REGISTRIES[name].identifier_in(own) == text:
        return True
    return plain(own).split() == text.split()
