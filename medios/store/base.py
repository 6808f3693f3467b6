"""What every store does, and the names that it keeps bytes under."""

import errno
import hashlib
import shutil
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, suppress
from pathlib import Path
from typing import IO

from django.conf import settings
from django.utils.translation import gettext as _

from carnaval import home
from carnaval.core import system
from carnaval.core.files import sync_folder
from carnaval.outages import DISK_FULL, outage_behind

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
    """Never in place of a data folder that has been moved, or of a backups' disk that has been unplugged."""
    need_home_of(folder)
    if not folder.is_dir():
        if folder == settings.CARNAVAL_HOME:
            home.create(folder)
            return folder
        if folder == settings.CARNAVAL_BACKUP_DIR:
            raise FileNotFoundError(_("no existe la carpeta «%s»; si está en otro disco, conéctelo") % folder)
        made(folder.parent)
        folder.mkdir(mode=system.PRIVATE_FOLDER_MODE, exist_ok=True)
        home.give_to_folder_owner(folder)
        sync_folder(folder.parent)
    return folder


def need_home_of(path: Path) -> None:
    """Raises SetupError if it is in the data folder, and that is gone."""
    if path.is_relative_to(settings.CARNAVAL_HOME):
        home.check(settings.CARNAVAL_HOME)


def need_room(folder: Path, size: int) -> None:
    """Asked beforehand, since filling the disk even for a moment may stop the database."""
    usage = shutil.disk_usage(folder)
    # Some network disks give no figures.
    if usage.total and usage.free < size:
        sizes = {"size": -(-size // 2**20), "folder": folder}
        raise OSError(errno.ENOSPC, _("hacen falta %(size)s MB libres en «%(folder)s»") % sizes)


def raise_if_full(error: OSError) -> None:
    """A full disk is an outage, and no fault of the file's."""
    if outage_behind(error) is DISK_FULL:
        raise home.DiskFull(_("No se ha podido guardar el fichero: %s.") % cause_of(error)) from error


class Store(ABC):
    """Every failure is an OSError, and that of a missing name a FileNotFoundError.

    A data folder that is gone is a SetupError, and so is a disk too full for `keep_original`.
    """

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
        """For old backups. An original that was once kept is never removed."""

    def put(self, name: str, source: Path) -> None:
        with self.creating(name) as file:
            file.writelines(blocks_of(source))

    @abstractmethod
    def as_path(self, name: str, scratch: Path) -> Path:
        """For a program that needs a file. It must not write to it."""

    def keep_original(self, source: Path, sha256: str) -> bool:
        """Whether it was lacking. The same bytes are kept once, and giving them again mends a lost or altered copy."""
        found = None
        with suppress(FileNotFoundError):
            if (found := digest(self.read(original(sha256)))) == sha256:
                return False
        try:
            self.put(original(sha256), source)
        except OSError as error:
            raise_if_full(error)
            raise
        if digest(self.read(original(sha256))) != sha256:
            if not found:
                # Every backup from now on would take it for a damaged original.
                self.remove(original(sha256))
            raise OSError("el fichero ha cambiado mientras se copiaba")
        return True


def cause_of(error: OSError) -> str:
    return error.strerror or str(error)
