"""Writes a backup while the archive is in use."""

import hashlib
import json
import time
from collections.abc import Iterable, Iterator
from dataclasses import asdict
from importlib.metadata import version
from typing import IO
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile, ZipInfo

from django.db import connection
from django.utils import timezone

from carnaval.core.db.sql import one_snapshot, rows_of
from medios.store import BLOCK, store
from respaldo import layout, tables
from respaldo.layout import Manifest
from respaldo.tables import quoted


def write_backup(file: IO[bytes], *, with_files: bool = True) -> Manifest:
    created = timezone.localtime().isoformat(timespec="seconds")
    with ZipFile(file, "w", ZIP_DEFLATED, compresslevel=1) as book:
        writer = _Writer(book)
        with one_snapshot():
            connection.cursor().execute(tables.PORTABLE)
            columns = tables.columns()
            connection.cursor().execute(f"LOCK {', '.join(map(quoted, columns))} IN ACCESS SHARE MODE")
            migrations = rows_of("SELECT app, name FROM django_migrations ORDER BY id")
            rows = {table: writer.add_table(table, names) for table, names in columns.items()}
            sequences = tables.sequences()
            has_originals = with_files and "medios_fichero" in columns
            expected = (
                {sha256 for (sha256,) in rows_of("SELECT sha256 FROM medios_fichero")} if has_originals else set()
            )
        # A file is stored before its row is, and never changes. So the snapshot need not wait for them.
        faulty = sorted(expected - set(writer.add_files())) if with_files else []
        manifest = Manifest(
            *(layout.APPLICATION, layout.FORMAT, version("carnaval"), created, with_files),
            *(migrations, columns, rows, sequences, faulty),
        )
        writer.add(layout.MANIFEST, [json.dumps(asdict(manifest), indent=1).encode()])
        writer.add(layout.CHECKSUMS, ["".join(f"{sha256}  {name}\n" for name, sha256 in writer.sums.items()).encode()])
    return manifest


class _Writer:
    def __init__(self, book: ZipFile) -> None:
        self._book = book
        self.sums: dict[str, str] = {}

    def add(self, name: str, blocks: Iterable[bytes]) -> str:
        entry, hashed = ZipInfo(name, time.localtime()[:6]), hashlib.sha256()
        # Scans and recordings come compressed already.
        entry.compress_type = ZIP_STORED if name.startswith(layout.FILES) else ZIP_DEFLATED
        entry._compresslevel = 1  # type: ignore[attr-defined]
        with self._book.open(entry, "w", force_zip64=True) as member:
            for block in blocks:
                member.write(block)
                hashed.update(block)
        self.sums[name] = hashed.hexdigest()
        return self.sums[name]

    def add_table(self, table: str, columns: list[str]) -> int:
        with connection.cursor() as cursor, connection.wrap_database_errors:
            with cursor.copy(f"COPY {quoted(table)} ({', '.join(map(quoted, columns))}) TO STDOUT") as copy:
                self.add(layout.table_member(table), _in_blocks(copy))
            return int(cursor.rowcount)

    def add_files(self) -> Iterator[str]:
        """All of the store, since a record in the bin needs its file too. Yields each original that is intact."""
        for name, _size in store().listed():
            if found := layout.STORED_NAME.fullmatch(name):
                blocks = _until_unreadable(store().read(name))
                if self.add(layout.FILES + name, blocks) == found["sha256"]:
                    yield found["sha256"]


def _in_blocks(rows: Iterable[bytes]) -> Iterator[bytes]:
    block = bytearray()
    for row in rows:
        block += row
        if len(block) >= BLOCK:
            yield bytes(block)
            block.clear()
    yield bytes(block)


def _until_unreadable(blocks: Iterator[bytes]) -> Iterator[bytes]:
    """One bad sector must not cost the backup of everything else. The file is reported as faulty."""
    try:
        yield from blocks
    except OSError:
        return
