from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from carnaval import home
from carnaval.core import files
from medios.store.base import Store, blocks_of, made, need_home_of, need_room

_INCOMING, _DRAFT = "entrando", "carnaval-"


class Folder(Store):
    def __init__(self, root: Path) -> None:
        self.root = root

    @contextmanager
    def _path(self, name: str) -> Iterator[Path]:
        """A file that went with the whole data folder is not lost, and must not be noted as missing."""
        try:
            yield self.root / name
        except FileNotFoundError:
            need_home_of(self.root)
            raise

    def size(self, name: str) -> int:
        with self._path(name) as path:
            return path.stat().st_size

    def read(self, name: str, start: int = 0, length: int | None = None) -> Iterator[bytes]:
        with self._path(name) as path:
            yield from blocks_of(path, start, length)

    def listed(self, folder: str = "") -> Iterator[tuple[str, int]]:
        try:
            with self._path(folder) as parent:
                entries = sorted(parent.iterdir())
        except FileNotFoundError:
            return
        for path in entries:
            name = path.relative_to(self.root).as_posix()
            if not path.is_dir():
                with suppress(FileNotFoundError):
                    yield name, self.size(name)
            elif name != _INCOMING:
                yield from self.listed(name)

    @contextmanager
    def creating(self, name: str) -> Iterator[IO[bytes]]:
        self.drop_abandoned()
        with self._path(name) as target, files.drafting(made(self.root / _INCOMING), _DRAFT) as draft:
            with files.synced(draft) as file:
                yield file
            files.set_mode(draft, 0o400)
            made(target.parent)
            _move_over_read_only(draft, target)
        home.give_to_folder_owner(target)
        files.sync_folder(target.parent)

    def put(self, name: str, source: Path) -> None:
        need_room(made(self.root), source.stat().st_size)
        super().put(name, source)

    def remove(self, name: str) -> None:
        files.delete(self.root / name)

    def drop_abandoned(self) -> None:
        """The drafts of a process that was killed."""
        files.drop_abandoned_drafts(self.root / _INCOMING, _DRAFT)

    def as_path(self, name: str, scratch: Path) -> Path:
        with self._path(name) as path:
            return path.resolve(strict=True)


def _move_over_read_only(draft: Path, target: Path) -> None:
    """Which Windows does not do."""
    with suppress(FileNotFoundError):
        files.set_mode(target, 0o600)
    try:
        files.move(draft, target)
    except OSError:
        with suppress(OSError):
            files.set_mode(target, 0o400)
        raise
