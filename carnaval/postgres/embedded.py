"""Shares one embedded server among commands: the first in starts it, and the last out stops it.

Each process holds a read lock for as long as it lives. The system releases the lock of a killed
process, so there is no count of users to go wrong.
"""

import atexit
import os
import threading
from pathlib import Path

from fasteners import InterProcessLock, InterProcessReaderWriterLock

from carnaval import home
from carnaval.outages import outage_behind
from carnaval.postgres.cluster import HOST, Cluster

_threads = threading.Lock()
# By process too: a forked worker inherits this dictionary, but not the locks.
_leases: dict[tuple[int, Path], InterProcessReaderWriterLock] = {}


def attach(data_folder: Path) -> dict[str, str]:
    """Make sure that the server runs, and return the database settings that reach it."""
    key = (os.getpid(), data_folder)
    try:
        with _threads, InterProcessLock(home.lock_file(data_folder, "control")):
            if key not in _leases:
                _leases[key] = InterProcessReaderWriterLock(home.lock_file(data_folder, "users"))
                _leases[key].acquire_read_lock()
                atexit.register(detach, data_folder)
            cluster = Cluster(data_folder)
            return {"HOST": HOST, "PORT": str(cluster.ensure_running()), "PASSWORD": cluster.password}
    except OSError as error:
        if outage_behind(error):
            raise home.DiskFull(
                f"El disco de «{data_folder}» está lleno. Libere espacio fuera de esa carpeta."
            ) from error
        raise home.SetupError(f"No se puede usar la carpeta de datos «{data_folder}»: {error}") from error


def detach(data_folder: Path) -> None:
    lease = _leases.pop((os.getpid(), data_folder), None)
    if lease is None or not data_folder.exists():
        return
    with InterProcessLock(home.lock_file(data_folder, "control")):
        lease.release_read_lock()
        if lease.acquire_write_lock(blocking=False):
            try:
                Cluster(data_folder).stop()
            except PermissionError:
                pass  # Another user's database, which `attach` refused to start.
            finally:
                lease.release_write_lock()
