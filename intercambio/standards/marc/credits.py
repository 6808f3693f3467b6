"""The names of a record that say what their bearers did."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from intercambio.standards import relators
from intercambio.standards.crosswalk import BODY, FAMILY, PERSON
from intercambio.standards.marc.headings import Heading, name_fields, tokens
from intercambio.standards.marc.records import MARC21, MARK, UNIMARC, Field, Record, subfields, unpunctuated
from intercambio.standards.relators import Role

# By tag, the subfield with a role in words.
_TERMS = {
    MARC21: {**dict.fromkeys(("100", "110", "700", "710", "790"), "e"), "111": "j", "711": "j"},
    UNIMARC: dict.fromkeys(("700", "701", "702", "703", "710", "711", "712"), ""),
}
# A tag, the second indicator that it needs, and the subfield with the name.
_MAKERS = {MARC21: (("260", "", "f"), ("264", "3", "b")), UNIMARC: (("210", "", "g"), ("214", "3", "c"))}
_NOBODY = re.compile(
    r"s n|s i|sin (nombre|impr\w+)|.*\b(not identified|no identificad[oa]|desconocid[oa]|non identifie)"
)


class Named(NamedTuple):
    kind: str
    # That of a body has its subordinate units.
    heading: Heading
    # Its first subfield, as it is.
    text: str
    roles: list[Role]


def named(record: Record, *, is_own: bool) -> Iterator[Named]:
    """Its main and added entries. Carnaval writes one role in each, and means its very words."""
    family = record.family
    terms = _TERMS.get(family, {})
    for field in (each for each in record.fields if each[0] in terms):
        parts = subfields(field[2])
        codes, words = ([text for code, text in parts if code and code == own] for own in ("4", terms[field[0]]))
        if is_own:
            roles = [Role(relators.marc_code("".join(codes)), word[:200]) for word in words]
        else:
            roles = relators.roles(codes, words) if codes or words else []
        if text := next((text for code, text in parts if code == "a"), "").strip():
            yield Named(*_who(field, family), text, roles)


def _who(field: Field, family: str) -> tuple[str, Heading]:
    tag, indicators, text = field
    if person := next(name_fields(Record(0, [field]), family), None):
        return FAMILY if tag.endswith("00") and indicators[:1] == "3" else PERSON, person.heading
    return BODY, Heading(" ".join(value for code, value in subfields(text) if code in ("a", "b")))


def bodies_called(name: str, entries: list[Named]) -> list[Named]:
    """Those that a mapping took this name from, whichever of their subfields it took."""
    said, bodies = tokens(name), [each for each in entries if each.kind == BODY]
    return [each for each in bodies if tokens(each.heading.entry) == said] or [
        each for each in bodies if (start := tokens(each.text)) and said[: len(start)] == start
    ]


def makers(record: Record) -> Iterator[tuple[str, Role]]:
    """The printer that its imprint names or, for a recording or an object, the manufacturer."""
    role = Role("mfr" if record.leader[6:7] in tuple("gijmr") else "prt", "")
    for wanted, indicator, code in _MAKERS.get(record.family, ()):
        for tag, indicators, text in record.fields:
            if tag == wanted and indicator in ("", indicators[1:]) and MARK + code in text:
                names = (_bare(value) for own, value in subfields(text) if own == code)
                yield from (
                    (name, role) for name in names if tokens(name) and not _NOBODY.fullmatch(" ".join(tokens(name)))
                )


def _bare(text: str) -> str:
    """The brackets of an imprint open in one subfield and close in another."""
    text = unpunctuated(" ".join(re.sub(r"[\[\]]", "", text).split()))
    if text.startswith("(") and (text.endswith(")") or ")" not in text):
        text = text[1:]
    return unpunctuated(text.removesuffix(")") if text.count(")") > text.count("(") else text)
