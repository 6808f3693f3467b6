"""Reads all of a backup before anything is done with it."""

import json
import lzma
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import IO
from zipfile import BadZipFile, ZipFile

from django.db.migrations.loader import MigrationLoader

from medios.store import BLOCK, cause_of, copies, digest
from respaldo import layout
from respaldo.layout import BackupError, Manifest

_MAX_MANIFEST_BYTES = 2**26
# A line of SHA256SUMS is shorter than this.
_BYTES_PER_MEMBER = 300
_DAMAGE = (BadZipFile, zlib.error, lzma.LZMAError, EOFError, RuntimeError, ValueError, OSError)


class Backup:
    """One of Carnaval's, in a format that this release reads."""

    def __init__(self, book: ZipFile) -> None:
        self._book = book
        # Unpacked and packed again, it gains a folder on top.
        found = [name for name in book.namelist() if name.count("/") <= 1 and Path(name).name == layout.MANIFEST]
        if len(found) != 1:
            raise _foreign()
        self._folder = found[0].removesuffix(layout.MANIFEST)
        self.manifest = self._read_manifest()
        self.sums = self._read_sums()
        self.files = [name.removeprefix(layout.FILES) for name in self.sums if name.startswith(layout.FILES)]
        # The originals that it holds as they were attached.
        self.originals = {
            name
            for name in self.files
            if name.startswith(layout.ORIGINALS) and self.sums[layout.FILES + name] == layout.sha256_in(name)
        }
        # Found by `check`. Older releases wrote what they could read of one, even nothing, and did not say so.
        self.spoilt_copies: set[str] = set()

    def blocks(self, name: str) -> Iterator[bytes]:
        try:
            with self._book.open(self._folder + name) as member:
                while block := member.read(BLOCK):
                    yield block
        except KeyError:
            raise _damaged(f"falta «{name}»") from None
        except _DAMAGE as error:
            raise _damaged(f"no se puede leer «{name}» ({error})") from error

    def size(self, name: str) -> int:
        return self._book.getinfo(self._folder + name).file_size

    def check(self) -> None:
        for name, sha256 in self.sums.items():
            blocks = self.blocks(name)
            if name.startswith(layout.FILES + layout.COPIES):
                if not copies.is_whole(content := copies.joined(blocks)):
                    self.spoilt_copies.add(name.removeprefix(layout.FILES))
                blocks = chain([content], blocks)
            if digest(blocks) != sha256:
                raise _damaged(f"«{name}» no tiene su huella SHA-256")
        altered = (name for name in self.files if name.startswith(layout.ORIGINALS) and name not in self.originals)
        said = self.manifest
        self.manifest = replace(
            said,
            faulty_in_bin=sorted({*said.faulty_in_bin, *map(layout.sha256_in, altered)} - {*said.faulty_files}),
            faulty_copies=sorted({*said.faulty_copies, *map(layout.sha256_in, self.spoilt_copies)}),
        )
        if unknown := set(self.manifest.migrations) - MigrationLoader(None).graph.nodes.keys():
            raise _newer(f"tiene la migración {'.'.join(min(unknown))}")

    def _whole(self, name: str, limit: int) -> str:
        content = bytearray()
        for block in self.blocks(name):
            content += block
            if len(content) > limit:
                raise _damaged(f"«{name}» es demasiado grande")
        return content.decode(errors="replace")

    def _read_manifest(self) -> Manifest:
        try:
            data = json.loads(self._whole(layout.MANIFEST, _MAX_MANIFEST_BYTES))
            if not isinstance(data, dict) or data.get("application") != layout.APPLICATION:
                raise _foreign()
            if data["format"] > layout.FORMAT:
                raise _newer(f"formato {data['format']}")
            return Manifest.parse(data)
        except (KeyError, TypeError, AttributeError, ValueError, OverflowError, RecursionError):
            raise _damaged(f"no se entiende «{layout.MANIFEST}»") from None

    def _read_sums(self) -> dict[str, str]:
        lines = self._whole(layout.CHECKSUMS, _BYTES_PER_MEMBER * len(self._book.infolist())).splitlines()
        sums = {name: sha256 for sha256, _gap, name in (line.partition("  ") for line in lines)}
        members = (name.removeprefix(self._folder) for name in self._book.namelist())
        needed = {layout.MANIFEST, *map(layout.table_member, self.manifest.columns)}
        if unlisted := {*needed, *filter(_is_stored_file, members)} - sums.keys():
            raise _damaged(f"«{min(unlisted)}» no figura en {layout.CHECKSUMS}")
        if strange := [name for name in sums if name not in needed and not _is_stored_file(name)]:
            raise _damaged(f"sobra «{strange[0][:200]}»")
        return sums


@contextmanager
def opened(source: Path | IO[bytes]) -> Iterator[Backup]:
    """Only its directory, its manifest and its checksums are read."""
    name = f"«{source}»" if isinstance(source, Path) else "La copia"
    try:
        book = ZipFile(source)
    except OSError as error:
        raise BackupError(f"No se puede abrir {name}: {cause_of(error)}.") from error
    except _DAMAGE:
        raise BackupError(f"{name} no es un ZIP, o está incompleto o dañado.") from None
    with book:
        yield Backup(book)


@contextmanager
def checked(path: Path) -> Iterator[Backup]:
    with opened(path) as backup:
        backup.check()
        yield backup


def _is_stored_file(name: str) -> bool:
    return name.startswith(layout.FILES) and bool(layout.STORED_NAME.fullmatch(name.removeprefix(layout.FILES)))


def _foreign() -> BackupError:
    return BackupError("Este ZIP no es una copia de seguridad de Carnaval.")


def _damaged(cause: str) -> BackupError:
    return BackupError(f"La copia está dañada: {cause}.")


def _newer(sign: str) -> BackupError:
    return BackupError(f"La copia es de una versión más reciente de Carnaval ({sign}). Actualice el programa.")
