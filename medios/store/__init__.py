"""Where bytes are kept: the data folder, or an S3 bucket. Each is named after its SHA-256, and moves in blocks."""

from functools import cache
from pathlib import Path

from django.conf import settings

from medios.store.base import BLOCK, Store, blocks_of, cause_of, copy, digest, made, original, scratch_folder
from medios.store.bucket import Bucket
from medios.store.folder import Folder

__all__ = [
    "BLOCK",
    "Bucket",
    "Folder",
    "Store",
    "blocks_of",
    "cause_of",
    "copy",
    "digest",
    "made",
    "original",
    "scratch_folder",
    "store",
]


def store() -> Bucket | Folder:
    return _store(settings.CARNAVAL_HOME, settings.CARNAVAL_S3_BUCKET, settings.CARNAVAL_S3_ENDPOINT)


@cache
def _store(folder: Path, bucket: str, endpoint: str) -> Bucket | Folder:
    return Bucket(bucket, endpoint) if bucket else Folder(folder / "ficheros")
