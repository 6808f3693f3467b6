"""Stores the performances of a whole sheet at once: which have moved, and in what order, takes all its rows to tell."""

from collections import defaultdict
from typing import TypeVar

from django.utils.translation import gettext as _

from eventos.models import Actuacion, Participacion, Sesion
from eventos.rules import ACTUACION_ORDEN
from intercambio.importing.draft import Draft
from intercambio.importing.draft.edits import Edit, Outcome
from intercambio.importing.draft.records import by_id
from intercambio.importing.kinds.again import deleted_since, finishing
from intercambio.importing.kinds.own.contest.sessions import When
from intercambio.importing.kinds.own.contest.slots import Slot, performances_of
from intercambio.importing.kinds.twins import DOUBTFUL
from intercambio.sheets.errors import InputError

_R = TypeVar("_R", Participacion, Sesion)

_UNPLACED = "turno-desconocido"


class RunningOrder:
    """`score` is the column of a performance's own."""

    def __init__(self, slots: list[Slot], draft: Draft, score: str) -> None:
        self._slots, self._draft, self._score = slots, draft, score
        self.performances: dict[Slot, Actuacion] = {}
        self.created: set[Slot] = set()
        # What the sheet says, by the id of the session and by that of the entry.
        self._of_session: dict[int, list[Slot]] = defaultdict(list)
        self._of_entry: dict[int, list[Slot]] = defaultdict(list)
        for slot in slots:
            self._of_session[slot.session].append(slot)
            self._of_entry[slot.entry].append(slot)
        # By the id of the session: how many performances have left it.
        self._left: dict[int, int] = defaultdict(int)
        # The stored performances that a row describes, and whether any is where its row says.
        self._taken: set[Actuacion] = set()
        self._is_version = False

    def store(self) -> None:
        self._draft.look_ahead(self._slots, self._read)
        for slot in self._slots:
            if stored := next((each for each in self._own(slot) if each.sesion_id == slot.session), None):
                self.performances[slot] = stored
        self._is_version = bool(self.performances)
        self._taken = set(self.performances.values())
        moves = {slot: self._moved(slot) for slot in self._slots if slot not in self.performances}
        for slot, performance in moves.items():
            if performance:
                self.performances[slot] = performance
                self._left[performance.sesion_id] += self._may_move(slot, performance)
        # All are weighed before any is written, since a move changes two sessions.
        plans = {session: self._plan(session, slots) for session, slots in self._of_session.items()}
        for session, (turns, is_restated) in plans.items():
            self._write(session, turns, is_restated=is_restated)
        self._tell_of_implied_order([slot for turns, _is in plans.values() for slot, turn in turns.items() if turn])
        emptied = [self._session(pk) for pk in self._left if not self._in(pk)]
        self._draft.delete(*(session for session in emptied if session.numero is None))

    def _read(self, slot: Slot) -> None:
        draft = self._draft
        draft.get(Sesion, slot.session)
        for performance in (*self._own(slot), *self._in(slot.session)):
            draft.get(Sesion, performance.sesion_id)
            self._in(performance.sesion_id)
            draft.past.steps(performance, "orden")

    def _own(self, slot: Slot) -> list[Actuacion]:
        return performances_of(self._draft, _stored(Participacion, slot.entry))

    def _in(self, session: int) -> list[Actuacion]:
        return self._draft.having(Actuacion, "sesion", _stored(Sesion, session))

    def _session(self, pk: int) -> Sesion:
        return self._draft.get(Sesion, pk) or by_id(Sesion, pk)

    def _moved(self, slot: Slot) -> Actuacion | None:
        """The group's performance in a session where the sheet no longer has it, if that is this one."""
        free = [each for each in self._own(slot) if each not in self._taken]
        found = [each for each in free if not self._may_move(slot, each)]
        found = found or [each for each in free if self._is_the_same(slot, each)]
        self._taken.update(found[:1])
        if not found and not slot.when.fase and (doubtful := list(filter(self._is_from_this_file, free))):
            detail = _("Sigue actuando también en «%s». Si solo ha cambiado de día, borre esa actuación.")
            label = self._session(doubtful[0].sesion_id).short_label
            slot.row.warnings.append(InputError(DOUBTFUL, detail % label, column="sesion_fecha"))
        return found[0] if found else None

    def _may_move(self, slot: Slot, performance: Actuacion) -> bool:
        """Not back to the session that someone took it out of."""
        steps = self._draft.past.steps(performance, "sesion")
        return not (steps and steps[0].is_by_hand and steps[0].before == slot.session)

    def _is_from_this_file(self, performance: Actuacion) -> bool:
        return self._draft.past.was_loaded_from(performance, self._draft.edits.file)

    def _is_the_same(self, slot: Slot, performance: Actuacion) -> bool:
        old, new = (When.of(self._session(pk)) for pk in (performance.sesion_id, slot.session))
        if any(each.row.errors and each.when.fase in ("", old.fase) for each in slot.of_group):
            # It may be the one of a row that was refused.
            return False
        if old.fase and new.fase:
            # A group performs once in each phase, and a row with only the phase does not undo a date.
            return old.fase == new.fase and bool(new.fecha or new.numero or not (old.fecha or old.numero))
        if slot.is_of_refused_rows:
            return False
        # With no phases, a later round looks just like a change of day, unless the sheet says the old day again.
        others = [each.participacion_id for each in self._in(performance.sesion_id) if each != performance]
        if performance.sesion_id in self._of_session:
            return 2 * sum(entry in self._of_entry for entry in others) >= len(others)
        is_whole = all(any(each.session == slot.session for each in self._of_entry.get(pk, ())) for pk in others)
        return is_whole and (self._is_version or self._is_from_this_file(performance))

    def _plan(self, session: int, slots: list[Slot]) -> tuple[dict[Slot, int | None], bool]:
        """The turn that each row is to give, and whether the sheet says the whole session again."""
        turns = {slot: slot.turn for slot in slots if self._belongs(slot)}
        placed = [each for each in self._in(session) if each.orden]
        unlisted = [each for each in placed if each not in self._taken]
        refused = sum(bool(each.row.errors) for each in slots[0].of_session)
        is_restated = 2 * (len(unlisted) - refused) <= len(placed) and not slots[0].is_of_refused_rows
        if unlisted and slots[0].is_implied:
            stored = [each.orden if (each := self.performances.get(slot)) in placed and each else 0 for slot in turns]
            is_as_stored = all(stored) and stored == sorted(filter(None, stored)) and not self._left.get(session)
            if is_as_stored or not is_restated:
                # Its rows are only some of the session's, so their places are not its turns.
                return dict.fromkeys(turns), False
        return turns, is_restated

    def _belongs(self, slot: Slot) -> bool:
        """Whether the row's performance is to be in the row's session. Otherwise the row is told why not."""
        if (performance := self.performances.get(slot)) is None:
            if self._draft.past.is_in_bin(Actuacion, ("participacion_id", "sesion_id"), slot.entry, slot.session):
                slot.row.warnings.append(deleted_since(self._session(slot.session).short_label))
                return False
        elif performance.sesion_id != slot.session and not self._may_move(slot, performance):
            detail = _("Esta actuación se pasó después a «%s», y se deja ahí.")
            label = self._session(performance.sesion_id).short_label
            slot.row.warnings.append(InputError("correccion-conservada", detail % label, column="sesion_fecha"))
            return False
        return True

    def _write(self, session: int, turns: dict[Slot, int | None], *, is_restated: bool) -> None:
        turned = {self.performances.get(slot) for slot, turn in turns.items() if turn}
        leaving = {each for each in self._in(session) if each in self._taken and not self._stays(each)}
        holders = {each.orden: each for each in self._in(session) if each not in turned and each not in leaving}
        settled: dict[int | None, Slot] = {}
        # A turn that someone has corrected may be kept, and then no other row can have it.
        for slot in sorted(turns, key=lambda each: not self._was_reordered(each)):
            with finishing(slot.row, self._draft):
                if (turn := turns[slot]) in settled and turn:
                    detail = _("El turno %(turn)d es de la agrupación de la fila %(row)d. Esta queda sin turno.")
                    details = {"turn": turn, "row": settled[turn].row.number}
                    slot.row.warnings.append(InputError(_UNPLACED, detail % details, column="orden"))
                    self._save(slot, {"orden": None})
                    continue
                if turn and turn in holders:
                    self._displace(slot, holders[turn], is_restated=is_restated)
                performance = self._save(slot, {"orden": turn} if turn else {})
                if turn:
                    settled[performance.orden] = slot
                elif slot.is_implied and performance.orden is None:
                    detail = _("La hoja solo trae una parte de esta sesión: escriba el turno en una columna «orden».")
                    slot.row.warnings.append(InputError(_UNPLACED, detail))

    def _stays(self, performance: Actuacion) -> bool:
        slots = self._of_entry[performance.participacion_id]
        slot = next(each for each in slots if self.performances.get(each) == performance)
        return slot.session == performance.sesion_id or not self._may_move(slot, performance)

    def _was_reordered(self, slot: Slot) -> bool:
        performance = self.performances.get(slot)
        return bool(performance and any(step.is_by_hand for step in self._draft.past.steps(performance, "orden")[:1]))

    def _displace(self, slot: Slot, holder: Actuacion, *, is_restated: bool) -> None:
        details = {"turn": holder.orden, "group": holder.participacion.agrupacion_anio.nombre}
        if not is_restated:
            detail = _("«%(group)s» ya tiene el turno %(turn)d en esa sesión. Escriba otro, o cargue la sesión entera.")
            raise InputError(ACTUACION_ORDEN.id, detail % details, column="orden")
        detail = _("«%(group)s» tenía el turno %(turn)d, y sigue en la sesión sin turno. Si no actuó, quítela de ella.")
        slot.row.warnings.append(InputError(_UNPLACED, detail % details, column="orden"))
        slot.row.turn.edits.append(Edit(holder, "orden", holder.orden, None, Outcome.REPLACED))
        self._draft.follow(holder, {"orden": None})

    def _save(self, slot: Slot, values: dict[str, object]) -> Actuacion:
        draft, session = self._draft, self._session(slot.session)
        if self._score in slot.row.values:
            values["puntuacion"] = slot.row.values[self._score]
        entry = _stored(Participacion, slot.entry)
        # Two rows may call one group by two of its names.
        twin = next((each for each in self._own(slot) if each.sesion_id == slot.session), None)
        if (performance := self.performances.get(slot) or twin) is None:
            performance = draft.create(Actuacion, {**values, "participacion": entry, "sesion": session})
            self.created.add(slot)
        elif performance.sesion_id == slot.session:
            draft.update(performance, values)
        else:
            # Its turn was among other groups.
            place = {"sesion": session, "orden": values.pop("orden", None)}
            slot.row.turn.edits.append(Edit(performance, "sesion", performance.sesion_id, session.pk, Outcome.REPLACED))
            draft.follow(performance, place)
            draft.update(performance, values)
        self.performances[slot] = performance
        return performance

    def _tell_of_implied_order(self, turned: list[Slot]) -> None:
        if first := min((each.row for each in turned if each.is_implied), key=lambda row: row.number, default=None):
            detail = _("La hoja no tiene columna «orden»: el turno de cada agrupación en su sesión es el de las filas.")
            first.warnings.append(InputError("orden-de-las-filas", detail))


def _stored(model: type[_R], pk: int) -> _R:
    """Unlike a new record, one about which the database may know something."""
    record = by_id(model, pk)
    record._state.adding = False
    return record
