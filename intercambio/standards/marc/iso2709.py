"""Reads ISO 2709: MARC, and what ISIS exports, which may end fields with "#" and wrap at 80 bytes."""

import re
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import count
from pathlib import Path
from typing import IO

from django.utils.translation import gettext as _

from intercambio.standards.marc.encodings import OF_MARC, OF_PCS
from intercambio.standards.marc.fields import Raw, catalogue, names_beside
from intercambio.standards.marc.records import Catalogue, Damage, DamageError

_LEADER = re.compile(rb"([0-9]{5})[ -~]{7}([0-9]{5})[ -~]{7}")
_START = re.compile(rb"(?=[0-9]{5}[ -~]{7}[0-9]{5}[ -~]{3}4[5 ][ -~]{2}[0-9A-Za-z]{3}[0-9]{9})")
_DIRECTORY = re.compile(r"(?:[0-9A-Za-z]{3}[0-9]{9})*")
_BETWEEN = b"\r\n \t\0\x1a\xef\xbb\xbf"
_LINE = 80
_WINDOW = 2**16


def is_one(start: bytes) -> bool:
    """Even if its first record is damaged."""
    return bool(_START.match(start.lstrip(_BETWEEN)) or (b"\x1e\x1d" in start and _START.search(start)))


def open_catalogue(path: Path, encoding: str) -> Catalogue:
    first = next((each for each in _records(path) if isinstance(each, Raw)), None)
    is_marc = first is None or bool(first.leader)
    name = "MARC (ISO 2709)" if is_marc else "CDS/ISIS (ISO 2709)"
    found = catalogue(name, partial(_records, path), OF_MARC if is_marc else OF_PCS, encoding)
    found.names = names_beside(path)
    return found


def _records(path: Path) -> Iterator[Raw | Damage]:
    with path.open("rb") as file:
        offset = 0
        for number in count(1):
            file.seek(offset)
            while (block := file.read(64)) and not block.strip(_BETWEEN):
                offset += len(block)
            if not block:
                return
            offset += len(block) - len(block.lstrip(_BETWEEN))
            try:
                record, size = _record(file, number, offset)
            except DamageError as error:
                yield Damage(number, offset, str(error))
                offset = _next_start(file, offset + 1)
            else:
                yield record
                offset += size


def _record(file: IO[bytes], number: int, offset: int) -> tuple[Raw, int]:
    """And how many bytes of the file it takes."""
    file.seek(offset)
    start = file.read(_LINE + 2)
    if not (leader := _LEADER.match(start)):
        raise DamageError(_("su cabecera no es de ISO 2709"))
    length, base = int(leader[1]), int(leader[2])
    if not 24 < base < length or base % 12 != 1:
        raise DamageError(_("su cabecera da longitudes imposibles"))
    if length > _LINE and (gap := 2 if start[_LINE:] == b"\r\n" else int(start[_LINE : _LINE + 1] == b"\n")):
        size = length + gap * ((length - 1) // _LINE)
        wrapped = start + file.read(max(size - len(start), 0))
        lines = (wrapped[at : min(at + _LINE, size)] for at in range(0, size, _LINE + gap))
        try:
            return _parsed(b"".join(lines), length, base, number, offset), size
        except DamageError:
            # The line break may be part of a field.
            start = wrapped
    return _parsed((start + file.read(max(length - len(start), 0)))[:length], length, base, number, offset), length


def _parsed(content: bytes, length: int, base: int, number: int, offset: int) -> Raw:
    if len(content) < length:
        raise DamageError(_("el fichero acaba antes que él"))
    directory, end = content[24 : base - 1].decode("latin-1"), content[base - 1]
    if end not in b"\x1e#" or content[-1] not in b"\x1d\x1e#" or not _DIRECTORY.fullmatch(directory):
        raise DamageError(_("no mide lo que dice su cabecera"))
    tags, contents, taken = [], [], 0
    for at in range(0, len(directory), 12):
        first = base + int(directory[at + 7 : at + 12])
        last = first + int(directory[at + 3 : at + 7]) - 1
        taken += last - first
        if not first <= last < length or content[last] != end or taken > length:
            raise DamageError(_("el campo %s no mide lo que dice el directorio") % directory[at : at + 3])
        tags.append(directory[at : at + 3])
        contents.append(content[first:last])
    is_marc = b"\x1f" in content or (content[10:12] == b"22" and b"^" not in content)
    return Raw(number, offset, tags, contents, content[:24].decode() if is_marc else "")


def _next_start(file: IO[bytes], offset: int) -> int:
    """What looks like a leader, if it follows a record's end or begins a sound record."""
    while True:
        before = min(offset, 8)
        file.seek(offset - before)
        block = file.read(before + _WINDOW + 36)
        for found in _START.finditer(block, before):
            start = offset - before + found.start()
            if block[max(found.start() - 8, 0) : found.start()].translate(None, b"\r\n").endswith((b"\x1d", b"##")):
                return start
            with suppress(DamageError):
                return _record(file, 0, start)[0].offset
        if len(block) < before + _WINDOW + 36:
            return offset - before + len(block)
        offset += _WINDOW
