"""A row is a person in a group, or a group's total of one instrument."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import cast

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from carnaval.core.text import fold
from entidades.choices import Categoria, TipoCargo, TipoRol, TipoVoz
from entidades.credits import Doubt, read_credits
from entidades.listing import is_more_than_a_name
from entidades.models import AgrupacionAnio, Instrumento, Persona, Rol, UsoInstrumento
from intercambio.importing.draft import Draft
from intercambio.importing.draft.edits import Edit, Outcome
from intercambio.importing.draft.keys import identifier
from intercambio.importing.draft.records import FieldValues
from intercambio.importing.kinds import bare_lists, names, references
from intercambio.importing.kinds.again import as_before
from intercambio.importing.kinds.base import (
    Amendment,
    Column,
    Kind,
    NotAppliedError,
    attributes,
    field_columns,
    filled,
    term_column,
)
from intercambio.importing.kinds.groups import founding
from intercambio.importing.kinds.naming import Naming
from intercambio.importing.kinds.own.entities import by_dni
from intercambio.importing.kinds.row import Cells, ExportedRow, Row, RowKey
from intercambio.sheets import cells
from intercambio.sheets.errors import InputError
from intercambio.sheets.sheet import Sheet

_post = cells.choice_among(TipoCargo.choices)
_DIRECTOR = {"tipo_rol": TipoRol.CARGO, "tipo_cargo": TipoCargo.DIRECTOR}


def role_of(draft: Draft, year: AgrupacionAnio, person: Persona, kind: str, post: str = "") -> Rol | None:
    roles = draft.between(Rol, "miembro", year, person)
    return next((role for role in roles if (role.tipo_rol, role.tipo_cargo) == (kind, post)), None)


def add_directors(row: Row, draft: Draft, year: AgrupacionAnio) -> None:
    """Those whom the group has already stay: the sheet may not know them all."""
    named: set[int] = set()
    for name in row.values["director"]:
        with as_before(row, draft, "director"):
            cell = _cell(row, draft, year, "director")
            people = cell.persons([name])
            named.update(person.pk for person in people)
            arriving = [each for each in people if not role_of(draft, year, each, TipoRol.CARGO, TipoCargo.DIRECTOR)]
            for mistake in cell.mistaken:
                role = role_of(draft, year, cast(Persona, mistake), TipoRol.CARGO, TipoCargo.DIRECTOR)
                if role and arriving:
                    draft.follow(role, {"persona": arriving.pop(0)})
                elif role and not draft.is_pretending:
                    draft.delete(role)
            with cell.mending():
                for person in arriving:
                    draft.create(Rol, {"agrupacion_anio": year, "persona": person, **_DIRECTOR})
    if row.earlier and "director" in row.earlier.cells and "director" in row.turn.changed:
        others = (
            draft.get(Persona, each.persona_id) for each in _directing(draft, year) if each.persona_id not in named
        )
        detail = _("«%s» sigue en la dirección. Si ya no debe constar, quítelo en la ficha de la agrupación.")
        row.warnings += [InputError("cambio-no-aplicado", detail % each, column="director") for each in others]


def replace_directors(row: Row, draft: Draft, year: AgrupacionAnio) -> None:
    roles = _directing(draft, year)
    wanted = {each.pk: each for each in _cell(row, draft, year, "director").persons(row.values.get("director", ()))}
    arriving = [person for pk, person in wanted.items() if all(role.persona_id != pk for role in roles)]
    for role in [each for each in roles if each.persona_id not in wanted]:
        # Its notes are about the one who leaves.
        if arriving and not role.observaciones:
            draft.update(role, {"persona": arriving.pop(0)})
        elif not draft.is_pretending:
            row.turn.edits.append(Edit(role, "persona", role.persona_id, None, Outcome.REPLACED))
            draft.delete(role)
    for person in arriving:
        draft.create(Rol, {"agrupacion_anio": year, "persona": person, **_DIRECTOR})


def _directing(draft: Draft, year: AgrupacionAnio) -> list[Rol]:
    return [role for role in draft.having(Rol, "agrupacion_anio", year) if role.tipo_cargo == TipoCargo.DIRECTOR]


def _cell(row: Row, draft: Draft, year: AgrupacionAnio, column: str) -> names.Cell:
    is_private = year.categoria != Categoria.ADULTOS
    return names.Cell(draft, row, column, _Members(draft, year), models=(Persona,), is_private=is_private)


@dataclass(frozen=True)
class _Members:
    """The ids of a group's people, which are never read all together."""

    draft: Draft
    year: AgrupacionAnio

    def __contains__(self, pk: object) -> bool:
        person = self.draft.get(Persona, cast(int, pk))
        return bool(person and self.draft.between(Rol, "miembro", self.year, person))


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
        *founding.group_columns(town_needs="modalidad"),
    ]
    identifying = [("agrupacion",), ("persona", "dni")]
    signs = [{"agrupacion", "persona"}, {"agrupacion", "dni"}]

    def prepare(self, rows: Callable[[], Iterator[Row]]) -> Iterator[Row]:
        return founding.with_years_compared(rows)

    def with_headings(self, sheet: Sheet, constants: Collection[str]) -> Sheet:
        return bare_lists.as_headed(
            sheet, lambda text: bool(self.column_headed(text)), set(map(cells.key_of, constants))
        )

    def stand_in_for(self, heading: str, headings: Collection[str]) -> Column | None:
        # Beside a column of surnames, «nombre» is only a part of the name.
        has_better = any(
            re.match(r"(persona|dni|apellidos?_?[12]?|\w+_apellido)$", cells.key_of(each)) for each in headings
        )
        is_list = cells.key_of(heading) in bare_lists.HEADINGS and not has_better
        return self.column_named(bare_lists.COLUMN) if is_list else None

    def key(self, values: Cells) -> RowKey:
        person = {"dni": dni} if (dni := identifier(str(values.get("dni", "")))) else {"persona": values.get("persona")}
        performs = "voz" in values or "instrumento" in values
        return {**person, "performs": performs, **{name: values.get(name) for name in ("agrupacion", "anio", "cargo")}}

    def load(self, row: Row, draft: Draft) -> None:
        year = founding.group(row, draft)
        _refuse_more_than_a_name(row, draft)
        person = _person(row, draft, _cell(row, draft, year, "persona"))
        for values in _roles(row):
            stored = role_of(draft, year, person, str(values["tipo_rol"]), str(values.get("tipo_cargo", "")))
            if stored is None and values["tipo_rol"] == TipoRol.INTEGRANTE:
                if performing := role_of(draft, year, person, TipoRol.VOZ) or role_of(
                    draft, year, person, TipoRol.ORQUESTA
                ):
                    _leave_as_it_is(row, performing)
                    return
            elif stored is None and values["tipo_rol"] != TipoRol.CARGO:
                stored = role_of(draft, year, person, TipoRol.INTEGRANTE)
                row.is_shared = stored is not None
            values = {**values, "agrupacion_anio": year, "persona": person, **row.pick("observaciones")}
            row.describes(draft.save(Rol, stored, values), is_new=row.is_new or stored is None)

    def amend(self, name: str, row: Row, draft: Draft, record: Rol) -> Amendment:
        if name in references.OF_GROUP:
            filled(row, "agrupacion")
            return record, {"agrupacion_anio": references.group(row, draft)}
        if name == "persona" or (name == "dni" and "persona" in row.edited):
            filled(row, "persona")
            # A DNI that was left as it was is that of whoever is being replaced.
            named = Row(row.number, row.pick(*{"persona", "dni"}.intersection(row.edited)))
            is_private = not draft.is_shown(Rol, record.pk)
            cell = names.Cell(draft, row, "persona", [record.persona_id], models=(Persona,), is_private=is_private)
            return record, {"persona": _person(named, draft, cell)}
        if name == "dni":
            return draft.get(Persona, record.persona_id) or record.persona, {name: row.values.get(name, "")}
        if name not in ("cargo", "voz", "instrumento"):
            return super().amend(name, row, draft, record)
        if len(roles := _roles(row)) != 1 or (record.tipo_cargo and roles[0]["tipo_rol"] == TipoRol.INTEGRANTE):
            raise NotAppliedError(
                _("cada fila exportada es un solo cargo, voz o instrumento. Para otro, añada una fila.")
            )
        return record, {"tipo_cargo": "", "tipo_voz": "", "instrumento": None, **roles[0]}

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


