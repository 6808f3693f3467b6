"""Writes a backup while the archive is in use."""

import hashlib
import json
import time
from collections.abc import Iterable, Iterator
from dataclasses import asdict
from importlib.metadata import version
from itertools import islice
from typing import IO
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile, ZipInfo

from django.db import connection
from django.utils import timezone
from django.utils.translation import gettext as _

from carnaval.core.db.sql import one_snapshot, rows_of
from medios.store import BLOCK, copies, store
from medios.store.patience import Reader, StoreAway, Unavailable, Unreadable
from respaldo import layout, tables
from respaldo.layout import Manifest
from respaldo.tables import NamedFiles, quoted

_MAX_CAUSES = 100


def write_backup(file: IO[bytes], *, with_files: bool = True) -> Manifest:
    """A file that cannot be had is left out, and named in the manifest. A store that is away is an OSError."""
    created = timezone.localtime().isoformat(timespec="seconds")
    with ZipFile(file, "w", ZIP_DEFLATED, compresslevel=1) as book:
        writer = _Writer(book, file)
        locked = ", ".join(map(quoted, tables.columns()))
        with one_snapshot():
            # Before the first query takes the snapshot, to which a table that is rewritten later would seem empty.
            connection.cursor().execute(f"{tables.PORTABLE}; LOCK {locked} IN ACCESS SHARE MODE")
            columns = tables.columns()
            migrations = rows_of("SELECT app, name FROM django_migrations ORDER BY id")
            rows = {table: writer.add_table(table, names) for table, names in columns.items()}
            sequences = tables.sequences()
            named = tables.named_files() if with_files else NamedFiles(set(), set(), set())
        # A file is stored before its row is, and never changes. So the snapshot need not wait for them.
        faults = writer.add_files(named) if with_files else {}
        kinds = [sorted(faults.keys() & names) for names in (named.originals, named.in_the_bin, named.copies)]
        causes: dict[str, str] = {}
        for name in (name for names in kinds for name in names):
            causes.setdefault(layout.sha256_in(name), faults[name])
        originals, in_the_bin, copied = (sorted(set(map(layout.sha256_in, names))) for names in kinds)
        manifest = Manifest(
            *(layout.APPLICATION, layout.FORMAT, version("carnaval"), created, with_files),
            *(migrations, columns, rows, sequences),
            *(originals, in_the_bin, copied, dict(islice(causes.items(), _MAX_CAUSES))),
        )
        writer.add(layout.MANIFEST, [json.dumps(asdict(manifest), indent=1).encode()])
        writer.add(layout.CHECKSUMS, ["".join(f"{sha256}  {name}\n" for name, sha256 in writer.sums.items()).encode()])
    return manifest


def stored_sizes() -> dict[str, int]:
    """By name. A folder that may not be listed gives none: the database names every file that is needed."""
    found: dict[str, int] = {}
    reader = Reader(store())
    for folder in (layout.ORIGINALS, layout.COPIES):
        try:
            found |= reader.listed(folder)
        except Unavailable:
            raise
        except OSError:
            continue
    return {name: size for name, size in found.items() if layout.STORED_NAME.fullmatch(name)}


class _Writer:
    def __init__(self, book: ZipFile, file: IO[bytes]) -> None:
        self._book, self._file = book, file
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

    def add_files(self, named: NamedFiles) -> dict[str, str]:
        """One bad sector must not cost the backup of everything else. Return each faulty name's cause."""
        faults, reader = {}, Reader(store())
        for name in sorted({*stored_sizes(), *named.originals, *named.in_the_bin, *named.copies}):
            try:
                add = self._add_original if name.startswith(layout.ORIGINALS) else self._add_copy
                fault = add(name, reader.blocks(name))
            except StoreAway:
                raise
            except Unreadable as error:
                fault = str(error)
            if fault:
                faults[name] = fault
        return faults

    def _add_original(self, name: str, blocks: Iterator[bytes]) -> str:
        """One that is altered goes in as it is, since it may be all that is left."""
        try:
            sha256 = self.add(layout.FILES + name, blocks)
        except Unreadable:
            self._drop_last()
            raise
        return "" if sha256 == layout.sha256_in(name) else _("ya no tiene su huella SHA-256")

    def _add_copy(self, name: str, blocks: Iterator[bytes]) -> str:
        if not copies.is_whole(content := copies.joined(blocks)):
            return _("está dañada")
        self.add(layout.FILES + name, [content])
        return ""

    def _drop_last(self) -> None:
        """`zipfile` has no call for it. In a pipe its bytes stay behind, and the directory does not name them."""
        entry = self._book.filelist.pop()
        del self._book.NameToInfo[entry.filename]
        if self._file.seekable():
            self._book.start_dir = self._file.seek(entry.header_offset)
            self._file.truncate()


def _in_blocks(rows: Iterable[bytes]) -> Iterator[bytes]:
    block = bytearray()
    for row in rows:
        block += row
        if len(block) >= BLOCK:
            yield bytes(block)
            block.clear()
    yield bytes(block)
