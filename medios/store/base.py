"""What every store does, and the names that it keeps bytes under."""

import hashlib
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, suppress
from pathlib import Path
from typing import IO

from django.conf import settings

from carnaval import home
from carnaval.core.files import sync_folder

BLOCK = 2**18


def original(sha256: str) -> str:
    return f"originales/{sha256[:2]}/{sha256}"


def copy(sha256: str, page: int, *, is_thumbnail: bool = False) -> str:
    return f"copias/{sha256[:2]}/{sha256}/{page}{'-mini' * is_thumbnail}.jpg"


def digest(blocks: Iterable[bytes]) -> str:
    hashed = hashlib.sha256()
    for block in blocks:
        hashed.update(block)
    return hashed.hexdigest()


def blocks_of(path: Path, start: int = 0, length: int | None = None) -> Iterator[bytes]:
    with path.open("rb") as file:
        file.seek(start)
        while block := file.read(BLOCK if length is None else min(BLOCK, start + length - file.tell())):
            yield block


def scratch_folder() -> Path:
    """In the data folder, since the system's may be in memory."""
    return made(settings.CARNAVAL_HOME / "temporal")


def made(folder: Path) -> Path:
    if not folder.is_dir():
        made(folder.parent)
        folder.mkdir(mode=0o700, exist_ok=True)
        home.give_to_folder_owner(folder)
        sync_folder(folder.parent)
    return folder


class Store(ABC):
    """Every failure is an OSError, and that of a missing name a FileNotFoundError."""

    @abstractmethod
    def size(self, name: str) -> int: ...

    @abstractmethod
    def read(self, name: str, start: int = 0, length: int | None = None) -> Iterator[bytes]: ...

    @abstractmethod
    def listed(self, folder: str = "") -> Iterator[tuple[str, int]]:
        """Each name, with its size."""

    @abstractmethod
    def creating(self, name: str) -> AbstractContextManager[IO[bytes]]:
        """Whole, or not at all."""

    @abstractmethod
    def remove(self, name: str) -> None:
        """For old backups. An original is never removed."""

    def put(self, name: str, source: Path) -> None:
        with self.creating(name) as file:
            file.writelines(blocks_of(source))

    @abstractmethod
    def as_path(self, name: str, scratch: Path) -> Path:
        """For a program that needs a file. It must not write to it."""

    def keep_original(self, source: Path, sha256: str) -> None:
        """The same bytes are kept once. Giving them again mends a copy that was lost or altered."""
        with suppress(FileNotFoundError):
            if digest(self.read(original(sha256))) == sha256:
                return
        self.put(original(sha256), source)
        if digest(self.read(original(sha256))) != sha256:
            raise OSError("el fichero ha cambiado mientras se copiaba")


def cause_of(error: OSError) -> str:
    return error.strerror or str(error)
