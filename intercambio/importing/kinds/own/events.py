"""A row is an event, a prize or a group's entry in a contest."""

import re
from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from carnaval.core.text import numbers
from entidades.models import AgrupacionAnio, Modalidad
from eventos.choices import TipoEvento
from eventos.models import Concurso, Evento, Participacion, Premio, Sesion
from intercambio.importing.draft import Draft
from intercambio.importing.draft.records import FieldValues, field_of
from intercambio.importing.kinds import references
from intercambio.importing.kinds.again import finishing
from intercambio.importing.kinds.base import (
    Amendment,
    Column,
    Kind,
    NotAppliedError,
    at_most_one,
    attributes,
    cell_for,
    field_columns,
    filled,
    later,
    term_column,
)
from intercambio.importing.kinds.naming import Naming
from intercambio.importing.kinds.row import Cells, CellValue, ExportedRow, Row, RowKey
from intercambio.sheets import cells
from intercambio.sheets.errors import InputError

_PLACE = ("localidad", "provincia")
_EVENT = ("nombre", "anio", "tipo_evento", *_PLACE, "ubicacion", "descripcion")
_DATES = ("fecha_inicio", "fecha_fin")
_PRIZE = ("puesto", "moneda", "accesit", "desierto", "observaciones")
RESULT = ("fase", "puntos", "puntuacion", "puesto", "clasificacion")
OF_ITS_CONTEST = (*references.OF_CONTEST, "anio", "categoria")
ENTRY_COLUMNS = (*references.OF_CONTEST, *RESULT)


def phase_name(text: str) -> str:
    """«Cuartos.» is «Cuartos»."""
    return text.rstrip(" .,;:") or text


def with_plain_phase(columns: list[Column]) -> list[Column]:
    """The first of them is a phase."""
    phase, *others = columns
    return [replace(phase, read=lambda cell: phase.read(phase_name(cell))), *others]


_RESULT = dict(zip(RESULT, with_plain_phase(field_columns(Participacion, *RESULT)), strict=True))


def _points(cell: str) -> CellValue:
    """A whole number, or else a score."""
    if re.fullmatch(r"[1-9][0-9]{1,2},[0-9]{3}", cell):
        # More likely three decimals than so many thousands.
        readings = filter(None, numbers.readings_of(cell))
        raise InputError(numbers.AMBIGUOUS, numbers.ambiguous(cell, *readings))
    try:
        return _RESULT["puntos"].read(cell)
    except InputError:
        if re.fullmatch(r"[0-9]+", cell):
            raise
        return _RESULT["puntuacion"].read(cell)


RESULT_COLUMNS = list(
    {
        **_RESULT,
        "puntos": replace(_RESULT["puntos"], read=_points),
        "puntuacion": replace(_RESULT["puntuacion"], is_later=True, needs=("concurso",)),
    }.values()
)


class Eventos(Kind[Evento]):
    name, model = "eventos", Evento
    columns = [
        *field_columns(Evento, *_EVENT),
        *field_columns(Concurso, "categoria"),
        *later(*field_columns(Evento, *_DATES)),
    ]
    identifying = [("nombre",), ("anio",)]
    signs = [{"nombre", "anio", "tipo_evento"}]

    def key(self, values: Cells) -> RowKey:
        return {name: values.get(name) for name in ("nombre", "anio", *_PLACE)}

    def load(self, row: Row, draft: Draft) -> None:
        name = row.values["nombre"]
        contests, events = (
            references.events_like(draft, model, name, row.values["anio"], row.pick(*_PLACE))
            for model in (Concurso, Evento)
        )
        event = self.known(row) or (at_most_one(events, "nombre", name, "localidad") and [*contests, *events][0])
        is_contest = (event.tipo_evento if event else row.values.get("tipo_evento")) == TipoEvento.CONCURSO
        if "categoria" in row.values and not is_contest and (event or "tipo_evento" in row.values):
            raise InputError("evento-concurso", _("Solo los concursos tienen categoría."), column="categoria")
        values = row.pick(*_EVENT, *_DATES, *["categoria"] * is_contest)
        changes = {name: value for name, value in values.items() if not (event and name in ("nombre", *_PLACE))}
        self.save(row, draft, event, changes, Concurso if is_contest else Evento)

    def get(self, draft: Draft, pk: int) -> Evento | None:
        event, contest = draft.get(Evento, pk), draft.get(Concurso, pk)
        return contest if event and event.tipo_evento == TipoEvento.CONCURSO else event

    def for_export(self, records: QuerySet[Evento], naming: Naming) -> Iterable[Evento]:
        return super().for_export(records.select_related("concurso"), naming)

    def export(self, record: Evento, naming: Naming) -> ExportedRow:
        return {
            **attributes(record, *_EVENT, *_DATES),
            "categoria": record.concurso.categoria if hasattr(record, "concurso") else "",
        }


