"""Everything that differs between Windows, macOS and Linux. It needs neither Django nor its settings."""

import errno
import glob
import os
import signal
import subprocess
import sys
import threading
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import TypedDict

import psutil
from platformdirs import user_data_path

# Granian has one process where it cannot share a socket among several.
HAS_SEVERAL_WEB_PROCESSES = sys.platform != "win32"
# On Windows a folder takes its parent's permissions. With 0o700, recent Pythons would tie all that is made in it to
# this account, and a backup on a portable disk could not be read on another computer.
PRIVATE_FOLDER_MODE = 0o777 if sys.platform == "win32" else 0o700

# Those that ask a program to end, besides Ctrl+C.
if sys.platform == "win32":
    STOP_SIGNALS = (signal.SIGTERM, signal.SIGBREAK)
else:
    STOP_SIGNALS = (signal.SIGTERM, signal.SIGHUP)

# Access denied, a sharing or a lock violation, and a folder whose files are deleted but still open.
_WINDOWS_IN_USE = (5, 32, 33, 145)
# Lets Windows' C library open a folder. Python has no name for it.
_O_OBTAIN_DIR = 0x2000

# No thread forks while this is held. A fork would inherit the pipe on which `Popen` awaits its child's start.
NO_FORK = threading.Lock()
if sys.platform != "win32":
    os.register_at_fork(before=NO_FORK.acquire, after_in_parent=NO_FORK.release, after_in_child=NO_FORK.release)


class _Detached(TypedDict, total=False):
    start_new_session: bool
    creationflags: int


class InterruptibleEvent(threading.Event):
    """On Windows, Ctrl+C is not heard during a wait, and so never during one that has no end."""

    def wait(self, timeout: float | None = None) -> bool:
        while timeout is None and not super().wait(0.5):
            pass
        return super().wait(timeout or 0)


def is_root() -> bool:
    return sys.platform != "win32" and os.geteuid() == 0


def account_of(uid: int) -> tuple[int, int]:
    """The user and group for root to act as: that one, or `nobody` in place of root or of an unknown user."""
    assert sys.platform != "win32"
    import pwd

    try:
        entry = pwd.getpwuid(uid) if uid else pwd.getpwnam("nobody")
    except KeyError:
        entry = pwd.getpwnam("nobody")
    return entry.pw_uid, entry.pw_gid


def is_own(path: Path) -> bool:
    """Windows gives no owner this way, and its folders under a user's profile are that user's."""
    return sys.platform == "win32" or path.stat().st_uid == os.geteuid()


def is_run_by_owner(process: psutil.Process, path: Path) -> bool:
    return sys.platform == "win32" or process.uids().real == path.stat().st_uid


def detached() -> _Detached:
    """Options for a child process that Ctrl+C in the terminal must not reach."""
    if sys.platform == "win32":
        return {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
    return {"start_new_session": True}


def cap_own_memory(limit: int) -> None:
    """Only Linux honours it, so a parent must watch its child as well."""
    if sys.platform == "linux":
        import resource

        # A lower hard limit is already in force.
        with suppress(ValueError):
            resource.setrlimit(resource.RLIMIT_AS, (limit, limit))


def default_data_folder() -> Path:
    """What the Microsoft Store's Python makes under AppData is hidden from other Pythons, and uninstalled with it."""
    usual = user_data_path("carnaval", appauthor=False)
    if sys.platform == "win32" and not usual.exists():
        apart = Path.home() / "carnaval-datos"
        if apart.exists() or "windowsapps" in sys.base_prefix.lower():
            return apart
    return usual


def allow_open_files(count: int) -> None:
    """macOS starts a process with room for only 256."""
    if sys.platform != "win32":
        import resource

        allowed, most = resource.getrlimit(resource.RLIMIT_NOFILE)
        if 0 <= allowed < count:
            resource.setrlimit(resource.RLIMIT_NOFILE, (count if most < 0 else min(count, most), most))


def is_in_use(error: OSError) -> bool:
    """Windows neither moves nor deletes a file that any program has open, as an antivirus has each new one."""
    return getattr(error, "winerror", None) in _WINDOWS_IN_USE


def flush_to_disk(descriptor: int, *, is_last: bool = True) -> None:
    """Of many files, only the last need wait for the drive to empty its own cache."""
    if sys.platform == "darwin" and is_last:
        import fcntl

        # There, fsync leaves the bytes in the drive's own cache.
        try:
            fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)
            return
        except OSError as error:
            if is_disk_fault(error):
                raise
    os.fsync(descriptor)


def is_disk_fault(error: OSError) -> bool:
    """As against something that this system, or this kind of disk, does not do."""
    return error.errno in (errno.EIO, errno.ENOSPC, errno.EDQUOT)


def open_folder(folder: Path) -> int:
    """A descriptor for `flush_to_disk`."""
    return os.open(folder, os.O_RDWR | _O_OBTAIN_DIR if sys.platform == "win32" else os.O_RDONLY)


def try_lock(descriptor: int) -> bool:
    """False if another descriptor has it, even in this process. It lasts until it is closed, or its process dies.

    Raises OSError on a disk that has no locks.
    """
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    return True


def with_wildcards_expanded(paths: Iterable[Path]) -> list[Path]:
    """Windows' consoles leave `*.csv` to the program."""
    if sys.platform != "win32":
        return list(paths)
    # Brackets are common in names, and no wildcard there.
    found = (sorted(glob.glob(str(path).replace("[", "[[]"))) or [str(path)] for path in paths)  # noqa: PTH207
    return [Path(name) for names in found for name in names]
