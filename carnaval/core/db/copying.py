"""COPY, at once or in another thread while this one prepares the next rows."""

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import TypeVar

import psycopg
from django.db import DEFAULT_DB_ALIAS, connection, connections

_T = TypeVar("_T")
_Rows = Iterable[Sequence[object]]
# Seconds that the copying thread waits for Python's lock, at each step of each COPY. The usual 5 ms idle the server.
_SWITCH_INTERVAL = 0.0002
_USUAL_INTERVAL = sys.getswitchinterval()


def _copy(session: psycopg.Connection[object], statement: str, rows: _Rows) -> None:
    with session.cursor() as cursor, cursor.copy(statement) as copy:
        for row in rows:
            copy.write_row(row)


class _Queue:
    """After a COPY has failed no other is sent, and every wait raises its error."""

    def __init__(self) -> None:
        self._database = connections[DEFAULT_DB_ALIAS]
        self._thread = ThreadPoolExecutor(1)
        self._last: Future[None] | None = None

    def add(self, statement: str, rows: _Rows) -> None:
        self._last = self._thread.submit(self._send, self._last, statement, list(rows))

    def _send(self, earlier: Future[None] | None, statement: str, rows: _Rows) -> None:
        if earlier:
            earlier.result()
        _copy(self._database.connection, statement, rows)

    def finish(self) -> None:
        if self._last:
            # Windows does not interrupt an endless wait for Ctrl-C.
            while wait([self._last], 0.1).not_done:
                pass
            with self._database.wrap_database_errors:
                self._last.result()

    def before_query(self, execute: Callable[..., _T], *arguments: object) -> _T:
        self.finish()
        return execute(*arguments)

    def close(self) -> None:
        """After an interruption a COPY may be left, waiting for a lock."""
        while self._last and not self._last.done():
            with suppress(psycopg.Error):
                self._database.connection.cancel_safe()
            wait([self._last], 0.1)
        self._thread.shutdown()


_queue: ContextVar[_Queue | None] = ContextVar("copy_queue", default=None)


def copy_rows(table: str, columns: Sequence[str], rows: _Rows) -> None:
    statement = f"COPY {table} ({', '.join(columns)}) FROM STDIN"
    if queue := _queue.get():
        queue.add(statement, rows)
        return
    with connection.cursor(), connection.wrap_database_errors:
        _copy(connection.connection, statement, rows)


@contextmanager
def in_background() -> Iterator[None]:
    """Inside a transaction, `copy_rows` returns at once. The next query, or the block's end, waits and may raise."""
    token = _queue.set(queue := _Queue())
    sys.setswitchinterval(_SWITCH_INTERVAL)
    try:
        with connection.execute_wrapper(queue.before_query):
            try:
                yield
            except Exception:
                queue.finish()
                raise
            queue.finish()
    finally:
        _queue.reset(token)
        sys.setswitchinterval(_USUAL_INTERVAL)
        queue.close()
