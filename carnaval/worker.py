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
from django.utils.module_loading import import_string

from carnaval.home import SetupError

_SECONDS_IDLE = 1


def work() -> None:
    queues = [import_string(path) for path in settings.JOB_QUEUES]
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