class Premios(Kind[Premio]):
    name, model = "premios", Premio
    columns = [
        *references.CONTEST_COLUMNS,
        *field_columns(Concurso, "anio", "categoria"),
        term_column(Modalidad),
        Column("cuantia", cells.amount, field=Premio._meta.get_field("cuantia")),
        *field_columns(Premio, *_PRIZE),
        *later(*field_columns(Premio, "automatico")),
    ]
    identifying = [("concurso",), ("anio",), ("modalidad",), ("puesto",)]
    signs = [{"concurso", "modalidad", "puesto"}]
    finishes_last = True

    def key(self, values: Cells) -> RowKey:
        return {**super().key(values), **{name: values.get(f"concurso_{name}") for name in _PLACE}}

    def load(self, row: Row, draft: Draft) -> None:
        values, prizes = _prizes_for(row, draft)
        says_more = any(value for name, value in row.pick(*_PRIZE, "cuantia").items() if name != "puesto")
        # It was exported as the database gave it, and a sheet that comes later may bring its first place.
        row.is_waiting = bool(row.values.get("automatico")) and not says_more
        if not row.is_waiting:
            # An automatic prize gives way to this one.
            self.save(row, draft, next((each for each in prizes if not each.automatico), None), values)

    def finish(self, rows: list[Row], draft: Draft) -> None:
        draft.look_ahead(rows, lambda row: _prizes_for(row, draft))
        for row in rows:
            with finishing(row, draft):
                values, prizes = _prizes_for(row, draft)
                row.describes(prizes[0] if prizes else draft.create(Premio, values), is_new=not prizes)

    def amend(self, name: str, row: Row, draft: Draft, record: Premio) -> Amendment:
        if name == "automatico":
            raise NotAppliedError(_("un premio deja de ser automático cuando se le escribe cualquier dato."))
        if name in OF_ITS_CONTEST:
            return amend_contest(name, row, draft, record)
        if name == "cuantia":
            return record, _amount(row) or {name: None}
        return super().amend(name, row, draft, record)

    def for_export(self, records: QuerySet[Premio], naming: Naming) -> Iterable[Premio]:
        return super().for_export(records.select_related("concurso", "modalidad"), naming)

    def export(self, record: Premio, naming: Naming) -> ExportedRow:
        contest = {**naming.contest(record.concurso), **attributes(record.concurso, "anio", "categoria")}
        return {**contest, **attributes(record, "modalidad", "cuantia", *_PRIZE, "automatico")}


def amend_contest(name: str, row: Row, draft: Draft, record: Premio | Sesion) -> Amendment:
    if name == "categoria":
        filled(row, name)
        return draft.get(Concurso, record.concurso_id) or record.concurso, row.pick(name)
    filled(row, "anio")
    return record, {"concurso": references.existing_contest(row, draft, row.values["anio"])}


def _prizes_for(row: Row, draft: Draft) -> tuple[FieldValues, list[Premio]]:
    """The row's values, and the stored prizes for its place."""
    values = {**row.pick(*_PRIZE, "modalidad"), **_amount(row)}
    contest = references.contest(row, draft, row.values["anio"], row.values.get("categoria"))
    key = (row.values["modalidad"].pk, row.values["puesto"])
    prizes = [each for each in draft.having(Premio, "concurso", contest) if (each.modalidad_id, each.puesto) == key]
    return {**values, "concurso": contest}, prizes


