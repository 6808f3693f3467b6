"""A row is a session of a contest. Other kinds find their sessions here too."""

from collections.abc import Callable, Container, Iterable, Iterator
from dataclasses import replace
from datetime import date
from typing import NamedTuple, Self

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from carnaval.core.text import fold
from eventos.models import Concurso, Sesion
from eventos.rules import SESION_UNICA
from intercambio.importing.draft import Draft
from intercambio.importing.draft.records import by_id
from intercambio.importing.kinds import references
from intercambio.importing.kinds.base import (
    Amendment,
    Kind,
    at_most_one,
    attributes,
    field_columns,
    later,
)
from intercambio.importing.kinds.naming import Naming
from intercambio.importing.kinds.own.events import OF_ITS_CONTEST, amend_contest, phase_name, with_plain_phase
from intercambio.importing.kinds.row import Cells, ExportedRow, Row, RowKey
from intercambio.sheets.errors import InputError

PREFIX = "sesion_"
_PARTS = ("fase", "fecha", "numero")
SESSION_COLUMNS = later(
    *(
        replace(column, labels=(f"{part} de la sesión",))
        for part, column in zip(_PARTS, with_plain_phase(field_columns(Sesion, *_PARTS, prefix=PREFIX)), strict=True)
    )
)
OF_SESSION = tuple(column.name for column in SESSION_COLUMNS)
# These phases take one evening, so their name is enough.
_OF_ONE_SESSION = ("final", "gran final")


class When(NamedTuple):
    """What a row says of its session, or what a session says of itself. The phase is folded."""

    fase: str
    fecha: date | None
    numero: int | None

    @classmethod
    def in_row(cls, row: Row, prefix: str = PREFIX) -> Self:
        phase, day, number = (row.values.get(prefix + part) for part in _PARTS)
        return cls(fold(phase or ""), day, number)

    @classmethod
    def of(cls, session: Sesion) -> Self:
        return cls(fold(phase_name(session.fase)), session.fecha, session.numero)

    def describes(self, other: "When") -> bool:
        """The other says all that this does."""
        return all(own == theirs for own, theirs in zip(self, other, strict=True) if own)

    def may_be(self, other: "When") -> bool:
        """They share a date or a number, and contradict each other in nothing."""
        both = [(own, theirs) for own, theirs in zip(self, other, strict=True) if own and theirs]
        return all(own == theirs for own, theirs in both) and any(not isinstance(own, str) for own, _theirs in both)


def session_values(row: Row, prefix: str = PREFIX) -> dict[str, object]:
    return {part: row.values[prefix + part] for part in _PARTS if prefix + part in row.values}


def additions(session: Sesion, values: dict[str, object]) -> dict[str, object]:
    """The phase only identifies a session that has it, however it is written."""
    return {part: value for part, value in values.items() if not (part == "fase" and session.fase)}


def stored_session(sessions: list[Sesion], when: When, prefix: str = PREFIX, own: Container[int] = ()) -> Sesion | None:
    """Among those of one contest. `own` are the ids of those in which the row's group performs."""
    stored = {session: When.of(session) for session in sessions}
    if exact := [session for session, its in stored.items() if its == when]:
        return exact[0]
    if when.fecha or when.numero:
        found = [session for session, its in stored.items() if when.may_be(its)]
    else:
        found = [session for session, its in stored.items() if its.fase == when.fase]
        is_single = len(found) == 1 and when.fase in _OF_ONE_SESSION
        found = [session for session in found if is_single or session.pk in own]
    if not found and when.numero:
        found = [session for session, its in stored.items() if its._replace(fecha=when.fecha) == when]
        if found and not when.fase and prefix:
            detail = _("La sesión con ese número es de otro día. Si esta es otra, escriba su fase.")
            raise InputError(SESION_UNICA.id, detail, column=f"{prefix}numero")
    found = [session for session in found if session.pk in own] or found
    given = [part for part in _PARTS if getattr(when, part)]
    missing = next((prefix + part for part in reversed(_PARTS) if part not in given), "")
    return at_most_one(found, prefix + given[-1], ", ".join(str(part) for part in when if part), missing)


def corrected_session(draft: Draft, sessions: list[Sesion], when: When, own: Container[int] = ()) -> Sesion | None:
    """One that was as the row says until someone corrected it."""
    for session in sessions:
        held = (_held(draft, session, part) for part in _PARTS)
        was_so = all(part in values for part, values in zip(when, held, strict=True) if part)
        is_ours = session.pk in own or draft.past.was_loaded_from(session, draft.edits.file)
        if was_so and is_ours and not when.describes(When.of(session)):
            return session
    return None


def _held(draft: Draft, session: Sesion, part: str) -> set[object]:
    before = (step.before for step in draft.past.steps(session, part) if step.is_by_hand)
    return {fold(phase_name(value)) if isinstance(value, str) else value for value in (getattr(session, part), *before)}


class Sesiones(Kind[Sesion]):
    name, model = "sesiones", Sesion
    columns = [
        *references.CONTEST_COLUMNS,
        *field_columns(Concurso, "anio", "categoria"),
        *with_plain_phase(field_columns(Sesion, *_PARTS)),
    ]
    identifying = [("concurso",), ("anio",), _PARTS]
    signs = [{"concurso", "fecha"}, {"concurso", "fase", "numero"}]
    is_later = True
    dated_by = "fecha"

    def key(self, values: Cells) -> RowKey:
        own = ("fase", "numero" if "numero" in values else "fecha")
        return {name: values.get(name) for name in (*references.OF_CONTEST, "anio", *own)}

    def prepare(self, rows: Callable[[], Iterator[Row]]) -> Iterator[Row]:
        """A session that one row names exactly is not the one that another describes in part."""
        named = {(row.values.get("anio"), When.in_row(row, "")) for row in rows()}
        for row in rows():
            row.context = named
            yield row

    def load(self, row: Row, draft: Draft) -> None:
        values, when, stored = session_values(row, ""), When.in_row(row, ""), self.known(row)
        if stored is None:
            year = row.values["anio"]
            contest = values["concurso"] = references.contest(row, draft, year, row.values.get("categoria"))
            sessions = [
                each
                for each in draft.having(Sesion, "concurso", contest)
                if (its := When.of(each)) == when or (year, its) not in row.context
            ]
            stored = stored_session(sessions, when, "")
            if stored is None and (stored := corrected_session(draft, sessions, when)):
                values = {}
        else:
            # Its notices read the contest.
            stored.concurso = draft.get(Concurso, stored.concurso_id) or by_id(Concurso, stored.concurso_id)
            # The rest is its key, and so is as it was loaded.
            values = row.pick("fecha") if "numero" in values else {}
        self.save(row, draft, stored, additions(stored, values) if stored else values)

    def amend(self, name: str, row: Row, draft: Draft, record: Sesion) -> Amendment:
        if name in OF_ITS_CONTEST:
            return amend_contest(name, row, draft, record)
        return super().amend(name, row, draft, record)

    def for_export(self, records: QuerySet[Sesion], naming: Naming) -> Iterable[Sesion]:
        return super().for_export(records.select_related("concurso"), naming)

    def export(self, record: Sesion, naming: Naming) -> ExportedRow:
        contest = {**naming.contest(record.concurso), **attributes(record.concurso, "anio", "categoria")}
        return {**contest, **attributes(record, *_PARTS)}
