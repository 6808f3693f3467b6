"""The process that runs background jobs, how others know that it does, and the thread that keeps one alive."""

import logging
import os
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from django.conf import settings
from django.db import DatabaseError, InterfaceError, connection, connections
from django.utils.module_loading import import_string

from carnaval import home
from carnaval.core import system
from carnaval.core.db.sql import ask
from carnaval.outages import DATABASE_AWAY, FOLDER_GONE, outage_behind

_SECONDS_IDLE = 1
_MAX_SECONDS_AFTER_FAILURE = 60
_SECONDS_TO_START = 30
_SECONDS_SILENT = 120
# Far longer than the largest import or file takes.
_SECONDS_STUCK = 6 * 3600

# A worker's session holds the first of these locks, and the second while one of its queues fails.
_WORKERS, _PRESENT, _FAILING = 1884, 0, 1
_IS_HELD = """
    SELECT EXISTS (SELECT FROM pg_locks l JOIN pg_stat_activity a USING (pid)
        WHERE locktype = 'advisory' AND (classid, objid, objsubid) = (%s, %s, 2) AND datname = current_database()
            -- Another role's session does not show its times.
            AND coalesce(state_change, now()) > now() - %s * interval '1 second')"""

_log = logging.getLogger(__name__)
_expected_from: float | None = None


def is_present() -> bool:
    """Whether any worker is connected to this database, and neither frozen nor stuck."""
    return bool(ask(_IS_HELD, _WORKERS, _PRESENT, _SECONDS_SILENT))


def is_failing() -> bool:
    return bool(ask(_IS_HELD, _WORKERS, _FAILING, _SECONDS_SILENT))


def expect(*, since: float) -> None:
    """This process serves the archive, so a worker should be running soon after it started."""
    global _expected_from
    _expected_from = since + _SECONDS_TO_START


def is_expected() -> bool:
    return _expected_from is not None and time.monotonic() > _expected_from


class _Queue:
    """One that fails is left alone for a while, and never holds up the others."""

    def __init__(self, path: str) -> None:
        self._path, self._run_next = path, import_string(path)
        self._pause, self._due = 0.0, 0.0
        self.failure = ""
        self.is_kept_out = False

    def take_turn(self) -> bool:
        self.is_kept_out = False
        if time.monotonic() < self._due:
            return False
        try:
            home.check(settings.CARNAVAL_HOME)
            had_work = bool(self._run_next())
        except Exception as error:
            self._note(error)
            return False
        self._pause, self.failure = 0.0, ""
        return had_work

    def _note(self, error: Exception) -> None:
        connections.close_all()
        if outage_behind(error) in (DATABASE_AWAY, FOLDER_GONE):
            # What was cut short is still queued, and the server tells of these itself.
            self.is_kept_out = True
            return
        if self.failure != repr(error):
            _log.exception("%s", self._path)
        self.failure = repr(error)
        self._pause = min(2 * self._pause or _SECONDS_IDLE, _MAX_SECONDS_AFTER_FAILURE)
        self._due = time.monotonic() + self._pause


class _Worker:
    def __init__(self) -> None:
        self._queues = [_Queue(path) for path in settings.JOB_QUEUES]
        self._round_began = time.monotonic()
        self._shown: list[int] | None = None

    def run_round(self) -> bool:
        self._round_began = time.monotonic()
        return any([queue.take_turn() for queue in self._queues])  # noqa: C419 - every queue gets its turn.

    def show_signs(self) -> None:
        is_stuck = time.monotonic() - self._round_began > _SECONDS_STUCK
        is_failing = self._queues[0].is_kept_out or any(queue.failure for queue in self._queues)
        signs = [] if is_stuck else [_PRESENT] + [_FAILING] * is_failing
        locks = "".join(f", pg_advisory_lock_shared({_WORKERS}, {sign})" for sign in signs)
        try:
            ask("SELECT 1" if signs == self._shown else f"SELECT pg_advisory_unlock_all(){locks}")
            self._shown = signs
        except (DatabaseError, InterfaceError, home.SetupError):
            connection.close()
            self._shown = None

    def keep_showing_signs(self) -> None:
        """In a thread, and so on a connection of its own, since a job may go for long without a query."""
        while True:
            self.show_signs()
            time.sleep(_SECONDS_IDLE)


def work() -> None:
    worker = _Worker()
    # The first connection may migrate the database, which no other thread must see half done.
    with suppress(DatabaseError, InterfaceError, home.SetupError):
        connection.ensure_connection()
    threading.Thread(target=worker.keep_showing_signs, daemon=True).start()
    while True:
        if not worker.run_round():
            time.sleep(_SECONDS_IDLE)


@contextmanager
def kept_running() -> Iterator[None]:
    stopping = threading.Event()
    thread = threading.Thread(target=_supervise, args=[stopping], daemon=True)
    thread.start()
    try:
        yield
    finally:
        stopping.set()
        thread.join()


def _supervise(stopping: threading.Event) -> None:
    command = [sys.executable, "-P", "-m", "carnaval", "worker", "--parent", str(os.getpid())]
    pause = 0.0
    while not stopping.wait(pause):
        started = time.monotonic()
        try:
            with system.NO_FORK:
                # Ctrl+C reaches it only through this thread.
                process = subprocess.Popen(command, stdin=subprocess.DEVNULL, **system.detached())
        except OSError as error:
            _log.error("No se puede arrancar el proceso de los trabajos: %s", error)
        else:
            with process:
                while not stopping.wait(_SECONDS_IDLE) and process.poll() is None:
                    pass
                if not stopping.is_set():
                    _log.error("El proceso de los trabajos ha terminado (%s), y se arranca otro.", process.returncode)
                # A job that is cut short stores nothing, and starts again next time.
                process.kill()
        # One that cannot get going must not take the machine over.
        has_worked = time.monotonic() - started > _SECONDS_TO_START
        pause = 0 if has_worked else min(pause + _SECONDS_IDLE, _SECONDS_TO_START / 3)
