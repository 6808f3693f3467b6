"""What a backup holds, and under which names. Released backups depend on all of it."""

import re
from dataclasses import dataclass
from typing import Any, Self

APPLICATION = "carnaval"
FORMAT = 1
MANIFEST = "manifest.json"
CHECKSUMS = "SHA256SUMS"
FILES = "ficheros/"
STORED_NAME = re.compile(
    r"originales/[0-9a-f]{2}/(?P<sha256>[0-9a-f]{64})|copias/[0-9a-f]{2}/[0-9a-f]{64}/[0-9]{1,9}(-mini)?\.jpg"
)


class BackupError(Exception):
    """The message is meant for the user."""


def table_member(table: str) -> str:
    return f"tablas/{table}.tsv"


@dataclass(frozen=True)
class Manifest:
    application: str
    format: int
    version: str
    created: str
    has_files: bool
    migrations: list[tuple[str, str]]
    columns: dict[str, list[str]]
    rows: dict[str, int]
    sequences: dict[str, int]
    # The SHA-256 of each original that was missing or altered when the backup was made.
    faulty_files: list[str]

    @classmethod
    def parse(cls, data: dict[str, Any]) -> Self:
        """Raises KeyError, TypeError, AttributeError or ValueError if it is malformed."""
        return cls(
            *(data["application"], data["format"], str(data["version"]), str(data["created"]), bool(data["has_files"])),
            migrations=[(str(app), str(name)) for app, name in data["migrations"]],
            columns={table: [str(name) for name in names] for table, names in data["columns"].items()},
            rows={table: int(data["rows"][table]) for table in data["columns"]},
            sequences={name: int(value) for name, value in data["sequences"].items()},
            faulty_files=[str(each) for each in data["faulty_files"]],
        )
