"""A row is a person or a company."""

from collections.abc import Iterable

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from carnaval.core.text import fold
from entidades.models import Actividad, Empresa, Persona
from intercambio.importing.draft import Draft
from intercambio.importing.draft.keys import identifier
from intercambio.importing.kinds import names, references
from intercambio.importing.kinds.base import Column, Kind, at_most_one, attributes, field_columns
from intercambio.importing.kinds.naming import Naming
from intercambio.importing.kinds.row import Cells, CellValue, ExportedRow, Row, RowKey
from intercambio.sheets import cells
from intercambio.sheets.errors import InputError

_NAME = ("nombre", "apellido1", "apellido2")
_PERSON = tuple(field.name for field in Persona._meta.local_fields if not field.primary_key)
_COMPANY = tuple(field.name for field in Empresa._meta.local_fields if not field.primary_key)


class Personas(Kind[Persona]):
    name, model = "personas", Persona
    columns = [
        *field_columns(Persona, *_PERSON),
        Column("apellidos", repeated_in="personas"),
        Column("id_homonimo", cells.integer),
    ]
    identifying = [("nombre", "alias", "dni")]
    signs = [{"apellido1"}, {"apellidos"}, {"nombre", "dni"}, {"alias", "identidad_incompleta"}, {"nombre", "alias"}]

    def key(self, values: Cells) -> RowKey:
        if dni := identifier(str(values.get("dni", ""))):
            return {"dni": dni}
        own = ("apellidos", *_NAME) if "nombre" in values else ("alias",)
        return {name: values.get(name) for name in (*own, "id_homonimo")}

    def load(self, row: Row, draft: Draft) -> None:
        values = {**row.pick(*_PERSON), **_name_parts(row)}
        name = " ".join(values[part] for part in _NAME if part in values) or values.get("alias", "")
        person = by_dni(draft, values.get("dni", ""))
        if person:
            # It only identifies the record, however it is punctuated.
            del values["dni"]
            if person in draft.having(Persona, "variante", name):
                values = _without_name(row, values)
        elif person := _by_name(row, draft, name, values):
            stored = [getattr(person, part) for part in _NAME]
            if (
                all(fold(values.get(part, "")) == fold(old) for part, old in zip(_NAME, stored, strict=True))
                or "apellido1" not in values
            ):
                values = {key: value for key, value in values.items() if key not in _NAME}
            else:
                # A name that was kept whole, and that this sheet splits.
                values = {**dict.fromkeys(_NAME, ""), **values}
                values.setdefault(
                    "identidad_incompleta", not (values["apellido2"] or values.get("domicilio") or person.domicilio)
                )
        elif "id_homonimo" not in row.values and (person := _by_variant(draft, name, values)):
            values = _without_name(row, values)
        person = self.save(row, draft, person, values)
        if "id_homonimo" in row.values and not draft.is_pretending:
            draft.renumbered[row.values["id_homonimo"]] = person.pk

    def export(self, record: Persona, naming: Naming) -> ExportedRow:
        return {**attributes(record, *_PERSON), "id_homonimo": record.pk if naming.has_namesake(record) else None}


def by_dni(draft: Draft, dni: str) -> Persona | None:
    return next(iter(draft.having(Persona, "dni", dni)), None)


def _name_parts(row: Row) -> dict[str, str]:
    if "apellido1" in row.values or "nombre" not in row.values:
        return {}
    if "apellidos" in row.values:
        return names.parts_of(f"{row.values['apellidos']}, {row.values['nombre']}")
    # An export marks a name that was kept whole, and that must stay so.
    return {} if row.values.get("identidad_incompleta") else names.parts_of(row.values["nombre"])


def _by_variant(draft: Draft, name: str, values: Cells) -> Persona | None:
    known = _without_other_dni(draft.having(Persona, "variante", name), values)
    return at_most_one(known, "nombre", name, "dni")


def _without_name(row: Row, values: Cells) -> dict[str, CellValue]:
    """A variant only identifies the record: an old sheet must not undo a merge's choice of name."""
    spelling = ("identidad_incompleta", *(_NAME if "nombre" in row.values else ["alias"]))
    return {key: value for key, value in values.items() if key not in spelling}


def _without_other_dni(people: list[Persona], values: Cells) -> list[Persona]:
    return [each for each in people if not (identifier(each.dni) and identifier(str(values.get("dni", ""))))]


def _by_name(row: Row, draft: Draft, name: str, values: Cells) -> Persona | None:
    known = draft.having(Persona, "nombre" if "nombre" in values else "alias", name)
    if "id_homonimo" in row.values:
        taken = set(draft.renumbered.values())
        same = [each for each in known if each.pk not in taken and not draft.differences(each, values)]
        numbered = names.numbered(draft, row.values["id_homonimo"], name, (Persona,))
        return numbered if numbered and numbered.pk not in taken else next(iter(same), None)
    known = _without_other_dni(known, values)
    if len(known) > 1:
        known = [each for each in known if not draft.differences(each, values)][:1] or known
    if len(known) > 1:
        details = {
            "name": name,
            "known": "; ".join(f"{each} (id {each.pk})" for each in known if each.pk not in draft.new_entities),
        }
        message = _("Hay varias personas llamadas «%(name)s»: %(known)s. Escriba su DNI, o su id en «id_homonimo».")
        raise InputError("nombre-ambiguo", message % details, column="nombre")
    return next(iter(known), None)


class Empresas(Kind[Empresa]):
    name, model = "empresas", Empresa
    columns = [*field_columns(Empresa, *_COMPANY), Column("actividades", references.term_names)]
    identifying = [("nombre", "cif")]
    signs = [{"cif"}, {"nombre", "actividades"}, {"nombre", "localidad", "provincia"}]

    def key(self, values: Cells) -> RowKey:
        cif = identifier(str(values.get("cif", "")))
        return {"cif": cif} if cif else {name: values.get(name) for name in ("nombre", "localidad", "provincia")}

    def load(self, row: Row, draft: Draft) -> None:
        values = row.pick(*_COMPANY)
        if "actividades" in row.values:
            values["actividades"] = references.terms(draft, Actividad, row.values["actividades"])
        key = row.pick("cif")
        company = next(iter(draft.having(Empresa, "cif", values.get("cif", ""))), None)
        if company is None:
            key = row.pick("nombre", "localidad", "provincia")
            place = row.pick("localidad", "provincia").items()
            named, variants = (
                [
                    each
                    for each in draft.having(Empresa, by, values.get("nombre", ""))
                    if all(fold(getattr(each, name)) == fold(text) for name, text in place)
                ]
                for by in ("nombre", "variante")
            )
            alike = named or variants
            alike = [each for each in alike if not (each.cif and "cif" in values)]
            company = at_most_one(alike, "nombre", values.get("nombre", ""), "localidad")
        elif company in draft.having(Empresa, "variante", values.get("nombre", "")):
            del values["nombre"]
        self.save(row, draft, company, {name: value for name, value in values.items() if not (company and name in key)})

    def for_export(self, records: QuerySet[Empresa], naming: Naming) -> Iterable[Empresa]:
        return super().for_export(records.prefetch_related("actividades"), naming)

    def export(self, record: Empresa, naming: Naming) -> ExportedRow:
        return {**attributes(record, *_COMPANY), "actividades": [term.nombre for term in record.actividades.all()]}
