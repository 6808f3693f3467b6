"""Reads the load format of BRS/Search, with "..TAG:" or with "TAG value" lines."""

import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from django.utils.translation import gettext as _

from carnaval.core.text import with_lf
from intercambio.standards.marc.encodings import OF_PCS, Decoder
from intercambio.standards.marc.records import MARK, MAX_RECORD_BYTES, Catalogue, Damage, DamageError, Field, Record

FORMAT = "BRS/Search"

_BOUNDARY = re.compile(rb"(?:\xef\xbb\xbf)?\s*\*\*\* ?BRS DOCUMENT BOUNDARY ?\*\*\*")
_DOTTED = re.compile(r"^\.\. ?([A-Za-z][\w-]{0,30}) ?:[ \t]*", re.MULTILINE)
_BARE = re.compile(r"^([A-Z][A-Z0-9]{1,7})(?:[ \t]+|$)", re.MULTILINE)


def is_one(start: bytes) -> bool:
    return any(map(_BOUNDARY.match, start.splitlines()[:50]))


def open_catalogue(path: Path, encoding: str) -> Catalogue:
    decoder = Decoder((content for _offset, content in _documents(path)), OF_PCS, encoding)
    return Catalogue(FORMAT, str(decoder), partial(_records, path, decoder), has_lists=True)


def _documents(path: Path) -> Iterator[tuple[int, bytes]]:
    """What comes before the first boundary is no record."""
    content: bytearray | None = None
    start = offset = 0
    # Latin-1 gives every byte back as it was, and text mode also ends a line at a lone CR.
    with path.open(encoding="latin-1", newline="") as file:
        for line in (each.encode("latin-1") for each in iter(partial(file.readline, 2**20), "")):
            if boundary := _BOUNDARY.match(line):
                if content and content.strip():
                    yield start, bytes(content)
                content, start = bytearray(line[boundary.end() :].lstrip()), offset
            elif content is not None and len(content) <= MAX_RECORD_BYTES:
                content += line
            offset += len(line)
    if content and content.strip(b" \t\r\n\x1a"):
        yield start, bytes(content)


def _records(path: Path, decoder: Decoder) -> Iterator[Record | Damage]:
    for number, (offset, content) in enumerate(_documents(path), start=1):
        try:
            if len(content) > MAX_RECORD_BYTES:
                raise DamageError(_("pasa de %d MB") % (MAX_RECORD_BYTES // 2**20))
            yield Record(number, _fields(decoder.decode(content)))
        except DamageError as error:
            yield Damage(number, offset, str(error))


def _fields(text: str) -> list[Field]:
    text = re.sub(f"[{MARK}\x1a\x1e]", " ", text)
    text = "\n".join(line.rstrip(" \t") for line in with_lf(text).split("\n"))
    is_dotted = _DOTTED.search(text)
    before, *parts = (_DOTTED if is_dotted else _BARE).split(text)
    if before.strip():
        raise DamageError(_("tiene texto antes de su primera etiqueta"))
    # An indented line goes on with the one before it.
    values = (each.strip() if is_dotted else re.sub(r"\n[ \t]+", " ", each).strip() for each in parts[1::2])
    return [(tag, "", value) for tag, value in zip(parts[::2], values, strict=True) if value]
