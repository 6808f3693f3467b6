"""A row is a person in a group, or a group's total of one instrument."""

from collections.abc import Iterable

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from entidades.choices import TipoCargo, TipoRol, TipoVoz
from entidades.models import AgrupacionAnio, Instrumento, Persona, Rol, UsoInstrumento
from intercambio.importing.draft import Draft
from intercambio.importing.draft.keys import identifier
from intercambio.importing.kinds import names, references
from intercambio.importing.kinds.base import Column, Kind, attributes, field_columns, term_column
from intercambio.importing.kinds.naming import Naming
from intercambio.importing.kinds.own.entities import by_dni
from intercambio.importing.kinds.row import Cells, ExportedRow, Row, RowKey
from intercambio.sheets import cells
from intercambio.sheets.errors import InputError

_post = cells.choice_among(TipoCargo.choices)


def role_of(draft: Draft, year: AgrupacionAnio, person: Persona, kind: str, post: str = "") -> Rol | None:
    roles = draft.having(Rol, "agrupacion_anio", year)
    return next(
        (role for role in roles if (role.persona_id, role.tipo_rol, role.tipo_cargo) == (person.pk, kind, post)), None
    )


class Integrantes(Kind[Rol]):
    name, model = "integrantes", Rol
    columns = [
        *references.GROUP_COLUMNS,
        Column("persona", labels=("integrante", "componente")),
        *field_columns(Persona, "dni"),
        Column("cargo", lambda cell: [_post(item) for item in cells.split(cell)], ("tipo_cargo", "tipo de cargo")),
        Column("voz", cells.choice_among(TipoVoz.choices), ("tipo_voz", "tipo de voz")),
        term_column(Instrumento),
        *field_columns(Rol, "observaciones"),
    ]
    identifying = [("agrupacion",), ("persona", "dni"), ("cargo", "voz", "instrumento")]
    signs = [{"agrupacion", "persona"}, {"agrupacion", "dni"}]

    def key(self, values: Cells) -> RowKey:
        person = {"dni": dni} if (dni := identifier(str(values.get("dni", "")))) else {"persona": values.get("persona")}
        performs = "voz" in values or "instrumento" in values
        return {**person, "performs": performs, **{name: values.get(name) for name in ("agrupacion", "anio", "cargo")}}

    def load(self, row: Row, draft: Draft) -> None:
        year = references.group(row, draft)
        person = _person(row, draft, [role.persona_id for role in draft.having(Rol, "agrupacion_anio", year)])
        roles = [{"tipo_rol": TipoRol.CARGO, "tipo_cargo": post} for post in row.values.get("cargo", ())]
        if "voz" in row.values:
            roles.append({"tipo_rol": TipoRol.VOZ, "tipo_voz": row.values["voz"]})
        if "instrumento" in row.values:
            roles.append({"tipo_rol": TipoRol.ORQUESTA, **row.pick("instrumento")})
        is_new = False
        for values in roles:
            stored = role_of(draft, year, person, values["tipo_rol"], values.get("tipo_cargo", ""))
            is_new |= stored is None
            self.save(
                row, draft, stored, {**values, "agrupacion_anio": year, "persona": person, **row.pick("observaciones")}
            )
        row.is_new = is_new

    def for_export(self, records: QuerySet[Rol], naming: Naming) -> Iterable[Rol]:
        return super().for_export(records.select_related("agrupacion_anio", "persona", "instrumento"), naming)

    def export(self, record: Rol, naming: Naming) -> ExportedRow:
        person = {"persona": naming.entity(record.persona), "dni": record.persona.dni}
        role = {
            "cargo": record.tipo_cargo,
            "voz": record.tipo_voz,
            **attributes(record, "instrumento", "observaciones"),
        }
        return {**naming.group(record.agrupacion_anio), **person, **role}


def _person(row: Row, draft: Draft, members: list[int]) -> Persona:
    name, dni = row.values.get("persona"), row.values.get("dni", "")
    if found := by_dni(draft, dni):
        return found
    if name is None:
        raise InputError(
            "does_not_exist", _("Nadie tiene este DNI. Escriba también su nombre, en «persona»."), column="dni"
        )
    if not identifier(dni):
        return names.entity(draft, name, "persona", present=members)
    # Another DNI is another person.
    known = [each for each in names.known_as(draft, name, (Persona,)) if not identifier(each.dni)]
    if len(known) > 1:
        raise names.ambiguous(draft, name, known, "persona")
    return (
        draft.update(known[0], {"dni": dni})
        if known
        else draft.create(Persona, {**names.new_person(name, "persona"), "dni": dni})
    )


class UsosInstrumento(Kind[UsoInstrumento]):
    name, model = "usos-instrumento", UsoInstrumento
    columns = [*references.GROUP_COLUMNS, term_column(Instrumento), *field_columns(UsoInstrumento, "total")]
    identifying = [("agrupacion",), ("instrumento",)]
    signs = [{"agrupacion", "instrumento", "total"}]

    def key(self, values: Cells) -> RowKey:
        return {**super().key(values), "anio": values.get("anio")}

    def load(self, row: Row, draft: Draft) -> None:
        year = references.group(row, draft)
        uses = draft.having(UsoInstrumento, "agrupacion_anio", year)
        stored = next((use for use in uses if use.instrumento_id == row.values["instrumento"].pk), None)
        self.save(row, draft, stored, {"agrupacion_anio": year, **row.pick("instrumento", "total")})

    def for_export(self, records: QuerySet[UsoInstrumento], naming: Naming) -> Iterable[UsoInstrumento]:
        return super().for_export(records.select_related("agrupacion_anio", "instrumento"), naming)

    def export(self, record: UsoInstrumento, naming: Naming) -> ExportedRow:
        return {**naming.group(record.agrupacion_anio), **attributes(record, "instrumento", "total")}
