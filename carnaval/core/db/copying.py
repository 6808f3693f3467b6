"""COPY and the checking of foreign keys, in another thread while this one prepares the next rows."""

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import closing, contextmanager, suppress
from contextvars import ContextVar
from functools import partial
from typing import TypeVar

import psycopg
from django.db import DEFAULT_DB_ALIAS, connection, connections

_T = TypeVar("_T")
_Rows = Iterable[Sequence[object]]
_Work = Callable[[psycopg.Connection[object]], object]
# Seconds that the copying thread waits for Python's lock, at each step of each COPY. The usual 5 ms idle the server.
_SWITCH_INTERVAL = 0.0002
_USUAL_INTERVAL = sys.getswitchinterval()
# Only of the tables that have new rows: each row's check looks through all the names that were given.
_CHECK_KEYS = """
    DO $$
    DECLARE
        keys text := (SELECT string_agg(quote_ident(conname), ', ') FROM pg_constraint
            WHERE contype = 'f' AND condeferred AND pg_stat_get_xact_tuples_inserted(conrelid) > 0);
    BEGIN
        IF keys <> '' THEN
            EXECUTE format('SET CONSTRAINTS %1$s IMMEDIATE; SET CONSTRAINTS %1$s DEFERRED', keys);
        END IF;
    END $$"""


def _copy(statement: str, rows: _Rows, session: psycopg.Connection[object]) -> None:
    with session.cursor() as cursor, cursor.copy(statement) as copy:
        for row in rows:
            copy.write_row(row)


class Queue:
    """After a statement has failed no other is sent, and every wait raises its error."""

    def __init__(self) -> None:
        self._database = connections[DEFAULT_DB_ALIAS]
        self._thread = ThreadPoolExecutor(1)
        self._last: Future[None] | None = None

    def check_foreign_keys(self) -> None:
        """Those of new rows, ahead of the commit. Nobody can delete what they point to, from then on."""
        self.add(lambda session: session.execute(_CHECK_KEYS))

    def add(self, work: _Work) -> None:
        self._last = self._thread.submit(self._send, self._last, work)

    def _send(self, earlier: Future[None] | None, work: _Work) -> None:
        if earlier:
            earlier.result()
        work(self._database.connection)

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
        """After an interruption a statement may be left, waiting for a lock."""
        while self._last and not self._last.done():
            with suppress(psycopg.Error):
                self._database.connection.cancel_safe()
            wait([self._last], 0.1)
        self._thread.shutdown()


_queue: ContextVar[Queue | None] = ContextVar("copy_queue", default=None)


def copy_rows(table: str, columns: Sequence[str], rows: _Rows) -> None:
    statement = f"COPY {table} ({', '.join(columns)}) FROM STDIN"
    if queue := _queue.get():
        queue.add(partial(_copy, statement, list(rows)))
        return
    with connection.cursor(), connection.wrap_database_errors:
        _copy(statement, rows, connection.connection)


@contextmanager
def queueing() -> Iterator[Queue]:
    """Inside a transaction. The next query, or the block's end, waits for what is added and may raise."""
    with closing(Queue()) as queue, connection.execute_wrapper(queue.before_query):
        try:
            yield queue
        except Exception:
            queue.finish()
            raise
        queue.finish()


@contextmanager
def in_background() -> Iterator[None]:
    """`copy_rows` returns at once, as in `queueing`."""
    sys.setswitchinterval(_SWITCH_INTERVAL)
    try:
        with queueing() as queue:
            token = _queue.set(queue)
            try:
                yield
            finally:
                _queue.reset(token)
    finally:
        sys.setswitchinterval(_USUAL_INTERVAL)
