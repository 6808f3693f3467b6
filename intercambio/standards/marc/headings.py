"""A person's heading: the name, and what a cataloguer adds to tell namesakes apart."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from carnaval.core.text import fold
from intercambio.standards.crosswalk import plain
from intercambio.standards.marc.records import MARC21, UNIMARC, Record, subfields, unpunctuated


class _Codes(NamedTuple):
    tags: str
    forename: str
    numeral: str
    fuller: str
    dates: str


_CODES = {MARC21: _Codes("[1678]00|[678]96|790", "", "b", "q", "d"), UNIMARC: _Codes("600|70[0-3]", "b", "d", "g", "f")}
_ENDS_IN_DATES = re.compile(
    r"(\D+?) ?[,(] ?((?:[nmbd]\. ?|ca?\. ?|-)?[12]\d{3}\??(?: ?[-–] ?(?:[12]\d{3}\??)?)?)\)?\.?"
)
_DIED = re.compile(r"(?:[-–†]|\b(?:m|d|died|muert[oa]|fallecid[oa]|hasta)\b)\D*\d")
# A son is not his father, even if the father's heading says nothing.
_GENERATIONS = {"jr", "junior", "hijo", "hija", "nieto", "nieta", "filho", "neto", "fils", "el joven", "el mozo"}


@dataclass(frozen=True)
class Heading:
    # As "Surnames, Forename", or a name alone.
    entry: str
    fuller: str = ""
    title: str = ""
    dates: str = ""
    numeral: str = ""

    def __str__(self) -> str:
        return ", ".join(filter(None, (self.full_name, self.title, self.dates)))

    @property
    def name(self) -> str:
        return f"{self.entry} {self.numeral}" if self.numeral else self.entry

    @property
    def full_name(self) -> str:
        return f"{self.name} ({self.fuller})" if self.fuller else self.name

    @property
    def qualifiers(self) -> tuple[object, ...]:
        """However they are punctuated. Each is false if it is not given."""
        return tokens(self.fuller), tokens(self.title), _life(self.dates) if self.dates else None

    def excludes(self, namesake: "Heading") -> bool:
        texts = ((self.fuller, namesake.fuller), (self.title, namesake.title))
        return (
            any(one and other and tokens(one) != tokens(other) for one, other in texts)
            or _generations(self.title) != _generations(namesake.title)
            or bool(self.dates and namesake.dates and not _life(self.dates).fits(_life(namesake.dates)))
        )

    def shares_a_qualifier(self, namesake: "Heading") -> bool:
        return any(map(all, zip(self.qualifiers, namesake.qualifiers, strict=True)))

    def closes(self, namesake: "Heading") -> bool:
        """Whether its dates are the other's and more: "1962-2020" after "1962-"."""
        own, other = _life(self.dates), _life(namesake.dates)
        return bool(own.born and own.died and not (other.born and other.died) and own.fits(other))


class NameField(NamedTuple):
    heading: Heading
    is_subject: bool
    words: frozenset[str]


def name_fields(record: Record, family: str = "") -> Iterator[NameField]:
    if not (codes := _CODES.get(family or record.family)):
        return
    for tag, _indicators, text in record.fields:
        if re.fullmatch(codes.tags, tag):
            parts = [(code, " ".join(plain(value).split())) for code, value in subfields(text)]
            if (field := _name_field(parts, codes, is_subject=tag[0] == "6")).heading.entry:
                yield field


def _name_field(parts: list[tuple[str, str]], codes: _Codes, *, is_subject: bool) -> NameField:
    # What follows a work's title is about the work.
    own = parts[: next((at for at, (code, _value) in enumerate(parts) if code == "t"), len(parts))]

    def said(wanted: str) -> list[str]:
        return [text for code, value in own if code and code == wanted and (text := _bare(value))]

    entry = ", ".join(each.rstrip(" -") for each in (*said("a")[:1], *said(codes.forename)[:1]))
    numeral = " ".join(each.rstrip(".") for each in said(codes.numeral))
    dates = re.sub(r"-[ .]+$", "-", "".join(said(codes.dates)[:1]))
    heading = Heading(
        entry, " ".join(said(codes.fuller)), ", ".join(said("c")), dates if tokens(dates) else "", numeral
    )
    return NameField(heading, is_subject, frozenset(word for _code, value in parts for word in tokens(value)))


def _bare(value: str) -> str:
    text = unpunctuated(value)
    return found[1].strip() if (found := re.fullmatch(r"\(([^()]*)\)\.?", text)) else text


def headings_of(name: str, fields: list[NameField], *, is_subject: bool) -> list[Heading]:
    """Those that a mapping took this name from, whichever of their subfields it took. Namesakes give one name."""
    said = tokens(name)
    same = [each for each in fields if tokens(each.heading.entry) == said]
    found = same or [
        each
        for each in fields
        if said[: len(start := tokens(each.heading.entry))] == start and each.words.issuperset(said) and start
    ]
    if found := [each for each in found if each.is_subject == is_subject] or found:
        return list(dict.fromkeys(each.heading for each in found))
    dated = _ENDS_IN_DATES.fullmatch(name) if len(name) < 300 else None
    return [Heading(dated[1], dates=dated[2]) if dated else Heading(name)]


@lru_cache(maxsize=4096)
def tokens(text: str) -> tuple[str, ...]:
    """Its words, in any alphabet."""
    return tuple(re.findall(r"\w+", fold(text)))


def _generations(title: str) -> set[str]:
    return _GENERATIONS.intersection(" ".join(tokens(part)) for part in title.split(",")) if title else set()


class _Life(NamedTuple):
    born: str
    died: str
    # Days of the month or, with no year to go by, all its words.
    rest: frozenset[str]

    def fits(self, other: "_Life") -> bool:
        if not (self.born or self.died):
            return self == other
        same = [one == another for one, another in zip(self[:2], other[:2], strict=True) if one and another]
        return bool(same) and all(same) and (self.rest <= other.rest or other.rest <= self.rest)


@lru_cache(maxsize=4096)
def _life(dates: str) -> _Life:
    years = list(re.finditer(r"\d{3,4}", dates))
    if not years:
        return _Life("", "", frozenset(tokens(dates)))
    days = frozenset(re.findall(r"(?<!\d)0?([1-9]\d?)(?!\d)", dates))
    if len(years) == 1 and _DIED.match(fold(dates).lstrip("?.[( ")):
        return _Life("", years[0][0], days)
    return _Life(years[0][0], years[-1][0] if len(years) > 1 else "", days)
