"""How alike two spellings are. A score runs up to 100, and is a rank and no probability."""

import re
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple, Protocol, Self

from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise
from rapidfuzz.distance import OSA

from carnaval.core.text import words

# Letters that sound the same in Cádiz.
_SOUNDS = [
    *((r"ch", "X"), (r"h", ""), (r"v", "b"), (r"ll|y", "i"), (r"g(?=[ei])", "j"), (r"gu(?=[ei])", "g")),
    *((r"z|c(?=[ei])", "s"), (r"qu|c", "k"), (r"ñ", "n"), (r"([a-z])\1", r"\1")),
]
_FILLERS = frozenset(("el", "la", "los", "las", "de", "del", "y", "e", "un", "una"))
_LEGAL_FORM = re.compile(r" (s ?l ?u?|s ?a|c ?b|s ?c|s ?coop)$")
_LONG_NAME = 14


class Likeness(NamedTuple):
    score: int
    reason: StrOrPromise


class Spelling(Protocol):
    """A name, read so that it can be compared with another of its kind."""

    def clues(self) -> Iterator[Hashable]: ...

    def likeness(self, other: Self) -> Likeness | None: ...


SAME = Likeness(100, _("Se escriben igual, salvo tildes, mayúsculas o signos."))


@lru_cache(maxsize=2**16)
def sound(word: str) -> str:
    for pattern, letter in _SOUNDS:
        word = re.sub(pattern, letter, word)
    return word


def letters(text: str) -> str:
    return "".join(words(text)).replace("ñ", "n")


def is_misspelling(one: str, other: str, *, shortest: int) -> bool:
    return min(len(one), len(other)) >= shortest and OSA.distance(one, other, score_cutoff=1) <= 1


@dataclass(frozen=True)
class Title:
    """The name of a company, a group or a theme."""

    letters: str
    stems: tuple[str, ...]

    def clues(self) -> Iterator[Hashable]:
        """Two names are only compared if they share one of these."""
        whole = "".join(self.stems)
        if self.letters:
            yield from (self.letters, ("start", whole[:5]), ("end", whole[-5:]), frozenset(self.stems))

    def likeness(self, other: Self) -> Likeness | None:
        if self.letters == other.letters:
            return SAME
        if re.findall(r"\d+", self.letters) != re.findall(r"\d+", other.letters):
            return None
        own, theirs = "".join(self.stems), "".join(other.stems)
        if own == theirs or sorted(self.stems) == sorted(other.stems):
            return Likeness(90, _("Solo cambian los artículos, el plural, el orden o la ortografía."))
        most = 2 if min(len(own), len(theirs)) >= _LONG_NAME else 1
        if min(len(own), len(theirs)) >= 6 and OSA.distance(own, theirs, score_cutoff=most) <= most:
            return Likeness(70, _("Uno puede ser una errata del otro."))
        short, long = sorted((self.stems, other.stems), key=len)
        if len(short) >= 2 and long[: len(short)] == short:
            return Likeness(50, _("Uno es el principio del otro."))
        return None


@lru_cache(maxsize=2**16)
def title(text: str) -> Title:
    own = _LEGAL_FORM.sub("", " ".join(words(text))).split()
    telling = [word for word in own if word not in _FILLERS] or own
    return Title(letters(text), tuple(sound(re.sub(r"(?<=\w{3})e?s?$", "", word)) for word in telling))