def _roles(row: Row) -> list[FieldValues]:
    roles: list[FieldValues] = [{"tipo_rol": TipoRol.CARGO, "tipo_cargo": post} for post in row.values.get("cargo", ())]
    if "voz" in row.values:
        roles.append({"tipo_rol": TipoRol.VOZ, "tipo_voz": row.values["voz"]})
    if "instrumento" in row.values:
        roles.append({"tipo_rol": TipoRol.ORQUESTA, **row.pick("instrumento")})
    return roles or [{"tipo_rol": TipoRol.INTEGRANTE}]


def _refuse_more_than_a_name(row: Row, draft: Draft) -> None:
    name, is_instrument = row.values.get("persona", ""), partial(draft.having, Instrumento, "nombre")
    credits = read_credits(name)
    is_several = len(credits) > 1 and not (
        any(each.doubt is Doubt.CUT for each in credits) or row.was_exported("persona")
    )
    is_bare = not row.pick("dni", "cargo", "voz", "instrumento")
    is_more = (is_several and "dni" not in row.values) or (is_bare and is_more_than_a_name(name, is_instrument))
    if is_more and not names.known_as(draft, name, (Persona,)):
        detail = _(
            "«%s» no parece el nombre de una sola persona. Ponga cada una en su fila, "
            "y lo que canta o toca en una columna «voz» o «instrumento»."
        )
        raise InputError("invalid", detail % name[:60], column="persona")


