"""A row is a person or a company."""

from collections.abc import Iterable

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from carnaval.core.text import fold
from entidades.models import Actividad, Empresa, Persona
from intercambio.importing.draft import Draft
from intercambio.importing.draft.keys import identifier
from intercambio.importing.draft.memory import UNLOADED, long_hash
from intercambio.importing.kinds import names, references
from intercambio.importing.kinds.again import by_former_name, deleted_since
from intercambio.importing.kinds.base import (
    Amendment,
    Column,
    Kind,
    NotAppliedError,
    at_most_one,
    attributes,
    field_columns,
    is_plain,
)
from intercambio.importing.kinds.naming import Naming
from intercambio.importing.kinds.row import Cells, CellValue, ExportedRow, Row, RowKey
from intercambio.importing.kinds.twins import restrictions, warn_of_twin
from intercambio.sheets import cells
from intercambio.sheets.errors import InputError

_NAME = names.PERSON_NAME
# Namesakes who were born further apart are two people.
_YEARS_MISREMEMBERED = 10
_PERSON = tuple(field.name for field in Persona._meta.local_fields if is_plain(field))
_COMPANY = tuple(field.name for field in Empresa._meta.local_fields if is_plain(field))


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

    def distinction(self, row: Row) -> int | None:
        """Namesakes may differ only in a column that is not loaded. Not in one that a mapping leaves out on purpose."""
        cells = sorted(each for each in row.fingerprint.unloaded.items() if not each[0].endswith(UNLOADED))
        return long_hash(cells) if cells and not row.pick("dni", "id_homonimo") else None

    def load(self, row: Row, draft: Draft) -> None:
        if "nombre" in row.values and not (row.known or row.was_exported("nombre")):
            names.refuse_ditto(draft, row.values["nombre"], "nombre")
        values = {**row.pick(*_PERSON), **_name_parts(row)}
        if row.is_foreign and "nombre" in row.values and not row.pick("apellido1", "apellidos"):
            # Another's list has the whole name in one cell, perhaps with a nickname or dates.
            credit = names.as_one_person(draft, row.values["nombre"])
            values = {**names.details(credit, "nombre"), **row.pick(*_PERSON), **names.parts_of(credit.name)}
        values = {name: value for name, value in values.items() if value or name not in Persona.marks}
        name = " ".join(values[part] for part in _NAME if part in values) or values.get("alias", "")
        person = self.known(row) or by_dni(draft, values.get("dni", ""))
        if person:
            # It only identifies the record, however it is punctuated.
            values.pop("dni", None)
            if _keeps_name(row, draft, person, name, values):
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
        elif _was_erased(row, draft, name):
            return
        elif "id_homonimo" not in row.values and (person := _by_variant(draft, name, values)):
            values = _without_name(row, values)
        if row.is_foreign and not (person or values.keys() >= {*_NAME}):
            values.setdefault("identidad_incompleta", not values.keys() >= {"nombre", "apellido1", "domicilio"})
        person = self.save(row, draft, person, values if person else {**values, **restrictions(row, draft)})
        if "id_homonimo" in row.values and not draft.is_pretending:
            draft.renumbered[row.values["id_homonimo"]] = person.pk

    def amend(self, name: str, row: Row, draft: Draft, record: Persona) -> Amendment:
        if name in Persona.marks and not row.values.get(name):
            raise NotAppliedError(_("esta marca no se quita. Para que el público vea a la persona, use «publicada»."))
        return super().amend(name, row, draft, record)

    def export(self, record: Persona, naming: Naming) -> ExportedRow:
        return {**attributes(record, *_PERSON), "id_homonimo": record.pk if naming.has_namesake(record) else None}


def by_dni(draft: Draft, dni: str) -> Persona | None:
    found = draft.having(Persona, "dni", dni) or (draft.formerly(Persona, ("dni",), dni) if identifier(dni) else [])
    return next(iter(found), None)


def _keeps_name(row: Row, draft: Draft, person: Persona, name: str, values: Cells) -> bool:
    """For someone who was found by other means than the name."""
    if person in draft.having(Persona, "variante", name):
        return True
    if "apellido1" in values or not person.apellido1 or " " not in str(values.get("nombre", "")):
        return False
    # A whole name, which as a given name would be followed by the surnames again.
    is_known = fold(name) in (fold(person.nombre_completo), fold(person.nombre))
    if not (is_known or "nombre" in row.turn.same or person in draft.formerly(Persona, _NAME, name)):
        detail = _("Su nombre sigue siendo «%s». Para cambiarlo, escríbalo como «Apellidos, Nombre».") % person
        row.warnings.append(InputError("cambio-no-aplicado", detail, column="nombre"))
    return True


