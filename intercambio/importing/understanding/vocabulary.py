"""Reads vocabulary.toml."""

import re
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, lru_cache
from importlib import resources
from itertools import product
from typing import TypedDict, cast

from intercambio.sheets.cells import key_of
from obras.choices import GeneroLetra

ALL = "all"
# In a heading of the vocabulary, it stands for any words.
ANY = "*"

_MIN_SQUASHED = 7
_SHORTHANDS = {
    "{genre}": GeneroLetra.values,
    "{name}": ("nombre", "título", "name", "title", "preferred labels"),
    "{code}": ("código", "id", "idno", "code", "identifier", "referencia", "signatura"),
}

_Given = TypedDict(
    "_Given",
    {
        "column": str,
        "sure": str,
        "perhaps": str,
        "mentions": str,
        "values": str,
        "alone": bool,
        "as": str,
        "joins": bool,
        "keeps": bool,
        "part": str,
        "needs": str,
        "unless": str,
        "beside": str,
        "last": bool,
    },
    total=False,
)


@dataclass(frozen=True, eq=False)
class Entry:
    column: str
    # By signature, its place in the list.
    sure: dict[str, int]
    perhaps: dict[str, int]
    values: str = ""
    alone: bool = False
    conversion: str = ""
    joins: bool = False
    keeps: bool = False
    part: str = ""
    needs: str = ""
    unless: str = ""
    beside: frozenset[str] = frozenset()
    last: bool = False
    mentions: frozenset[str] = frozenset()


@cache
def _file() -> dict[str, object]:
    return tomllib.loads(resources.files(__package__).joinpath("vocabulary.toml").read_text(encoding="utf-8"))


def _words(name: str) -> str:
    return cast("dict[str, str]", _file()["words"])[name]


@cache
def _small_words() -> frozenset[str]:
    return frozenset(_words("small").split())


@lru_cache(maxsize=8192)
def stems(text: str) -> tuple[str, ...]:
    """Its words, without what tells a plural. `parentId` and `coac2011` have two."""
    spaced = re.sub(r"(?<=[a-zñáéíóú])(?=[A-Z0-9])|(?<=[0-9])(?=[A-Za-z]{3})", " ", text[:200])
    words = key_of(re.sub(r"(?i)\bn\.? ?[º°]", "no ", spaced)).split("_")
    kept = [word for word in words if word and word not in _small_words()] or list(filter(None, words))
    return tuple(word if len(word) < 4 else word.removesuffix("s").removesuffix("e") for word in kept)


def signature(words: tuple[str, ...]) -> str:
    return " ".join(sorted(words))


@cache
def phrases(name: str) -> frozenset[tuple[str, ...]]:
    """One of the lists under `[words]`."""
    return frozenset(stems(each) for each in _words(name).split(","))


def _expanded(listed: str) -> Iterator[str]:
    for heading in filter(str.strip, listed.split(",")):
        for words in product(*(_SHORTHANDS.get(word, [word]) for word in heading.split())):
            yield " ".join(words)


def _signatures(listed: str) -> dict[str, int]:
    found: dict[str, int] = {}
    for heading in _expanded(listed):
        prefix = f"{ANY} " * heading.startswith("{any}")
        found.setdefault(prefix + signature(stems(heading.removeprefix("{any}"))), len(found))
        if not prefix and len(squashed := heading.replace(" ", "")) >= _MIN_SQUASHED:
            # `nameaccesspoints`.
            found.setdefault(signature(stems(squashed)), len(found))
    return found


def _entry(given: _Given) -> Entry:
    return Entry(
        given["column"],
        _signatures(given.get("sure", "")),
        _signatures(given.get("perhaps", "")),
        given.get("values", ""),
        given.get("alone", False),
        given.get("as", ""),
        given.get("joins", False),
        given.get("keeps", False),
        given.get("part", ""),
        given.get("needs", ""),
        given.get("unless", ""),
        frozenset(_signatures(given.get("beside", ""))),
        given.get("last", False),
        frozenset(_signatures(given.get("mentions", ""))),
    )


@cache
def entries(section: str) -> list[Entry]:
    """A kind's, or those of `ALL`."""
    return [_entry(given) for given in cast("list[_Given]", _file().get(section, []))]


@cache
def known_signatures() -> frozenset[str]:
    every = (entry for section in _file().keys() - {"words"} for entry in entries(section))
    listed = (each for entry in every for each in (*entry.sure, *entry.perhaps))
    return frozenset((*listed, *map(signature, phrases("homeless"))))
