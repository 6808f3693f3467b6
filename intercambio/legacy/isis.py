"""Reads a CDS/ISIS master file through its cross-reference file, which alone says what is current."""

import struct
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, lru_cache, partial
from itertools import islice
from operator import add
from pathlib import Path
from typing import IO

from django.utils.translation import gettext as _

from intercambio.sheets.errors import InputError
from intercambio.standards.marc.encodings import OF_PCS
from intercambio.standards.marc.fields import Raw, beside, catalogue, names_beside
from intercambio.standards.marc.records import MAX_RECORD_BYTES, Catalogue, Damage, DamageError

_BLOCK = struct.Struct("<4x127i")
_tag = cache("{:03d}".format)


@dataclass(frozen=True)
class _Layout:
    name: str
    # The MFN, the length, where the data start, how many fields there are, and the status.
    leader: struct.Struct
    # A tag, a position and a length.
    entry: struct.Struct

    def fits(self, start: bytes, number: int) -> bool:
        if len(start) < self.leader.size:
            return False
        found, length, base, count, _status = self.leader.unpack_from(start)
        return bool(found == number and base == self.leader.size + self.entry.size * count <= abs(length))


_LAYOUTS = [
    _Layout("packed", struct.Struct("<ih6xHHH"), struct.Struct("<HHH")),
    _Layout("aligned", struct.Struct("<ih8xHHH"), struct.Struct("<HHH")),
    _Layout("FFI packed", struct.Struct("<ii6xIHH"), struct.Struct("<HII")),
    _Layout("FFI aligned", struct.Struct("<ii8xIHH"), struct.Struct("<H2xII")),
]


@lru_cache(maxsize=256)
def _directory(entry: struct.Struct, count: int) -> struct.Struct:
    return struct.Struct("<" + entry.format[1:] * count)


def is_one(path: Path) -> bool:
    return path.suffix.lower() in (".mst", ".xrf")


def open_catalogue(path: Path, encoding: str) -> Catalogue:
    master, index = (path if path.suffix.lower() == end else beside(path, end) for end in (".mst", ".xrf"))
    if not (master and index):
        detail = _("Una base ISIS necesita su .mst y su .xrf, en la misma carpeta o en un mismo ZIP.")
        raise InputError("isis-incompleta", detail)
    layout = _layout_of(master, index)
    deleted: set[int] = set()
    found = catalogue(f"CDS/ISIS ({layout.name})", partial(_records, master, index, layout, deleted), OF_PCS, encoding)
    found.names, found.deleted = names_beside(master), deleted
    return found


def _offsets(master: Path, index: Path, deleted: set[int]) -> Iterator[tuple[int, int]]:
    """Of each live record, with its MFN. One that the index is too short to hold has -1."""
    with master.open("rb") as file:
        control = file.read(16).ljust(16, b"\0")
    following, shift, number = int.from_bytes(control[4:8], "little"), control[15], 0
    with index.open("rb") as file:
        while len(block := file.read(_BLOCK.size)) == _BLOCK.size:
            for pointer in _BLOCK.unpack(block):
                number += 1
                if pointer > 0:
                    address = pointer << min(shift, 16)
                    yield number, ((address >> 11) - 1) * 512 + (address & 511)
                elif pointer < 0 and number < following:
                    deleted.add(number)
    if number + 1 < following:
        yield number + 1, -1


def _layout_of(master: Path, index: Path) -> _Layout:
    starts = []
    with master.open("rb") as file:
        for number, offset in islice(_offsets(master, index, set()), 50):
            file.seek(max(offset, 0))
            starts.append((file.read(24), number))
    fitting = {layout: sum(layout.fits(*each) for each in starts) for layout in _LAYOUTS}
    if starts and not any(fitting.values()):
        raise InputError("formato-desconocido", _("El .mst no es de CDS/ISIS, o el .xrf es de otra base."))
    return max(fitting, key=fitting.__getitem__)


def _records(master: Path, index: Path, layout: _Layout, deleted: set[int]) -> Iterator[Raw | Damage]:
    with master.open("rb") as file:
        for number, offset in _offsets(master, index, deleted):
            try:
                if record := _record(file, layout, number, offset):
                    yield record
                else:
                    deleted.add(number)
            except DamageError as error:
                yield Damage(number, max(offset, 0), str(error))


def _record(file: IO[bytes], layout: _Layout, number: int, offset: int) -> Raw | None:
    if offset < 0:
        raise DamageError(_("el .xrf no dice dónde está, o acaba antes de tiempo"))
    file.seek(offset)
    if not layout.fits(start := file.read(layout.leader.size), number):
        raise DamageError(_("no está donde dice el .xrf"))
    _number, length, base, count, status = layout.leader.unpack(start)
    if status == 1:
        return None
    # A negative length is a lock that was never released.
    size, entries = abs(length) - len(start), base - len(start)
    if size > MAX_RECORD_BYTES or len(rest := file.read(size)) < size:
        raise DamageError(_("el fichero acaba antes que él"))
    directory = _directory(layout.entry, count).unpack_from(rest)
    starts, lengths, data = directory[1::3], directory[2::3], rest[entries:]
    ends = list(map(add, starts, lengths))
    if max(ends, default=0) > len(data) or sum(lengths) > 2 * len(data):
        raise DamageError(_("un campo se sale del registro"))
    return Raw(number, offset, list(map(_tag, directory[::3])), list(map(data.__getitem__, map(slice, starts, ends))))
