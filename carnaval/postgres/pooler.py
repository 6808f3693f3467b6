"""Refuses a connection pooler that does not keep sessions. Locks and the history's author belong to the session."""

from collections.abc import Callable

import psycopg

from carnaval.home import SetupError

_Connection = psycopg.Connection[tuple[object, ...]]

_approved: set[str] = set()


def refuse_shared_sessions(connection: _Connection, connect: Callable[[], _Connection]) -> None:
    if (address := connection.info.dsn) in _approved:
        return
    # A pooler makes up the process id that it greets its client with.
    if (first := _session_of(connection)) != connection.info.backend_pid:
        with connect() as other:
            # It lends either the session last used, or each in its turn.
            is_kept = _session_of(connection) == first != _session_of(other) and _session_of(connection) == first
        if not is_kept:
            raise SetupError(
                "La base de datos está detrás de PgBouncer, u otro repartidor de conexiones, en modo «transaction». "
                "Carnaval necesita pool_mode = session, o una conexión directa."
            )
    _approved.add(address)


def _session_of(connection: _Connection) -> object:
    connection.autocommit = True
    return connection.execute("SELECT pg_backend_pid()").fetchall()[0][0]
