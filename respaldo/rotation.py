"""Whether a newer backup can take an older one's place."""

import io
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from medios.store import Store
from medios.store.patience import Reader
from respaldo.checking import opened
from respaldo.layout import BackupError, Manifest

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer


@dataclass(frozen=True)
class Holdings:
    manifest: Manifest
    # Those that are intact.
    originals: set[str]

    @property
    def work(self) -> int:
        """It only grows, unless the archive is emptied or another takes its place."""
        return self.manifest.sequences.get("historial_operacion_id_seq", 0)


def holdings(kept_in: Store, key: str, size: int) -> Holdings | None:
    """None if it is no backup that this release could restore. An OSError if that cannot be known."""
    raw = _Stored(kept_in, key, size)
    try:
        with io.BufferedReader(raw, 2**20) as file, opened(file) as backup:
            return Holdings(backup.manifest, backup.originals)
    except BackupError:
        if raw.failure:
            raise raw.failure from None
        return None


class Successors:
    """The new backup, and the others that stay, each as its key and size. Those are read only if it is needed."""

    def __init__(self, kept_in: Store, new: Holdings, staying: list[tuple[str, int]]) -> None:
        self._kept_in, self._new, self._unread = kept_in, new.manifest, staying
        self._originals, self._work = set(new.originals), new.work

    def supersede(self, key: str, size: int) -> bool:
        """Not one that a faulty backup would push out, nor the last with some original, or with some work."""
        if not (older := holdings(self._kept_in, key, size)):
            # Someone may yet get a missing file out of it.
            return not self._new.faults
        while self._unread and not self._cover(older):
            if other := holdings(self._kept_in, *self._unread.pop(0)):
                self._add(other)
        if self._cover(older) and not _is_better(older.manifest, self._new):
            return True
        self._add(older)
        return False

    def _cover(self, older: Holdings) -> bool:
        return older.originals <= self._originals and older.work <= self._work

    def _add(self, staying: Holdings) -> None:
        self._originals |= staying.originals
        self._work = max(self._work, staying.work)


def _is_better(older: Manifest, newer: Manifest) -> bool:
    """The newer lacks something that the older did not."""
    return not newer.faults <= older.faults


def may_overwrite(path: Path, newer: Manifest) -> bool:
    """A file that the user named. It is kept if it may hold what the new backup lacks."""
    if not newer.faults and not newer.faulty_in_bin:
        return True
    try:
        with opened(path) as backup:
            older = backup.manifest
    except BackupError:
        return False
    return not _is_better(older, newer) and {*newer.faulty_in_bin} <= {*older.faulty_in_bin, *older.faulty_files}


class _Stored(io.RawIOBase):
    """A stored file that is read by ranges, since a ZIP has its directory at the end."""

    def __init__(self, kept_in: Store, key: str, size: int) -> None:
        self._reader, self._key, self._size, self._position = Reader(kept_in), key, size, 0
        # `zipfile` takes any error for damage.
        self.failure: OSError | None = None

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        if (position := offset + (0, self._position, self._size)[whence]) < 0:
            raise OSError("Before the start.")
        self._position = position
        return position

    def readinto(self, buffer: "WriteableBuffer") -> int:
        view, count = memoryview(buffer)[: max(self._size - self._position, 0)], 0
        try:
            with closing(self._reader.blocks(self._key, self._position)) as blocks:
                while count < len(view) and (block := next(blocks, b"")[: len(view) - count]):
                    view[count : count + len(block)] = block
                    count += len(block)
        except OSError as error:
            self.failure = error
            raise
        self._position += count
        return count
