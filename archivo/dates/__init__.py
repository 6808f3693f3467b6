"""Reads the years that a free-text date covers.

Every token must be accounted for. If one that may bear on the years is left over, the date is doubtful, and has no
years unless they are right whatever that token means.
"""

import re
from dataclasses import dataclass
from functools import lru_cache

from archivo.dates import vocabulary as v
from archivo.dates.impossible import has_impossible_day
from archivo.dates.periods import Tokens, gathered, kinds_of
from archivo.dates.scanning import FAR_APART, tokens_of
from carnaval.core.text import fold

_MAX_LENGTH = 2000
_PLAIN_YEAR = re.compile(r"(?:1[0-9]|20)[0-9]{2}")
_DASHES = re.compile("[\u2010-\u2015\u2212]")
# The years that a cataloguer supplies for a text that does not tell them.
_SUPPLIED = re.compile(r"(.*[^-/,&])(?<! [yoa])(?<! al)(?<! hasta) \[((?:desde |hasta )?\d{4}(?:-\d{4})?)\] ?")
_COPY = re.compile(rf"\b(?:{v.COPIES})\b")
# What is said of a copy: its brackets, or the rest of its sentence.
_OF_COPY = re.compile(
    rf" ?[(\[](?:(?!\d{{4}})[^()\[\];]){{0,40}}{_COPY.pattern}[^()\[\];]*[)\]]?|[-/,.; ]{{0,4}}{_COPY.pattern}[^;]*"
)

# These are patterns of the tokens' kinds.
_LEAD = "[-wEnMOPHD>]{0,8}"
_OPEN_START = re.compile(rf"^[^Y]*[BT]{_LEAD}Y|^U?[-/][nMP]{{0,3}}Y|^[^Yw]*U[-/>][nMP]{{0,3}}Y|&B$")
_OPEN_END = re.compile(
    rf"A{_LEAD}Y[^Y]*$|Y[Mn]{{0,3}}(?:[-/]U?|[->T]U|[-/,&>T]{{0,2}}N|&A|T[wE]+)(?:[,;]|$)|[->T]N[^Y]*$|&N$"
)
_LOST = re.compile(r"[XCZ]|Y[Mn]{0,3}[-/&>][OPD]{0,2}E|Ew?[-/&>][nM]{0,3}Y")
_UNSURE = re.compile(rf"S|I(?![nM]{{0,2}}Y)|(?<!&)[ABT](?!{_LEAD}[YNU])|&[AB](?!{_LEAD}Y|$)")
_ONE_PERIOD = re.compile("[^YU]*Y(?:[Mn]{0,3}[-/>T][MnP]{0,3}Y)?[^Y]*")
_LONE_NUMBER = re.compile("(?<!w)n(?![wD])|n[-/&>T]")
_LONE_ROMAN = re.compile("(?<!w)R(?!w)")


@dataclass(frozen=True)
class Years:
    first: int | None = None
    last: int | None = None
    # The text looks like a date that cannot be read, or can be read in two ways.
    doubtful: bool = False


_UNREADABLE = Years(doubtful=True)


@lru_cache(maxsize=4096)
def read_years(text: str) -> Years:
    """«[= 1950]» overrules what comes before it, back to a semicolon."""
    if _PLAIN_YEAR.fullmatch(text):
        return Years(int(text), int(text))
    if len(text) > _MAX_LENGTH:
        return _UNREADABLE
    parts = [part.rpartition("[= ")[2] for part in _DASHES.sub("-", fold(text)).split(";")]
    years = _read(_without_copy(";".join(parts)))
    if years.doubtful and "[" in text:
        return _read(_without_copy(";".join(map(_as_supplied, parts))))
    return years


def _without_copy(text: str) -> str:
    """«1962 (copia de 1990)» is of 1962. In «1990 (copia de 1962)», the second year may be the original's."""
    found = _OF_COPY.search(text)
    if not found or "original" in found[0]:
        return text
    own, copy = _read(text[: found.start()]), _read(found[0].lstrip("-/,.; "))
    is_later = (start := own.first or own.last) and copy.first and copy.first >= start
    return text[: found.start()] + text[found.end() :] if is_later else text


def _as_supplied(text: str) -> str:
    found = _SUPPLIED.fullmatch(text)
    return found[2] if found and _read(found[1]) == _UNREADABLE else text


def _read(text: str) -> Years:
    tokens = gathered(list(tokens_of(text)))
    kinds = kinds_of(tokens)
    spans = [token for token in tokens if token.kind == v.YEARS]
    if not spans:
        return Years() if not text or (v.UNKNOWN in kinds and not re.search("[XCZnEROS]", kinds)) else _UNREADABLE
    if _LOST.search(kinds) or _has_stray_period(tokens, kinds):
        return _UNREADABLE
    first = None if _OPEN_START.search(kinds) else min(span.first for span in spans)
    last = None if _is_open(kinds) else max(span.last for span in spans)
    # Some of the years may be a copy's.
    is_mixed = bool(_COPY.search(text)) and not _ONE_PERIOD.fullmatch(kinds)
    return Years(first, last, is_mixed or _is_unsure(tokens, kinds, spans) or has_impossible_day(text))


def _is_unsure(tokens: Tokens, kinds: str, spans: Tokens) -> bool:
    if v.MONTH in kinds:
        return bool(_UNSURE.search(kinds))
    # One of two that are so far apart may be some other number.
    gap = max(span.first for span in spans) - min(span.last for span in spans)
    return (
        bool(_UNSURE.search(kinds))
        or any(tokens[found.start()].first > 9 for found in _LONE_NUMBER.finditer(kinds))
        or gap > FAR_APART * (1 if v.WORD in kinds else 2)
    )


def _has_stray_period(tokens: Tokens, kinds: str) -> bool:
    """A number that is no day, a numeral that may be a century, or a «década» that names none."""
    if any(token.kind == v.NUMBER and token.first > 31 for token in tokens):
        return True
    if any(tokens[found.start()].first > 12 for found in _LONE_ROMAN.finditer(kinds)):
        return True
    return any(
        token.kind == v.DECADE_WORD
        and token.first >= v.DECADE
        and not re.match("Y[-/>]Y", kinds[place + 1 : place + 4])
        for place, token in enumerate(tokens)
    )


def _is_open(kinds: str) -> bool:
    """Only what surrounds the last years can leave the end open."""
    last = kinds.rindex(v.YEARS)
    return bool(_OPEN_END.search(kinds, kinds.rfind(v.YEARS, 0, last) + 1))
