"""Tells the database who is writing, and by which route."""

import getpass
import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar

from django.db import DatabaseError, InterfaceError, connection
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.transaction import TransactionManagementError

from carnaval.core.db.sql import ask
from carnaval.core.history.models import Via

_ANNOUNCE = "SELECT set_config('carnaval.actor', %s, false), set_config('carnaval.operation', '', true)"

_actor: ContextVar[dict[str, str] | None] = ContextVar("actor", default=None)


@contextmanager
def acting(via: str = "", user: object = None, detail: object = "") -> Iterator[None]:
    """Record the block's writes as operations of their own. What is not given stays as it was."""
    given = {"via": via, "usuario": str(user or ""), "detalle": str(detail)}
    token = _actor.set({**_current(), **{name: _storable(value) for name, value in given.items() if value}})
    try:
        introduce(connection)
        yield
    finally:
        _actor.reset(token)
        # A rollback takes the announcement back too, and a new connection gets its own.
        with suppress(DatabaseError, InterfaceError, TransactionManagementError):
            introduce(connection)


def introduce(connection: BaseDatabaseWrapper, **kwargs: object) -> None:
    with connection.cursor() as cursor:
        cursor.execute(_ANNOUNCE, [json.dumps(_current())])


def current_operation() -> int | None:
    """The operation that this transaction is writing, if it has written anything."""
    return ask("SELECT nullif(current_setting('carnaval.operation', true), '')::bigint")


def _current() -> dict[str, str]:
    return _actor.get() or {"via": Via.PROGRAMA, "usuario": _system_user()}


def _system_user() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):
        return "?"


def _storable(text: str) -> str:
    """A file's name may hold bytes that are no text."""
    return text.encode(errors="replace").decode().replace("\0", "")
