"""Where bytes are kept: the data folder, or an S3 bucket. Each is named after its SHA-256, and moves in blocks."""

import hashlib
import os
import shutil
import tempfile
import time
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, closing, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import IO, Any

from django.conf import settings

from carnaval import home
from carnaval.core.files import sync_folder

BLOCK = 2**18
_INCOMING, _DRAFT = "entrando", "carnaval-"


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
            with (draft := Path(folder, "draft")).open("wb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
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


class _Bucket(Store):
    def __init__(self, address: str, endpoint: str) -> None:
        try:
            from botocore.config import Config
            from storages.backends.s3 import S3Storage
        except ImportError:
            raise home.SetupError("Para usar CARNAVAL_S3_BUCKET, instale el extra: pip install '.[s3]'") from None
        bucket, _slash, folder = address.partition("/")
        self._prefix = folder.strip("/") + "/" if folder.strip("/") else ""
        # Not every compatible store knows the checksums that Amazon's client would add.
        config = Config(
            connect_timeout=5,
            retries={"max_attempts": 2},
            request_checksum_calculation="when_required",
            response_checksum_validation="when_required",
        )
        self._storage = S3Storage(bucket_name=bucket, endpoint_url=endpoint or None, client_config=config)

    @contextmanager
    def _object(self, name: str) -> Iterator[Any]:
        """Not through the storage's own `open`, which would fetch all of a file to read a range."""
        from boto3.exceptions import Boto3Error
        from botocore.exceptions import BotoCoreError, ClientError

        try:
            yield self._storage.bucket.Object(self._prefix + name)
        except (ClientError, BotoCoreError, Boto3Error) as error:
            is_missing = isinstance(error, ClientError) and error.response["Error"]["Code"] in ("404", "NoSuchKey")
            raise (FileNotFoundError if is_missing else OSError)(str(error)) from error

    def size(self, name: str) -> int:
        with self._object(name) as stored:
            return int(stored.content_length)

    def read(self, name: str, start: int = 0, length: int | None = None) -> Iterator[bytes]:
        wanted = {} if length is None else {"Range": f"bytes={start}-{start + length - 1}"}
        with self._object(name) as stored, closing(stored.get(**wanted)["Body"]) as body:
            yield from body.iter_chunks(BLOCK)

    def listed(self, folder: str = "") -> Iterator[tuple[str, int]]:
        with self._object(folder or ".") as stored:
            for each in stored.Bucket().objects.filter(Prefix=self._prefix + folder):
                yield each.key.removeprefix(self._prefix), each.size

    @contextmanager
    def creating(self, name: str) -> Iterator[IO[bytes]]:
        with tempfile.TemporaryFile(dir=scratch_folder()) as file:
            yield file
            file.seek(0)
            with self._object(name) as stored:
                stored.upload_fileobj(file)

    def remove(self, name: str) -> None:
        with self._object(name) as stored:
            stored.delete()

    def put(self, name: str, source: Path) -> None:
        with self._object(name) as stored:
            stored.upload_file(str(source))

    def as_path(self, name: str, scratch: Path) -> Path:
        with (scratch / "original").open("wb") as file:
            file.writelines(self.read(name))
        return scratch / "original"


def store() -> Store:
    return _store(settings.CARNAVAL_HOME, settings.CARNAVAL_S3_BUCKET, settings.CARNAVAL_S3_ENDPOINT)


@cache
def _store(folder: Path, bucket: str, endpoint: str) -> Store:
    return _Bucket(bucket, endpoint) if bucket else Folder(folder / "ficheros")


def cause_of(error: OSError) -> str:
    return error.strerror or str(error)
