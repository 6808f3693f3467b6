"""Reads the years that a free-text date covers."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

from django.utils import timezone

from carnaval.core.text import fold

_EARLIEST = 1000
_MAX_LENGTH = 2000
_CENTURIES = [
    *("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi"),
    *("xii", "xiii", "xiv", "xv", "xvi", "xvii", "xviii", "xix", "xx", "xxi"),
]
_ORDINALS = {"prim": 1, "seg": 2, "terc": 3, "cuart": 4, "ultim": 0, "darrer": 0}
_PARTS = {"mitad": 2, "meitat": 2, "tercio": 3, "cuarto": 4, "quart": 4}
_DECADES = {
    **{"veinte": 20, "treinta": 30, "cuarenta": 40, "cincuenta": 50},
    **{"sesenta": 60, "setenta": 70, "ochenta": 80, "noventa": 90},
}

_UNDATED = re.compile(r"\b(sin (fecha|datar|data)|(fecha )?desconocida|undated|[sn][./ ] ?[fda])\b")
_CORRECTED = re.compile(r"\d{3,4}\s*[\[(]?\s*i\.? ?e\.?")
_ROMAN = r"[ivx]{1,5}"
_CENTURY = re.compile(
    rf"(?:\b({'|'.join(_ORDINALS)})\w* ({'|'.join(_PARTS)}) del? )?\b(?:siglos?|segles?|ss?\.?) ?({_ROMAN})\b"
    rf"(?: ?(?:-|/|y|al?) ?({_ROMAN})\b)?"
)
_DECADE = re.compile(
    r"\b(?:decadas? de(?: los| l)?(?: an?ñ?os)?|decada del|años|anos|los) (\d{3}0)\b(?! ?(?:-|y|a) ?\d{3}[1-9])"
    r"|\b(\d{3}0)'?s\b"
)
_SHORT_DECADE = re.compile(
    rf"\b(?:decadas? de(?:l| los)?|años|anos|los) ([2-9]0|{'|'.join(_DECADES)})s?\b(?: ?(?:-|y|a) ?([2-9]0)\b)?"
)
# A hyphen stands for a digit unless the date goes on after it, as in "828-1828".
_MASKED = re.compile(r"\b(\d{3}[?x_u-]|\d{2}[?x_u-]{2})(?![\w])")
_COMPACT = re.compile(r"\b(\d{4})(0\d|1[0-2])([0-2]\d|3[01])\b")
_YEAR_FIRST = re.compile(r"(?<![\d])(?<!\d[-/.]\d\d[-/.])(\d{4})([-/.])\d\d?\2\d\d?(?![\d])(?!\2\d{4}(?![-/.]\d))")
_DAY_FIRST = re.compile(r"(?<!\d)\d\d?([-/.])\d\d?\1(\d{4})\b")
_SHORT_RANGE = re.compile(r"\b(\d{4})([-/])(\d\d)\b(?![-/.]\d\d?\b| de\b)")
_OPEN_START = re.compile(r"^\W*(antes|anterior|hasta|ant\.)|^\[? ?- ?\d")
_OPEN_END = re.compile(r"^\W*(desde|a partir|despues|posterior|post\.)|(-|actualidad|presente|en adelante)[ .\]]*$")


@dataclass(frozen=True)
class Years:
    first: int | None = None
    last: int | None = None
    # The text looks like a date that cannot be read, or can be read in two ways.
    doubtful: bool = False


_UNREADABLE = Years(doubtful=True)


@lru_cache(maxsize=4096)
def read_years(text: str) -> Years:
    if len(text) > _MAX_LENGTH:
        return _UNREADABLE
    text = re.sub("[\u2010-\u2015\u2212]", "-", fold(text))
    text = ";".join(part.rpartition("[= ")[2] for part in text.split(";"))
    text = _CORRECTED.sub(" ", re.sub(r"\b([12])\.(\d{3})\b", r"\1\2", text))
    text = _to_plain_years(text)
    ambiguous = any(_may_be_month_or_year(match) for match in _SHORT_RANGE.finditer(text))
    text = _SHORT_RANGE.sub(_expand_short_range, text)

    years = [int(number) for number in re.findall(r"\d{3,}", text)]
    if not years:
        return Years() if not text or (_UNDATED.search(text) and not re.search(r"\d", text)) else _UNREADABLE
    backwards = any(int(a) > int(b) for a, b in re.findall(r"(\d{4}) ?- ?(?=(\d{4}))", text))
    if backwards or not all(_EARLIEST <= year <= _latest_year() for year in years):
        return _UNREADABLE
    open_start, open_end = _OPEN_START.search(text), _OPEN_END.search(text)
    closed = len(years) > 1 and "~" not in text and not re.search(r"(-|actualidad|presente)[ .\]]*$", text)
    return Years(
        None if open_start and not (closed and open_end) else min(years),
        None if open_end and not closed else max(years),
        ambiguous,
    )


def _latest_year() -> int:
    """The end of this century, which "siglo XXI" reaches."""
    return (timezone.localdate().year // 100 + 1) * 100


def _to_plain_years(text: str) -> str:
    """Rewrite every way of naming years as `year` or `first~last`."""
    rewrites: list[tuple[re.Pattern[str], Callable[[re.Match[str]], str] | str]] = [
        (_COMPACT, r"\1"),
        (_YEAR_FIRST, r"\1"),
        (_DAY_FIRST, r"\2"),
        (_MASKED, lambda match: "~".join(re.sub(r"\D", digit, match[1]) for digit in "09")),
        (_DECADE, lambda match: _span(start := int(match[1] or match[2]), start + 9)),
        (_SHORT_DECADE, _short_decade),
        (_CENTURY, _century),
    ]
    for pattern, replacement in rewrites:
        text = pattern.sub(replacement, text)
    return text


def _span(first: int, last: int) -> str:
    return f"{first}~{last}"


def _short_decade(match: re.Match[str]) -> str:
    first = _DECADES.get(match[1]) or int(match[1])
    return _span(1900 + first, 1909 + int(match[2] or first))


def _century(match: re.Match[str]) -> str:
    ordinal, part, first, last = match.groups()
    if first not in _CENTURIES or (last or first) not in _CENTURIES:
        return match[0]
    start, end = _CENTURIES.index(first) * 100, _CENTURIES.index(last or first) * 100 + 100
    if not part:
        return _span(start + 1, end)
    parts = _PARTS[part]
    nth = min(_ORDINALS[ordinal] or parts, parts)
    return _span(start + (nth - 1) * 100 // parts + 1, end if last else start + nth * 100 // parts)


def _expand_short_range(match: re.Match[str]) -> str:
    year, ending = int(match[1]), int(match[3])
    if ending <= 12:  # A month.
        return match[1]
    return f"{year}-{year // 100 * 100 + ending}"


def _may_be_month_or_year(match: re.Match[str]) -> bool:
    """Is 1905-06 June 1905, or the season that ends in 1906?"""
    return 1 <= int(match[3]) <= 12 and int(match[3]) == int(match[1]) % 100 + 1
