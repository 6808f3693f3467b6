"""A bounded set of connections for each web process. A request borrows one, or is told that the server is busy.

Django's own pool lends bare sessions, which would be set up again for each request. It also connects in the
background, to the address that it first read, so a database that is away or on a new port would look like a wait.
"""

import threading
import time
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from queue import Empty, SimpleQueue

import psycopg
from django.db import DEFAULT_DB_ALIAS, DatabaseError, InterfaceError, connections
from django.db.backends.base.base import BaseDatabaseWrapper

from carnaval.outages import Busy

SIZE = 16
MAX_WAITING = 96
_SECONDS_TO_WAIT = 5
# Threads take turns in Python, and each connection keeps plans of its own. So only a few requests start at once, until
# they prove slow, or the next has waited twice that long.
_MAX_QUICK, _SECONDS_QUICK = 2, 0.5
# A machine that is reset closes no socket, so a session is asked whether it lives at least this often.
_SECONDS_TRUSTED = 1


class Pool:
    """First come, first served. Django opens each connection when it is first used, and again if it breaks."""

    def __init__(self, size: int = SIZE, max_waiting: int = MAX_WAITING, seconds: float = _SECONDS_TO_WAIT) -> None:
        self._max_waiting, self._seconds = max_waiting, seconds
        self._lock = threading.Lock()
        self._idle = [_new_connection() for _each in range(size)]
        self._waiting: deque[tuple[SimpleQueue[BaseDatabaseWrapper], float]] = deque()
        self._lent_at: dict[BaseDatabaseWrapper, float] = {}

    @contextmanager
    def lent(self) -> Iterator[None]:
        """The block's queries go through a connection of the pool."""
        own = connections[DEFAULT_DB_ALIAS]
        connections[DEFAULT_DB_ALIAS] = borrowed = self._take()
        try:
            _renew(borrowed)
            yield
        finally:
            connections[DEFAULT_DB_ALIAS] = own
            self._give_back(borrowed)

    def _take(self) -> BaseDatabaseWrapper:
        with self._lock:
            if len(self._waiting) >= self._max_waiting + len(self._idle):
                raise Busy
            turn, since = SimpleQueue[BaseDatabaseWrapper](), time.monotonic()
            self._waiting.append((turn, since))
            self._lend()
        while True:
            with suppress(Empty):
                return turn.get(timeout=min(self._seconds, _SECONDS_QUICK))
            with self._lock:
                is_late = time.monotonic() - since > self._seconds
                self._lend()
                if is_late and turn.empty():
                    self._waiting.remove((turn, since))
                    raise Busy

    def _lend(self) -> None:
        now = time.monotonic()
        quick = sum(now - since < _SECONDS_QUICK for since in self._lent_at.values())
        while self._waiting and self._idle and (quick < _MAX_QUICK or now - self._waiting[0][1] > 2 * _SECONDS_QUICK):
            # The last one used has its plans ready, and the rest get the time to expire.
            self._waiting.popleft()[0].put(lent := self._idle.pop())
            self._lent_at[lent] = now
            quick += 1

    def _give_back(self, borrowed: BaseDatabaseWrapper) -> None:
        if is_spoilt := borrowed.in_atomic_block:
            borrowed.close()
        with self._lock:
            del self._lent_at[borrowed]
            self._idle.append(_new_connection() if is_spoilt else borrowed)
            self._lend()
            for each in (each for idle in self._idle for each in _with_replica(idle)):
                if each.connection is not None and each.close_at is not None and each.close_at < time.monotonic():
                    each.close()


def _new_connection() -> BaseDatabaseWrapper:
    connection = connections.create_connection(DEFAULT_DB_ALIAS)
    connection.inc_thread_sharing()
    return connection


def _with_replica(primary: BaseDatabaseWrapper) -> list[BaseDatabaseWrapper]:
    return [primary, *filter(None, [vars(primary).get("replica")])]


def _renew(connection: BaseDatabaseWrapper) -> None:
    """What Django does between two requests of one thread."""
    with suppress(DatabaseError, InterfaceError):
        connection.close_if_unusable_or_obsolete()
    if time.monotonic() >= vars(connection).get("trusted_until", 0):
        vars(connection)["trusted_until"] = time.monotonic() + _SECONDS_TRUSTED
    elif _is_still_open(connection):
        connection.health_check_done = True


def _is_still_open(connection: BaseDatabaseWrapper) -> bool:
    """With no round trip. A server that ends a session sends the reason, and then closes the socket."""
    if connection.connection is None:
        return False
    try:
        for _each in ("reason", "end"):
            connection.connection.pgconn.consume_input()
    except psycopg.OperationalError:
        return False
    return True
