"""A row is a group's performance in one session."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from eventos.models import Actuacion, Concurso, Participacion, Sesion
from intercambio.importing.draft import Draft
from intercambio.importing.kinds import references
from intercambio.importing.kinds.again import deleted_since
from intercambio.importing.kinds.base import Amendment, Kind, NotAppliedError, attributes, field_columns, filled
from intercambio.importing.kinds.naming import Naming
from intercambio.importing.kinds.own.contest import sessions, slots
from intercambio.importing.kinds.own.contest.running_order import RunningOrder
from intercambio.importing.kinds.own.contest.sessions import OF_SESSION, PREFIX, When
from intercambio.importing.kinds.own.events import entry_in
from intercambio.importing.kinds.row import Cells, ExportedRow, Row, RowKey

_NAMING = (*references.OF_GROUP, *references.OF_CONTEST, *OF_SESSION)


class Actuaciones(Kind[Actuacion]):
    name, model = "actuaciones", Actuacion
    columns = [
        *references.GROUP_COLUMNS,
        *references.CONTEST_COLUMNS,
        *(replace(each, labels=(*each.labels, each.name.removeprefix(PREFIX))) for each in sessions.SESSION_COLUMNS),
        *slots.turn_columns(name),
        replace(field_columns(Actuacion, "puntuacion")[0], labels=("puntos", "actuacion_puntuacion")),
    ]
    identifying = [("agrupacion",), ("concurso",), OF_SESSION]
    signs = [*({"agrupacion", name} for name in OF_SESSION), {"agrupacion", "fecha", "orden"}]
    is_later = True
    # It is known by its group and its session, and by what the history says of them.
    is_remembered = False
    dated_by = "sesion_fecha"

    def key(self, values: Cells) -> RowKey:
        return {name: values.get(name) for name in _NAMING}

    def prepare(self, rows: Callable[[], Iterator[Row]]) -> Iterator[Row]:
        for row, slot in slots.slotted(rows, "agrupacion"):
            row.context = slot
            yield row

    def load(self, row: Row, draft: Draft) -> None:
        year = references.group(row, draft)
        contest = references.contest(row, draft, year.anio, year.categoria)
        if (entry := entry_in(draft, year, contest)) is None:
            if draft.past.is_in_bin(Participacion, ("agrupacion_anio_id", "concurso_id"), year.pk, contest.pk):
                row.warnings.append(deleted_since())
                return
            entry = draft.create(Participacion, {"agrupacion_anio": year, "concurso": contest})
        slots.book(row.context, draft, contest, entry)

    def finish(self, rows: list[Row], draft: Draft) -> None:
        order = RunningOrder([row.context for row in rows], draft, "puntuacion")
        order.store()
        for slot, performance in order.performances.items():
            slot.row.describes(performance, is_new=slot in order.created)

    def amend(self, name: str, row: Row, draft: Draft, record: Actuacion) -> Amendment:
        if name not in _NAMING:
            return super().amend(name, row, draft, record)
        filled(row, "agrupacion")
        if not row.pick(*OF_SESSION):
            raise NotAppliedError(_("una actuación necesita la fase, la fecha o el número de su sesión."))
        year = references.group(row, draft)
        contest = references.existing_contest(row, draft, year.anio)
        session, entry = _session(row, draft, contest), entry_in(draft, year, contest)
        entry = entry or draft.create(Participacion, {"agrupacion_anio": year, "concurso": contest})
        return record, {"participacion": entry, "sesion": session}

    def for_export(self, records: QuerySet[Actuacion], naming: Naming) -> Iterable[Actuacion]:
        related = records.select_related("participacion__agrupacion_anio", "sesion__concurso")
        order = ("sesion__concurso_id", "sesion__fecha", "sesion__numero", "sesion_id", "orden", "pk")
        return related.order_by(*order).iterator(chunk_size=1000)

    def export(self, record: Actuacion, naming: Naming) -> ExportedRow:
        return {
            **naming.group(record.participacion.agrupacion_anio),
            **naming.contest(record.sesion.concurso),
            **{PREFIX + part: value for part, value in attributes(record.sesion, *When._fields).items()},
            **attributes(record, "orden", "puntuacion"),
        }


def _session(row: Row, draft: Draft, contest: Concurso) -> Sesion:
    """An edited cell sends the group to another session, and never changes the one that others share."""
    found = sessions.stored_session(draft.having(Sesion, "concurso", contest), When.in_row(row))
    if found and not When.in_row(row).describes(When.of(found)):
        raise NotAppliedError(_("así cambiaría la sesión «%s» entera. Hágalo en su hoja o ficha.") % found.short_label)
    return found or draft.create(Sesion, {**sessions.session_values(row), "concurso": contest})
