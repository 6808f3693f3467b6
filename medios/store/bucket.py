import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import IO, Any

from django.utils.translation import gettext as _

from carnaval import home
from medios.store.base import BLOCK, Store, scratch_folder
from medios.store.patience import Unavailable, Unseen

# The answer to a HEAD has no body, and so only its status for a code.
_MISSING, _DENIED = ("NoSuchKey", "404"), ("AccessDenied", "403")
_WRONG_KEYS = ("InvalidAccessKeyId", "SignatureDoesNotMatch", "ExpiredToken", "InvalidToken")
_OUR_FOLDERS = ("originales/", "copias/", "respaldos/")
# A part of an upload takes far less.
_ABANDONED_AFTER = timedelta(hours=1)


class _Denied(PermissionError):
    """The keys are good, and lack a permission."""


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
        configs = (
            Config(
                connect_timeout=5,
                retries=retries,
                request_checksum_calculation="when_required",
                response_checksum_validation="when_required",
            )
            for retries in ({"max_attempts": 2}, {"max_attempts": 7, "mode": "standard"})
        )
        # Someone is waiting for the first. The second is for backups and restores, which one lost part would fail.
        self._storage, self._persistent = (
            S3Storage(bucket_name=bucket, endpoint_url=endpoint or None, client_config=config) for config in configs
        )

    @contextmanager
    def _object(self, name: str, permission: str, *, persists: bool = False) -> Iterator[Any]:
        """Not through the storage's own `open`, which would fetch all of a file to read a range."""
        from boto3.exceptions import Boto3Error
        from botocore.exceptions import BotoCoreError, ClientError
        from urllib3.exceptions import HTTPError

        try:
            yield (self._persistent if persists else self._storage).bucket.Object(self._prefix + name)
        except (ClientError, BotoCoreError, Boto3Error, HTTPError) as error:
            # `upload_file` wraps the store's answer.
            cause = error.__context__ if isinstance(error, Boto3Error) and error.__context__ else error
            raise _translated(cause, permission) from error

    @contextmanager
    def _reading(self, name: str) -> Iterator[Any]:
        """To whoever may not list all of a bucket, a missing file is forbidden."""
        try:
            with self._object(name, "s3:GetObject") as stored:
                yield stored
        except _Denied as error:
            try:
                is_there = any(found == name for found, _size in self.listed(name))
            except _Denied:
                message = _("no está en el bucket, o a sus claves les faltan los permisos s3:GetObject y s3:ListBucket")
                raise Unseen(message) from error
            if is_there:
                raise
            raise FileNotFoundError(_("no está en el almacén")) from error

    def size(self, name: str) -> int:
        with self._reading(name) as stored:
            return int(stored.content_length)

    def read(self, name: str, start: int = 0, length: int | None = None) -> Iterator[bytes]:
        last = "" if length is None else start + length - 1
        wanted = {"Range": f"bytes={start}-{last}"} if start or length is not None else {}
        with self._reading(name) as stored, closing(stored.get(**wanted)["Body"]) as body:
            yield from body.iter_chunks(BLOCK)

    def listed(self, folder: str = "") -> Iterator[tuple[str, int]]:
        with self._object(folder or ".", "s3:ListBucket") as stored:
            for each in stored.Bucket().objects.filter(Prefix=self._prefix + folder):
                yield each.key.removeprefix(self._prefix), each.size

    @contextmanager
    def creating(self, name: str) -> Iterator[IO[bytes]]:
        with tempfile.TemporaryFile(dir=scratch_folder()) as file:
            yield file
            file.seek(0)
            with self._object(name, "s3:PutObject", persists=True) as stored:
                stored.upload_fileobj(file)

    def remove(self, name: str) -> None:
        with self._object(name, "s3:DeleteObject", persists=True) as stored:
            stored.delete()

    def put(self, name: str, source: Path) -> None:
        with self._object(name, "s3:PutObject") as stored:
            stored.upload_file(str(source))

    def drop_abandoned(self) -> None:
        """The parts that a killed process had uploaded. No listing shows them, and they are paid for."""
        permissions = "s3:ListBucketMultipartUploads, s3:ListMultipartUploadParts, s3:AbortMultipartUpload"
        with self._object(".", permissions) as stored:
            for upload in stored.Bucket().multipart_uploads.filter(Prefix=self._prefix):
                if upload.object_key.removeprefix(self._prefix).startswith(_OUR_FOLDERS):
                    active = max([upload.initiated, *(part.last_modified for part in upload.parts.all())])
                    if active < datetime.now(UTC) - _ABANDONED_AFTER:
                        upload.abort()

    def as_path(self, name: str, scratch: Path) -> Path:
        with (scratch / "original").open("wb") as file:
            file.writelines(self.read(name))
        return scratch / "original"


def _translated(error: BaseException, permission: str) -> OSError:
    from botocore import exceptions
    from urllib3.exceptions import HTTPError

    silences = (exceptions.ConnectionError, exceptions.HTTPClientError, exceptions.IncompleteReadError, HTTPError)
    is_passing = isinstance(error, silences)
    if isinstance(error, exceptions.ClientError):
        code = error.response.get("Error", {}).get("Code")
        status = error.response.get("ResponseMetadata", {}).get("HTTPStatusCode", 0)
        if code in _MISSING:
            return FileNotFoundError(str(error))
        if code in _DENIED:
            return _Denied(_("a las claves del bucket les falta el permiso %s") % permission)
        if code in _WRONG_KEYS:
            return PermissionError(_("el bucket no acepta las claves AWS_ACCESS_KEY_ID y AWS_SECRET_ACCESS_KEY"))
        is_passing = status in (408, 429) or (status >= 500 and status != 501) or code == "RequestTimeout"
    return Unavailable(_("el bucket no responde (%s)") % error) if is_passing else OSError(str(error))
