import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from carnaval import home
from carnaval.core.files import sync_folder, synced
from medios.store.base import Store, blocks_of, made

_INCOMING, _DRAFT = "entrando", "carnaval-"


class Folder(Store):
    def __init__(self, root: Path) -> None:
        self.root = root

    def size(self, name: str) -> int:
        return (self.root / name).stat().st_size

    def read(self, name: str, start: int = 0, length: int | None = None) -> Iterator[bytes]:
        return blocks_of(self.root / name, start, length)

    def listed(self, folder: str = "") -> Iterator[tuple[str, int]]:
        try:
            entries = sorted((self.root / folder).iterdir())
        except FileNotFoundError:
            return
        for path in entries:
            name = path.relative_to(self.root).as_posix()
            if not path.is_dir():
                with suppress(FileNotFoundError):
                    yield name, path.stat().st_size
            elif name != _INCOMING:
                yield from self.listed(name)

    @contextmanager
    def creating(self, name: str) -> Iterator[IO[bytes]]:
        target = self.root / name
        with tempfile.TemporaryDirectory(dir=made(self.root / _INCOMING), prefix=_DRAFT) as folder:
            with synced(draft := Path(folder, "draft")) as file:
                yield file
            draft.chmod(0o400)
            draft.replace(made(target.parent) / target.name)
        home.give_to_folder_owner(target)
        sync_folder(target.parent)

    def remove(self, name: str) -> None:
        with suppress(FileNotFoundError):
            # Windows does not delete a read-only file.
            (self.root / name).chmod(0o600)
            (self.root / name).unlink()

    def drop_abandoned(self) -> None:
        """The drafts of a process that was killed."""
        for draft in (self.root / _INCOMING).glob(f"{_DRAFT}*/draft"):
            with suppress(FileNotFoundError):
                if draft.stat().st_mtime < time.time() - 600:
                    shutil.rmtree(draft.parent)

    def as_path(self, name: str, scratch: Path) -> Path:
        return (self.root / name).resolve(strict=True)