def _leave_as_it_is(row: Row, role: Rol) -> None:
    """For a row that only lists someone who is known to sing or to play."""
    row.describes(role, is_new=False)
    if fold(row.values.get("observaciones", role.observaciones)) != fold(role.observaciones):
        detail = _("Esta persona ya tiene voz o instrumento. Escríbalo en la fila para cambiar sus observaciones.")
        row.warnings.append(InputError("cambio-no-aplicado", detail, column="observaciones"))


def _person(row: Row, draft: Draft, cell: names.Cell) -> Persona:
    name, dni = row.values.get("persona"), row.values.get("dni", "")
    if found := by_dni(draft, dni):
        return found
    if name is None:
        raise InputError(
            "does_not_exist", _("Nadie tiene este DNI. Escriba también su nombre, en «persona»."), column="dni"
        )
    if not identifier(dni):
        return cast(Persona, cell.only_one(name))
    # Another DNI is another person.
    credit = cell.as_one_person(name)
    known = [each for each in names.may_be(draft, credit) if not identifier(each.dni)]
    if len(known) > 1:
        raise names.ambiguous(draft, name, known, "persona")
    return (
        draft.update(known[0], {"dni": dni})
        if known
        else draft.create(Persona, {**names.as_written(credit, "persona"), "dni": dni})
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

    def amend(self, name: str, row: Row, draft: Draft, record: UsoInstrumento) -> Amendment:
        if name not in references.OF_GROUP:
            return super().amend(name, row, draft, record)
        filled(row, "agrupacion")
        return record, {"agrupacion_anio": references.group(row, draft)}

    def for_export(self, records: QuerySet[UsoInstrumento], naming: Naming) -> Iterable[UsoInstrumento]:
        return super().for_export(records.select_related("agrupacion_anio", "instrumento"), naming)

    def export(self, record: UsoInstrumento, naming: Naming) -> ExportedRow:
        return {**naming.group(record.agrupacion_anio), **attributes(record, "instrumento", "total")}
