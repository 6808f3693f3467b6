"""`change()`: one unit of work on the catalogue, stored whole and valid or not at all."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Protocol, TypeVar, cast

import psycopg
from django.db import DatabaseError, transaction
from django.db.models import ProtectedError
from django.utils.translation import gettext as _

from carnaval.core.db.sql import rows_of
from carnaval.core.rules.definition import CLAUSES
from carnaval.core.rules.protection import protected_by
from carnaval.core.rules.violation import Refusal, Subject, Violation

CONFLICT = "conflicto"


class FollowUp(Protocol):
    """Work that waits until every record of a change is written, and runs before the rules are checked."""

    def run(self) -> None: ...


_F = TypeVar("_F", bound=FollowUp)
_follow_ups: ContextVar[dict[Callable[[], FollowUp], FollowUp] | None] = ContextVar("follow_ups", default=None)

# Called as a change starts. What it returns is called once the rules hold, and may still raise to roll all back.
Overseer = Callable[[], Callable[[], None]]
_overseer: ContextVar[Overseer | None] = ContextVar("overseer", default=None)


@contextmanager
def change() -> Iterator[None]:
    """Run a block in a transaction, and raise `Refusal` if it leaves a rule broken.

    Changes nest. Only the outermost one is checked, so its steps may pass through invalid states,
    and a refusal in any step undoes all of it.
    """
    if in_change():
        with transaction.atomic(savepoint=False), refusals():
            yield
        return
    token = _follow_ups.set({})
    try:
        with refusals(), transaction.atomic():
            overseer = _overseer.get()
            approve = overseer() if overseer else None
            yield
            settle()
            if approve:
                approve()
    finally:
        _follow_ups.reset(token)


@contextmanager
def rehearsal() -> Iterator[None]:
    """Raise what the block would raise as a change, and store nothing."""
    token = _follow_ups.set(None)
    try:
        with transaction.atomic(), overseen_by(None):
            with change():
                yield
            transaction.set_rollback(True)
    finally:
        _follow_ups.reset(token)


@contextmanager
def overseen_by(overseer: Overseer | None) -> Iterator[None]:
    """Each outermost change of the block, but not its rehearsals."""
    token = _overseer.set(overseer)
    try:
        yield
    finally:
        _overseer.reset(token)


def in_change() -> bool:
    return _follow_ups.get() is not None


def follow_up(kind: Callable[[], _F]) -> _F:
    """The current change's one follow-up of this kind."""
    pending = _follow_ups.get()
    assert pending is not None, "A follow-up needs a change()."
    if kind not in pending:
        pending[kind] = kind()
    return cast(_F, pending[kind])


def settle() -> None:
    """Run the follow-ups, and check the rules on the rows written so far."""
    if broken := newly_broken():
        raise Refusal([violation_by(key, pk) for key, pk in broken])


def run_follow_ups() -> None:
    pending = _follow_ups.get() or {}
    while pending:
        pending.pop(next(iter(pending))).run()


def forget_follow_ups() -> None:
    """After a rollback to a savepoint, they are about writes that are gone."""
    (_follow_ups.get() or {}).clear()


def newly_broken() -> list[tuple[str, int]]:
    """Each clause that the writes since the last call have broken, with its offender's id."""
    run_follow_ups()
    return rows_of("SELECT * FROM carnaval_rules_broken(false)")


def violation_by(key: str, pk: int) -> Violation:
    clause = CLAUSES[key]
    offender = clause.model._base_manager.filter(pk=pk).first()
    return clause.violation(Subject.of(offender)) if offender else clause.violation()


@contextmanager
def refusals() -> Iterator[None]:
    """Turn the database's errors about the data into a `Refusal`."""
    try:
        yield
    except ProtectedError as error:
        raise protected_by(error.protected_objects) from error
    except DatabaseError as error:
        violation = _explain(error.__cause__)
        if violation is None:
            raise
        raise Refusal([violation]) from error


def conflict() -> Violation:
    return Violation(
        CONFLICT, _("Otra persona ha cambiado o borrado a la vez un registro relacionado. Inténtelo de nuevo.")
    )


def _explain(error: BaseException | None) -> Violation | None:
    if not isinstance(error, psycopg.Error):
        return None
    # A constraint is named after its clause. A trigger names the rule, and hints at the clause.
    if clause := CLAUSES.get(error.diag.constraint_name or "") or CLAUSES.get(error.diag.message_hint or ""):
        return clause.violation()
    errors = psycopg.errors
    if isinstance(error, errors.DeadlockDetected | errors.SerializationFailure | errors.ForeignKeyViolation):
        return conflict()
    if isinstance(error, errors.LockNotAvailable):
        return Violation(
            CONFLICT, _("Una importación, u otra operación larga, está usando este registro. Inténtelo luego.")
        )
    if isinstance(error, psycopg.DataError | psycopg.IntegrityError | errors.ProgramLimitExceeded):
        cause = error.diag.message_primary or str(error)
        return Violation("invalid", _("La base de datos no admite este valor: %s.") % cause)
    return None
