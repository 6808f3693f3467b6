"""From the bytes of a record's fields to its `Record`, for ISIS and for MARC."""

import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from intercambio.sheets.errors import InputError
from intercambio.standards.marc.encodings import OF_PCS, Decoder
from intercambio.standards.marc.records import MARK, Catalogue, Damage, DamageError, Field, Record, tag_of

_CARET = re.compile(r"\^(?=[a-z0-9])")
_CAPITAL_CARET = re.compile(r"\^[A-Z]")
_INDICATORS = re.compile(f"[0-9 #]{{1,2}}(?={MARK})")
_SOME_INDICATORS = re.compile(f"\x1e{_INDICATORS.pattern}")


class Raw(NamedTuple):
    number: int
    offset: int
    tags: list[str]
    contents: list[bytes]
    # Only MARC has one that says anything.
    leader: str = ""


def catalogue(
    name: str, raw: Callable[[], Iterator[Raw | Damage]], candidates: tuple[str, ...], encoding: str
) -> Catalogue:
    decoder = Decoder((b"\x1e".join(each.contents) for each in raw() if isinstance(each, Raw)), candidates, encoding)
    return Catalogue(name, str(decoder), lambda: (_record(each, decoder) for each in raw()))


def _record(raw: Raw | Damage, decoder: Decoder) -> Record | Damage:
    if isinstance(raw, Damage):
        return raw
    try:
        texts = _texts(raw, decoder)
    except DamageError as error:
        return Damage(raw.number, raw.offset, str(error))
    if raw.leader:
        return Record(raw.number, list(map(_marc_field, raw.tags, texts)), raw.leader)
    record = Record(raw.number, [(tag, "", text) for tag, text in zip(raw.tags, texts, strict=True) if text])
    if (
        ("245" in raw.tags or "200" in raw.tags)
        and _SOME_INDICATORS.search("\x1e" + "\x1e".join(texts))
        and record.family
    ):
        record.fields = list(map(_with_indicators, record.fields))
    return record


def _texts(raw: Raw, decoder: Decoder) -> list[str]:
    """All at once, which is several times quicker."""
    content = b"\x1e".join(raw.contents)
    if content.count(b"\x1e") >= len(raw.contents):
        content = b"\x1e".join(each.replace(b"\x1e", b" ") for each in raw.contents)
    text = decoder.decode(content)
    if not raw.leader and "^" in text:
        text = _CARET.sub(MARK, _CAPITAL_CARET.sub(lambda found: found[0].lower(), text))
    return text.split("\x1e") if raw.contents else []


def _marc_field(tag: str, text: str) -> Field:
    if text[2:3] == MARK:
        return tag, text[:2], text[2:]
    return _with_indicators((tag, "", text)) if tag >= "010" else (tag, "", text)


def _with_indicators(field: Field) -> Field:
    tag, _none, text = field
    found = _INDICATORS.match(text)
    return (tag, found[0].replace("#", " ").ljust(2), text[found.end() :]) if found else field


def beside(path: Path, suffix: str) -> Path | None:
    """The file with the same name and this extension, in any case."""
    wanted = (path.stem + suffix).lower()
    alike = (each for each in path.parent.iterdir() if each.name.lower() == wanted)
    return max(alike, key=lambda each: each.stem == path.stem, default=None)


def names_beside(path: Path) -> dict[str, str]:
    """From an ISIS field table, in fixed columns or separated by bars."""
    if (table := beside(path, ".fdt")) is None:
        return {}
    with table.open("rb") as file:
        content = file.read(2**20)
    try:
        lines = Decoder([content], OF_PCS).decode(content).splitlines()
    except (InputError, DamageError):
        lines = content.decode("latin-1").splitlines()
    barred = (re.match(r"\w*\|(?P<tag>[0-9]+)\|(?P<name>[^|]+)", line) for line in lines if line[:2] != "S|")
    fixed = (re.match(r"(?P<name>.{30}).{20}\s*(?P<tag>[0-9]+) [0-9]", line) for line in lines)
    return {tag_of(found["tag"]): found["name"].strip() for found in (*fixed, *barred) if found}