def _amount(row: Row) -> FieldValues:
    if "cuantia" not in row.values:
        return {}
    amount, currency = row.values["cuantia"]
    if currency and row.values.get("moneda", currency) != currency:
        raise InputError("premio-unico", _("La cuantía está escrita en otra moneda."), column="moneda")
    return {"cuantia": amount, **({"moneda": currency} if currency else {})}


def entry_of(row: Row, draft: Draft, year: AgrupacionAnio) -> tuple[Participacion | None, FieldValues]:
    """The stored entry that the row describes, if any, and its values."""
    contest = references.contest(row, draft, year.anio, year.categoria)
    return entry_in(draft, year, contest), {"agrupacion_anio": year, "concurso": contest, **_result(row)}


def entry_in(draft: Draft, year: AgrupacionAnio, contest: Concurso) -> Participacion | None:
    entries = draft.having(Participacion, "agrupacion_anio", year)
    return next((entry for entry in entries if entry.concurso_id == contest.pk), None)


def _result(row: Row) -> dict[str, object]:
    """`puntos` are whole, so a decimal there is the score."""
    values = row.pick(*RESULT)
    if isinstance(points := values.get("puntos"), Decimal):
        if values.get("puntuacion", points) != points and (not row.stamp or "puntuacion" in row.edited):
            detail = _("Los puntos con decimales son la puntuación, y esta fila ya tiene otra. Deje una.")
            raise InputError("invalid", detail, column="puntos")
        values["puntuacion"] = values.pop("puntos")
        detail = _("«%s» tiene decimales: se guarda, sin redondear, en «puntuacion».") % numbers.written(points)
        row.warnings.append(InputError("puntos-con-decimales", detail, column="puntos"))
    return values


def _amended_result(name: str, row: Row) -> FieldValues:
    if name == "puntos" and isinstance(row.values.get(name), Decimal):
        return {name: None, "puntuacion": _result(row)["puntuacion"]}
    return {name: cell_for(row, name, field_of(Participacion, name))}


def amend_entry(name: str, row: Row, draft: Draft, year: AgrupacionAnio) -> Amendment:
    """In a sheet of groups, which shows the first entry of each."""
    filled(row, "concurso")
    if not (entries := draft.having(Participacion, "agrupacion_anio", year)):
        return draft.save(Participacion, *entry_of(row, draft, year)), {}
    if name in RESULT:
        return entries[0], _amended_result(name, row)
    return entries[0], {"concurso": references.existing_contest(row, draft, year.anio)}


class Participaciones(Kind[Participacion]):
    name, model = "participaciones", Participacion
    columns = [*references.GROUP_COLUMNS, *references.CONTEST_COLUMNS, *RESULT_COLUMNS]
    identifying = [("agrupacion",), ("concurso",)]
    signs = [{"agrupacion", "concurso"}]

    def key(self, values: Cells) -> RowKey:
        return {
            **super().key(values),
            **{name: values.get(name) for name in ("anio", "concurso_localidad", "concurso_provincia")},
        }

    def load(self, row: Row, draft: Draft) -> None:
        self.save(row, draft, *entry_of(row, draft, references.group(row, draft)))

    def amend(self, name: str, row: Row, draft: Draft, record: Participacion) -> Amendment:
        if name in RESULT:
            return record, _amended_result(name, row)
        filled(row, "agrupacion")
        year = references.group(row, draft)
        return record, {"agrupacion_anio": year, "concurso": references.existing_contest(row, draft, year.anio)}

    def for_export(self, records: QuerySet[Participacion], naming: Naming) -> Iterable[Participacion]:
        return super().for_export(records.select_related("concurso", "agrupacion_anio"), naming)

    def export(self, record: Participacion, naming: Naming) -> ExportedRow:
        return {
            **naming.group(record.agrupacion_anio),
            **naming.contest(record.concurso),
            **attributes(record, *RESULT),
        }