def _name_parts(row: Row) -> dict[str, str]:
    if "apellido1" in row.values or "nombre" not in row.values:
        return {}
    if "apellidos" in row.values:
        return names.parts_of(f"{row.values['apellidos']}, {row.values['nombre']}")
    # An export marks a name that was kept whole, and that must stay so.
    return {} if row.values.get("identidad_incompleta") else names.parts_of(row.values["nombre"])


def _was_erased(row: Row, draft: Draft, name: str) -> bool:
    """And is deleted or merged, so that the row is left out as a remembered one would be."""
    fate = draft.past.fate_of_erased(_NAME if "nombre" in row.values else ("alias",), name, draft.edits.file)
    if fate.merged_into:
        detail = _("Esta persona se fusionó con otra, y sus datos privados se borraron: su fila no se vuelve a cargar.")
        row.warnings.append(InputError("correccion-conservada", detail))
    elif fate.is_in_bin:
        row.warnings.append(deleted_since())
    return fate.was_deleted


def _by_variant(draft: Draft, name: str, values: Cells) -> Persona | None:
    known = _without_other_dni(draft.having(Persona, "variante", name), values)
    if not (known or draft.having(Persona, "nombre" if "nombre" in values else "alias", name)):
        known = _without_other_dni(
            by_former_name(draft, Persona, _NAME if "nombre" in values else ("alias",), name), values
        )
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
    if known:
        twin, known = known[0], [each for each in known if not _is_another_row(row, draft, each)]
        if not known:
            warn_of_twin(row, twin)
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


def _is_another_row(row: Row, draft: Draft, person: Persona) -> bool:
    memory, born = draft.memory, row.values.get("fec_nac")
    if born and person.fec_nac and abs(born.year - person.fec_nac.year) > _YEARS_MISREMEMBERED:
        past = draft.past
        if str(born) not in (str(step.before) for step in past.steps(person, "fec_nac")):
            return not past.was_loaded_from(person, draft.edits.file)
    if row.distinction is None:
        return False
    rows = memory.of_record(person.pk)
    is_here = any(memory.is_present(each) and each.whole != row.fingerprint.whole for each in rows)
    return is_here or not memory.is_free(person.pk, row.number)


class Empresas(Kind[Empresa]):
    name, model = "empresas", Empresa
    columns = [*field_columns(Empresa, *_COMPANY), Column("actividades", references.term_names)]
    identifying = [("nombre", "cif")]
    signs = [{"cif"}, {"nombre", "actividades"}, {"nombre", "localidad", "provincia"}]

    def key(self, values: Cells) -> RowKey:
        cif = identifier(str(values.get("cif", "")))
        return {"cif": cif} if cif else {name: values.get(name) for name in ("nombre", "localidad", "provincia")}

    def load(self, row: Row, draft: Draft) -> None:
        values = {name: value for name, value in row.pick(*_COMPANY).items() if value or name not in Empresa.marks}
        if "actividades" in row.values:
            values["actividades"] = references.terms(draft, Actividad, row.values["actividades"])
        key = row.pick("cif")
        company = self.known(row) or next(iter(draft.having(Empresa, "cif", values.get("cif", ""))), None)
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
            alike = named or variants or self._corrected(row, draft)
            alike = [each for each in alike if not (each.cif and "cif" in values)]
            company = at_most_one(alike, "nombre", values.get("nombre", ""), "localidad")
        elif company in draft.having(Empresa, "variante", values.get("nombre", "")):
            del values["nombre"]
        self.save(row, draft, company, {name: value for name, value in values.items() if not (company and name in key)})

    def _corrected(self, row: Row, draft: Draft) -> list[Empresa]:
        """Those whose name or place was the row's."""
        name, place = row.values.get("nombre", ""), row.pick("localidad", "provincia").items()
        named = draft.having(Empresa, "nombre", name) or (
            by_former_name(draft, Empresa, ("nombre",), name) if name else []
        )
        return [each for each in named if all(fold(text) in draft.past.texts(each, key) for key, text in place)]

    def amend(self, name: str, row: Row, draft: Draft, record: Empresa) -> Amendment:
        if name in Empresa.marks and not row.values.get(name):
            raise NotAppliedError(_("esta marca no se quita. Para que el público vea la ficha, use «publicada»."))
        if name == "actividades":
            return record, {name: references.terms(draft, Actividad, row.values.get(name, []))}
        return super().amend(name, row, draft, record)

    def for_export(self, records: QuerySet[Empresa], naming: Naming) -> Iterable[Empresa]:
        return super().for_export(records.prefetch_related("actividades"), naming)

    def export(self, record: Empresa, naming: Naming) -> ExportedRow:
        return {**attributes(record, *_COMPANY), "actividades": [term.nombre for term in record.actividades.all()]}
