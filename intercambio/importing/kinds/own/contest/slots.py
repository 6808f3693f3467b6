"""A row of a running order, as it is read: its group, its session, and its place among that session's rows."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, field, replace

from django.utils.translation import gettext as _

from eventos.models import Actuacion, Concurso, Participacion, Sesion
from eventos.rules import ACTUACION_ORDEN, SESION_UNICA
from intercambio.importing.draft import Draft
from intercambio.importing.kinds import references
from intercambio.importing.kinds.again import as_new, deleted_since
from intercambio.importing.kinds.base import Column, comparable, field_columns, later
from intercambio.importing.kinds.own.contest import sessions
from intercambio.importing.kinds.own.contest.sessions import OF_SESSION, When
from intercambio.importing.kinds.row import Row
from intercambio.sheets.errors import InputError

POSITION = "posicion"
# A sheet that has these may be sorted by them.
_RESULTS = ("puntos", "puntuacion", "actuacion_puntuacion", "puesto")


def turn_columns(kind: str) -> list[Column]:
    """The second is for the sheet of refused rows, which keeps each one's place in it."""
    [turn] = field_columns(Actuacion, "orden")
    return later(replace(turn, needs=OF_SESSION), Column(POSITION, turn.read, repeated_in=kind, needs=OF_SESSION))


@dataclass(eq=False, slots=True)
class Slot:
    row: Row
    when: When
    # The slots of its group, and those of its session. Both have this one, and those of refused rows.
    of_group: list["Slot"]
    of_session: list["Slot"] = field(default_factory=list)
    turn: int | None = None
    # Its turn is only its place among the rows.
    is_implied: bool = False
    # The ids of what its row has loaded.
    entry: int = 0
    session: int = 0

    @property
    def is_of_refused_rows(self) -> bool:
        """Such a sheet is only a part of a running order."""
        return POSITION in self.row.headed


def slotted(rows: Callable[[], Iterator[Row]], group: str) -> Iterator[tuple[Row, Slot | None]]:
    """`group` is the column that names it. A sheet with no column for the session has no slots."""
    remaining = rows()
    for first in remaining:
        if set(OF_SESSION).isdisjoint(first.headed):
            yield first, None
            yield from ((row, None) for row in remaining)
        else:
            yield from ((slot.row, slot) for slot in _slots([first, *remaining], group))


def _slots(rows: list[Row], group: str) -> list[Slot]:
    groups: dict[Hashable, list[Slot]] = defaultdict(list)
    slots = []
    for row in rows:
        own = groups[comparable([row.values.get(group, row.number), row.values.get("anio")])]
        slots.append(Slot(row, When.in_row(row), own, turn=row.values.get("orden", row.values.get(POSITION))))
        own.append(slots[-1])
    is_implied = {"orden", POSITION}.isdisjoint(rows[0].headed) and not any(row.pick(*_RESULTS) for row in rows)
    for together in _by_session(slots):
        places: dict[int, int] = {}
        for slot in together:
            slot.of_session = together
            if is_implied and together[0].when.fecha:
                slot.turn = slot.row.position = places.setdefault(id(slot.of_group), len(places) + 1)
                slot.is_implied = True
        _refuse_shared_turns(together)
    _refuse_two_dates(slots)
    return slots


def _contest_in(row: Row) -> Hashable:
    return comparable([row.values.get(name) for name in (*references.OF_CONTEST, "anio")])


def _by_session(slots: list[Slot]) -> Iterator[list[Slot]]:
    """A row whose session cannot be read keeps its place if the rows around it are of one session."""
    found: dict[Hashable, list[list[Slot]]] = defaultdict(list)
    last: list[Slot] = []
    unread: list[Slot] = []
    for slot in slots:
        is_unread = any(error.column in (*OF_SESSION, *references.OF_CONTEST, "anio") for error in slot.row.errors)
        if is_unread or not any(slot.when):
            unread += [slot] * is_unread
            continue
        alike = found[_contest_in(slot.row), slot.when.fecha or slot.when]
        together = next((each for each in reversed(alike) if each[0].when == slot.when), None)
        together = together or next((each for each in reversed(alike) if each[0].when.may_be(slot.when)), None)
        if together is None:
            alike.append(together := [])
        together += [*unread * (together is last), slot]
        last, unread = together, []
    return (together for alike in found.values() for together in alike)


def _refuse_shared_turns(together: list[Slot]) -> None:
    taken: dict[int, Slot] = {}
    for slot in (each for each in together if not (each.row.errors or each.row.stamp)):
        if slot.turn and (first := taken.setdefault(slot.turn, slot)).of_group is not slot.of_group:
            detail = _("La fila %d ya tiene ese turno en la misma sesión.") % first.row.number
            slot.row.errors.append(InputError(ACTUACION_ORDEN.id, detail, column="orden"))


def _refuse_two_dates(slots: list[Slot]) -> None:
    numbered: dict[Hashable, Slot] = {}
    for slot in (each for each in slots if each.when.numero and each.when.fecha and not each.row.errors):
        first = numbered.setdefault((_contest_in(slot.row), slot.when.fase, slot.when.numero), slot)
        if first.when != slot.when and not slot.row.stamp:
            detail = _("La fila %d da otra fecha a la sesión con esta fase y este número.") % first.row.number
            slot.row.errors.append(InputError(SESION_UNICA.id, detail, column="sesion_fecha"))


def performances_of(draft: Draft, entry: Participacion) -> list[Actuacion]:
    return draft.having(Actuacion, "participacion", entry)


def book(slot: Slot, draft: Draft, contest: Concurso, entry: Participacion) -> None:
    """Find or create the row's session. The performance waits for the rest of the sheet."""
    row, when = slot.row, slot.when
    known, values = draft.having(Sesion, "concurso", contest), sessions.session_values(row)
    own = {each.sesion_id for each in performances_of(draft, entry)}
    with as_new(draft):
        if session := sessions.stored_session(known, when, own=own):
            session = draft.update(session, sessions.additions(session, values))
        elif (session := sessions.corrected_session(draft, known, when, own)) is None:
            if draft.past.is_in_bin(Sesion, ("concurso_id", *When._fields), contest.pk, *map(_as_text, when)):
                row.warnings.append(deleted_since(Sesion(**values).short_label))
                return
            session = draft.create(Sesion, {**values, "concurso": contest})
            for notice in () if draft.is_pretending else session.notices():
                row.warnings.append(InputError(notice.code, notice.message, column=f"sesion_{notice.field}"))
    slot.entry, slot.session, row.is_waiting = entry.pk, session.pk, True


def _as_text(part: object) -> str:
    return str(part or "")
