import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import IO, Any

from carnaval import home
from medios.store.base import BLOCK, Store, scratch_folder


class Bucket(Store):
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
