"""What a backup holds, and under which names. Released backups depend on all of it."""

import re
from dataclasses import dataclass
from typing import Any, Self

APPLICATION = "carnaval"
FORMAT = 1
MANIFEST = "manifest.json"
CHECKSUMS = "SHA256SUMS"
FILES = "ficheros/"
STORED_NAME = re.compile(r"originales/[0-9a-f]{2}/[0-9a-f]{64}|copias/[0-9a-f]{2}/[0-9a-f]{64}/[0-9]{1,9}(-mini)?\.jpg")
ORIGINALS, COPIES = "originales/", "copias/"


class BackupError(Exception):
    """The message is meant for the user."""


def table_member(table: str) -> str:
    return f"tablas/{table}.tsv"


def sha256_in(name: str) -> str:
    """Of the original that a stored name is, or is a copy of."""
    return name.split("/")[2]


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
    # Older backups lack the rest. The same for originals that only the bin names, and for those with faulty web copies.
    faulty_in_bin: list[str]
    faulty_copies: list[str]
    # What was wrong with the first of them all.
    causes: dict[str, str]

    @property
    def faults(self) -> set[tuple[str, str]]:
        """What it lacks of the catalogue. With none, it is whole."""
        return {*((ORIGINALS, each) for each in self.faulty_files), *((COPIES, each) for each in self.faulty_copies)}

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
            faulty_in_bin=[str(each) for each in data.get("faulty_in_bin", ())],
            faulty_copies=[str(each) for each in data.get("faulty_copies", ())],
            causes={sha256: str(cause) for sha256, cause in data.get("causes", {}).items()},
        )
