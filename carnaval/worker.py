"""The process that runs background jobs, and the thread of `serve` that keeps one alive."""

import os
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from django.conf import settings
from django.db import InterfaceError, OperationalError, connections
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.backends.signals import connection_created
from django.utils.module_loading import import_string

from carnaval.core.db.sql import ask
from carnaval.home import SetupError

_SECONDS_IDLE = 1
_PRESENCE = 1884


def is_present() -> bool:
    """Whether any worker is connected to this database."""
    query = """SELECT EXISTS (SELECT FROM pg_locks l JOIN pg_database d ON d.oid = l.database
        WHERE locktype = 'advisory' AND (classid, objid, objsubid) = (%s, 0, 2) AND datname = current_database())"""
    return bool(ask(query, _PRESENCE))


def _announce(connection: BaseDatabaseWrapper, **kwargs: object) -> None:
    connection.cursor().execute("SELECT pg_advisory_lock_shared(%s, 0)", [_PRESENCE])


def work() -> None:
    queues = [import_string(path) for path in settings.JOB_QUEUES]
    connection_created.connect(_announce)
    while True:
        try:
            if any([run_next() for run_next in queues]):  # noqa: C419 - every queue gets its turn.
                continue
        except (OperationalError, InterfaceError, SetupError):
            # The database is restarting. What was cut short is still queued.
            connections.close_all()
        time.sleep(_SECONDS_IDLE)


@contextmanager
def kept_running() -> Iterator[None]:
    stopping = threading.Event()

    def supervise() -> None:
        # In a session of its own, so that Ctrl+C reaches it only through this thread.
        command = [sys.executable, "-P", "-m", "carnaval", "worker", "--parent", str(os.getpid())]
        while not stopping.is_set():
            with subprocess.Popen(command, stdin=subprocess.DEVNULL, start_new_session=True) as process:
                while not stopping.wait(_SECONDS_IDLE) and process.poll() is None:
                    pass
                # A job that is cut short stores nothing, and starts again next time.
                process.kill()

    thread = threading.Thread(target=supervise, daemon=True)
    thread.start()
    try:
        yield
    finally:
        stopping.set()
        thread.join()
