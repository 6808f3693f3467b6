"""Answers visitors from a streaming replica, when it has everything that the primary has committed.

The replica stands in for the request's usual connection, so plain SQL goes there as well as the ORM's.
"""

import select
import time
from collections.abc import Callable
from contextlib import suppress

import psycopg
from django.conf import settings
from django.core.exceptions import MiddlewareNotUsed
from django.db import DEFAULT_DB_ALIAS, DatabaseError, InterfaceError, connections
from django.db.backends.base.base import BaseDatabaseWrapper
from django.http import HttpRequest, HttpResponse

from carnaval.core.cache.token import is_current_sql
from carnaval.core.db.sql import ask
from carnaval.home import SetupError

_View = Callable[[HttpRequest], HttpResponse]

# A harvest must wait for commits under way, an export is read after its view has returned, and the feed writes.
_PRIMARY_ONLY = ("/admin/", "/healthz", "/oai", "/api/v1/exportar/", "/api/v1/cambios/")
_SECONDS_TO_ANSWER = 1
_SECONDS_LEFT_ALONE = 10

_down_until = 0.0


def read_from_replica(get_response: _View) -> _View:
    if not settings.DATABASE_REPLICA:
        raise MiddlewareNotUsed

    def middleware(request: HttpRequest) -> HttpResponse:
        if not (is_public_read(request) and _is_up_to_date(vars(request).get("cache_token", ""))):
            return get_response(request)
        primary, replica = connections[DEFAULT_DB_ALIAS], _connection()
        connections[DEFAULT_DB_ALIAS], replica.errors_occurred = replica, False
        try:
            response = get_response(request)
        finally:
            connections[DEFAULT_DB_ALIAS] = primary
        if response.status_code < 500 or not (replica.errors_occurred or replica.connection is None):
            return response
        _give_up()
        return get_response(request)

    return middleware


def is_public_read(request: HttpRequest) -> bool:
    """A visitor's, whose answer depends only on what has been committed."""
    is_visitor = "HTTP_AUTHORIZATION" not in request.META and settings.SESSION_COOKIE_NAME not in request.COOKIES
    return is_visitor and request.method in ("GET", "HEAD") and not request.path.startswith(_PRIMARY_ONLY)


def require_token(request: HttpRequest, token: str) -> None:
    """Its answer will be kept. A replica may lack a commit that was not flushed, or have another date."""
    vars(request)["cache_token"] = token


def is_down() -> bool:
    return bool(settings.DATABASE_REPLICA) and _is_up_to_date() is None


def _connection() -> BaseDatabaseWrapper:
    """Each connection to the primary keeps one, so the pool bounds these too."""
    primary = connections[DEFAULT_DB_ALIAS]
    if "replica" not in vars(primary):
        options = primary.settings_dict | (settings.DATABASE_REPLICA or {})
        vars(primary)["replica"] = replica = type(primary)(options, DEFAULT_DB_ALIAS)
        replica.inc_thread_sharing()
    return vars(primary)["replica"]


def _is_up_to_date(token: str = "") -> bool | None:
    """None if it does not answer, or is no replica."""
    if time.monotonic() < _down_until:
        return None
    committed = ask("SELECT pg_current_wal_flush_lsn()::text")
    with suppress(DatabaseError, InterfaceError, SetupError, psycopg.Error):
        is_same = f"({is_current_sql(token)}) IS TRUE" if token else "true"
        is_fit = f"pg_last_wal_replay_lsn() >= '{committed}' AND {is_same}"
        answer = _ask_briefly(f"SELECT {is_fit} WHERE pg_is_in_recovery()")
        if answer is not None:
            return answer == b"t"
    _give_up()
    return None


def _ask_briefly(query: str) -> bytes | None:
    """A replica that hangs would keep an ordinary query waiting for ever."""
    _connection().ensure_connection()
    session = _connection().connection.pgconn
    session.send_query(query.encode())
    while session.is_busy():
        if not select.select([session.socket], [], [], _SECONDS_TO_ANSWER)[0]:
            return None
        session.consume_input()
    results = list(iter(session.get_result, None))
    return results[0].get_value(0, 0) if results[0].ntuples else None


def _give_up() -> None:
    global _down_until
    _down_until = time.monotonic() + _SECONDS_LEFT_ALONE
    with suppress(DatabaseError, InterfaceError):
        _connection().close()
