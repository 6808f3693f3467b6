"""Shares one embedded server among commands: the first in starts it, and the last out stops it.

Each process holds a read lock for as long as it lives. The system releases the lock of a killed
process, so there is no count of users to go wrong.
"""

import atexit
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

import psutil
from fasteners import InterProcessLock, InterProcessReaderWriterLock

from carnaval import home
from carnaval.outages import outage_behind
from carnaval.postgres import programs
from carnaval.postgres.cluster import HOST, Cluster
from carnaval.postgres.waiting import announced


@dataclass
class _Lease:
    lock: InterProcessReaderWriterLock
    address: dict[str, str] = field(default_factory=dict)


_threads = threading.Lock()
# By process too: a forked worker inherits this dictionary, but not the locks.
_leases: dict[tuple[int, Path], _Lease] = {}
# As long as the holder of the control lock may take over a recovery.
_seconds_for_turn = 660


def wait_at_most(seconds: int) -> None:
    """For a web process, whose requests must not pile up behind one that is starting the server."""
    global _seconds_for_turn
    _seconds_for_turn = seconds


def attach(data_folder: Path) -> dict[str, str]:
    """Make sure that the server runs, and return the database settings that reach it."""
    key, cluster = (os.getpid(), data_folder), Cluster(data_folder)
    try:
        home.check(data_folder)
        if (lease := _leases.get(key)) and lease.address and _is_unchanged(lease, cluster):
            return lease.address
        programs.installed_bin()
        with _turn(data_folder):
            if key not in _leases:
                _leases[key] = _Lease(InterProcessReaderWriterLock(home.lock_file(data_folder, "users")))
                _leases[key].lock.acquire_read_lock()
                atexit.register(detach, data_folder)
            lease = _leases[key]
            lease.address = _address(cluster, cluster.ensure_running())
            return lease.address
    except OSError as error:
        if outage_behind(error):
            raise home.DiskFull(
                f"El disco de «{data_folder}» está lleno. Libere espacio fuera de esa carpeta."
            ) from error
        raise home.SetupError(f"No se puede usar la carpeta de datos «{data_folder}»: {error}") from error


def detach(data_folder: Path) -> None:
    if not (lease := _leases.pop((os.getpid(), data_folder), None)):
        return
    # Another user's database, which `attach` refused to start, or a folder that is no more.
    with suppress(PermissionError, home.SetupError, psutil.Error):
        folder = _present_place(data_folder, lease)
        with _turn(folder):
            lease.lock.release_read_lock()
            users = InterProcessReaderWriterLock(home.lock_file(folder, "users"))
            if users.acquire_write_lock(blocking=False):
                try:
                    Cluster(folder).stop()
                finally:
                    users.release_write_lock()


def _is_unchanged(lease: _Lease, cluster: Cluster) -> bool:
    """Another command may have started the server again, or replaced its password."""
    return lease.address == _address(cluster, cluster.ready_port())


def _address(cluster: Cluster, port: int | None) -> dict[str, str]:
    return {"HOST": HOST, "PORT": str(port), "PASSWORD": cluster.password}


def _present_place(data_folder: Path, lease: _Lease) -> Path:
    """The server of a folder that was moved goes with it, and so does the lease's open file."""
    try:
        home.check(data_folder)
    except home.FolderGone:
        for file in psutil.Process().open_files():
            if file.fd == lease.lock.lockfile.fileno():
                return Path(file.path).parent
        raise
    return data_folder


@contextmanager
def _turn(data_folder: Path) -> Iterator[None]:
    busy = home.SetupError(f"Otra orden sigue abriendo o cerrando la base de datos de «{data_folder}».")
    if not _threads.acquire(timeout=_seconds_for_turn):
        raise busy
    try:
        control = InterProcessLock(home.lock_file(data_folder, "control"))
        with announced(lambda: "Esperando a otra orden, que está abriendo o cerrando la base de datos…"):
            if not control.acquire(timeout=_seconds_for_turn):
                raise busy
        try:
            yield
        finally:
            control.release()
    finally:
        _threads.release()
