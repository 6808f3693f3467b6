"""What every reader gives: records of tags, subfields and values."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Self

from django.utils.translation import gettext as _

# Before each subfield's code, as in MARC.
MARK = "\x1f"
MARC21, UNIMARC, PLAIN = "marc21", "unimarc", ""
MAX_RECORD_BYTES = 16 * 2**20
_LINE = re.compile(r"^(\S+) (?:(\S\S) (?=\^))?(.*)", re.MULTILINE)

# A tag, two indicators or none, and a text that may have subfields. Plain tuples, since there are millions.
Field = tuple[str, str, str]


@dataclass(slots=True)
class Record:
    # Its place in the file, or its MFN.
    number: int
    fields: list[Field]
    leader: str = ""

    @property
    def family(self) -> str:
        tags = {tag for tag, _indicators, text in self.fields if MARK in text}
        return MARC21 if "245" in tags else UNIMARC if "200" in tags else MARC21 if self.leader else PLAIN

    def values(self, tag: str, code: str = "") -> list[str]:
        texts = (text for own, _indicators, text in self.fields if own == tag)
        if not code:
            return list(map(with_carets, texts))
        return [value for text in texts for own, value in subfields(text) if own == code]

    def as_text(self) -> str:
        lines = (
            f"{tag} {indicators.replace(' ', '#') + ' ' if indicators else ''}{with_carets(text)}"
            for tag, indicators, text in self.fields
        )
        return "\n".join([*[f"LDR {self.leader}"] * bool(self.leader), *lines])

    @classmethod
    def from_text(cls, text: str) -> Self:
        """The inverse of `as_text`, but for its number and what follows a line break inside a field."""
        leader = text[4:].partition("\n")[0] if text.startswith("LDR ") else ""
        lines = _LINE.findall(text)[bool(leader) :]
        return cls(0, [(tag, signs.replace("#", " "), rest.replace("^", MARK)) for tag, signs, rest in lines], leader)


@dataclass(frozen=True)
class Damage:
    """A record that cannot be read."""

    number: int
    offset: int
    cause: str

    def __str__(self) -> str:
        return _("El registro %(number)d, en el byte %(offset)d, está dañado: %(cause)s.") % vars(self)


class DamageError(Exception):
    pass


@dataclass
class Catalogue:
    format: str
    encoding: str
    # From the start, each time that it is called.
    read: Callable[[], Iterator[Record | Damage]]
    # By tag.
    names: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    # Whether "; " separates the items of a list.
    has_lists: bool = False
    # The numbers of the deleted records that reading has passed over.
    deleted: set[int] = field(default_factory=set)

    def __str__(self) -> str:
        return f"{self.format}, {self.encoding}"


def subfields(text: str) -> list[tuple[str, str]]:
    """Text before the first has the code ""."""
    first, *rest = text.split(MARK)
    return [*[("", first)] * bool(first), *((part[:1], part[1:]) for part in rest if part)]


def with_carets(text: str) -> str:
    return text.replace(MARK, "^")


def unpunctuated(text: str) -> str:
    """Without MARC's closing punctuation. An initial keeps its full stop."""
    return re.sub(r"(?<=[\w)\]]{2}[\w)\]])\.$", "", text.rstrip(" ,:;/="))


def tag_of(text: str) -> str:
    """ISIS numbers its tags, and MARC pads them."""
    return f"{int(text):03d}" if re.fullmatch("[0-9]{1,9}", text) else text


def number_in(text: str) -> str:
    """One form for a link typed as 0009601 and as 9601."""
    text = text.strip()
    return (text.lstrip("0") or "0") if text.isdigit() else text
