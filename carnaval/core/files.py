"""Writing, replacing and deleting files, in ways that hold on every system."""

import os
import re
import secrets
import shutil
import socket
import tempfile
import time
import zlib
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import lru_cache
from pathlib import Path
from typing import IO

from carnaval.core import system

# Seconds between tries, for a file that another program has open.
_PAUSES = (0.01, 0.03, 0.1, 0.2, 0.4, 0.8, 1.5, 2)
_DAY = 24 * 3600
_DRAFT, _HIDDEN = "draft", ".carnaval-"
_DEVICE = re.compile(r"\A(con|conin\$|conout\$|prn|aux|nul|(com|lpt)[0-9¹²³])(?= *(\.|\Z))", re.IGNORECASE)


@contextmanager
def replacing(path: Path, *, is_private: bool = False) -> Iterator[IO[bytes]]:
    """A write that fails, or a power cut, leaves the earlier file as it was."""
    if path.exists() and not path.is_file():
        with path.open("wb") as file:
            yield file
        return
    _drop_abandoned_once(path.parent, int(time.monotonic() // 60))
    with drafting(path.parent, _HIDDEN) as draft:
        with synced(draft) as file:
            yield file
        if is_private:
            set_mode(draft, 0o600)
        move(draft, path)
    sync_folder(path.parent)


@contextmanager
def synced(target: Path | int) -> Iterator[IO[bytes]]:
    """Opens a path or a descriptor for writing. What was written is on disk when the block ends."""
    with open(target, "wb") as file:  # noqa: PTH123 - Path.open takes no descriptor.
        yield file
        file.flush()
        system.flush_to_disk(file.fileno())


def sync_folder(folder: Path) -> None:
    """A new name survives a power cut only once its folder is on disk. Not every system can be asked."""
    try:
        descriptor = system.open_folder(folder)
        try:
            system.flush_to_disk(descriptor)
        finally:
            os.close(descriptor)
    except OSError as error:
        if system.is_disk_fault(error):
            raise


def sync_tree(folder: Path) -> None:
    """Puts all that is in a folder on disk. Many files are asked for at once, which the disk serves together."""

    def sync(path: Path) -> None:
        # Windows syncs only what is open for writing.
        with path.open("r+b", buffering=0) as file:
            system.flush_to_disk(file.fileno(), is_last=False)

    found = {Path(place): names for place, _folders, names in os.walk(folder)}
    paths = [place / name for place, names in found.items() for name in names]
    with ThreadPoolExecutor(16) as threads:
        list(threads.map(lambda path: _patiently(lambda: sync(path)), paths))
        # Last, since on macOS this is what empties the drive's own cache.
        list(threads.map(sync_folder, found))


def set_mode(path: Path, mode: int) -> None:
    """A memory stick, or a shared folder, may have no permissions to set."""
    try:
        path.chmod(mode)
    except OSError as error:
        if system.is_disk_fault(error) or isinstance(error, FileNotFoundError):
            raise


def move(source: Path, target: Path) -> None:
    """In one step, over whatever is there."""
    _patiently(lambda: source.replace(target))


def delete(path: Path) -> None:
    """Even if it is read-only, or already gone."""
    with suppress(FileNotFoundError):
        if not path.lstat().st_mode & 0o200:
            set_mode(path, 0o600)
        _patiently(path.unlink)


def _patiently(act: Callable[[], object]) -> None:
    for pause in (*_PAUSES, None):
        try:
            act()
            return
        except OSError as error:
            if not system.is_in_use(error):
                raise
            if pause is None:
                error.strerror = "otro programa lo tiene abierto, o es de solo lectura"
                raise
            time.sleep(pause)


@contextmanager
def temporary_folder(parent: Path | None = None) -> Iterator[Path]:
    """What was done in it stands, even if some program keeps it from being deleted."""
    folder = Path(tempfile.mkdtemp(prefix="carnaval-", dir=parent))
    try:
        yield folder
    finally:
        with suppress(OSError):
            _patiently(lambda: shutil.rmtree(folder))
        shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def drafting(parent: Path, prefix: str) -> Iterator[Path]:
    """Where to write a file before it is moved into place. A lock beside it tells that its writer is alive."""
    folder = parent / f"{prefix}{secrets.token_hex(4)}"
    folder.mkdir(mode=system.PRIVATE_FOLDER_MODE)
    try:
        with _lock_in(folder).open("xb") as lock:
            with suppress(OSError):
                system.try_lock(lock.fileno())
            yield folder / _DRAFT
    finally:
        # What is left is for `drop_abandoned_drafts`.
        with suppress(OSError):
            _drop(folder)


def drop_abandoned_drafts(parent: Path, prefix: str) -> None:
    """Those of a process that was killed."""
    with suppress(OSError):
        for folder in parent.glob(prefix + "[a-z0-9_]" * 8):
            with suppress(OSError):
                if not folder.is_symlink() and _is_abandoned(folder):
                    _drop(folder)


@lru_cache(maxsize=16)
def _drop_abandoned_once(parent: Path, minute: int) -> None:
    """An export may write thousands of files to one folder, and must not list it for each."""
    drop_abandoned_drafts(parent, _HIDDEN)


def _lock_in(folder: Path) -> Path:
    """Named after the computer, since a shared or synchronised folder may not show another's locks."""
    return folder / f"lock-{zlib.crc32(os.fsencode(socket.gethostname())):08x}"


def _is_abandoned(folder: Path) -> bool:
    # A writer takes its lock before it starts the draft.
    if (folder / _DRAFT).exists():
        with suppress(OSError), _lock_in(folder).open("r+b") as lock:
            return system.try_lock(lock.fileno())
    return all(path.stat().st_mtime < time.time() - _DAY for path in (folder, *folder.iterdir()))


def _drop(folder: Path) -> None:
    """Only what `drafting` puts there: this may be among the user's own folders."""
    for path in (folder / _DRAFT, *folder.glob("lock-" + "[0-9a-f]" * 8)):
        delete(path)
    _patiently(folder.rmdir)


def portable_name(name: str) -> str:
    """One that every system takes for a file. To Windows, «aux.csv» is a device. It may be empty."""
    return _DEVICE.sub(r"\1_", re.sub(r'[\\/:*?"<>|\x00-\x1f]', "_", name).strip(". "))
