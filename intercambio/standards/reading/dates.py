"""One `fechas` from a source that has a text to show, a start and an end, or only some of them."""

import re

from archivo.dates import Years, read_years
from carnaval.core.text import fold, words

# What a program writes where it has no date.
_NOTHING = re.compile(r"[-0/.:? tz]*|-1|null|none|nil|nan|nat|n/?a|unknown|undated|s\.? ?[fd]\.?|0001-01-01.*")
_NEVER = re.compile(r"[29]999(?:-?\d\d){0,2}(?:[t ].*)?")
_ISO = re.compile(r"(\d{4})(?:[.,]0+|-?(0\d|1[0-2])-?([0-2]\d|3[01])(?:[T ]\d\d?:[\d:.+Z-]*)?)?")
_ADDED = re.compile(r" \[(?:= |sic, o )?(?:desde |hasta )?\d{4}(?:-\d{4})?\](?=;|$)")


def date_text(shown: str, start: str = "", end: str = "") -> str:
    """The text, followed by the years of the start and the end if it does not say them itself."""
    shown, normal = shown.strip(), _period(start.strip(), end.strip())
    if not shown or (normal and fold(shown) in ("null", "0", "0000")):
        return normal
    years = read_years(normal)
    if years.doubtful or years == Years() or _agree(read_years(shown), years, has_end=bool(_date(end.strip()))):
        return shown
    added = _period(str(years.first or ""), str(years.last or 9999))
    if read_years(beside := f"{shown} [{added}]") == years:
        return beside
    if _contradicts(shown, years):
        # Either may be the mistyped one, so it is left doubtful.
        return f"{shown} [sic, o {added}]"
    # This overrules what comes before it, back to a semicolon.
    return f"{shown.replace(';', ',')} [= {added}]"


def as_shown(dates: str) -> str:
    """Without the years that `date_text` adds."""
    return _ADDED.sub("", dates)


def is_reworded(stored: str, given: str) -> bool:
    """Whether `given` is what `date_text` makes of a source whose text, or bare ends, an earlier release stored."""
    if stored == given or ("[" not in given and " - " not in stored):
        return False
    periods = (date_text("", *each.split(" - ")[:2]) for each in stored.split("; "))
    return words(as_shown(given)) in (words(stored), words(" ".join(periods)))


def _period(start: str, end: str) -> str:
    first, last = _date(start), _date(end)
    if not first:
        return last and f"hasta {last}"
    if _NEVER.fullmatch(fold(end)):
        return f"desde {first}"
    if last in ("", first):
        return first
    return f"{first}-{last}" if first.isdigit() and last.isdigit() else f"{first} - {last}"


def _date(text: str) -> str:
    if _NOTHING.fullmatch(fold(text)) or _NEVER.fullmatch(fold(text)):
        return ""
    if not (found := _ISO.fullmatch(text)) and not (found := _ISO.fullmatch(f"{text}-00")):
        return text
    year, month, day = found[1], found[2] or "00", found[3] or "00"
    if month == "00" or day != "00":
        return year if month == "00" else f"{year}-{month}-{day}"
    # "1905-06" could be a season.
    return f"{month}/{year}" if read_years(f"{year}-{month}").doubtful else f"{year}-{month}"


def _contradicts(shown: str, normal: Years) -> bool:
    """It names other years, and not only vaguer ones."""
    said = read_years(shown)
    is_apart = (said.first or 0) > (normal.last or 9999) or (said.last or 9999) < (normal.first or 0)
    return not said.doubtful and (is_apart or {str(said.first), str(said.last)} <= set(words(shown)))


def _agree(said: Years, normal: Years, *, has_end: bool) -> bool:
    if said.doubtful or said == Years():
        return False
    # Some count a century from 1900, and some from 1901.
    slack = 1 if said.first and said.last and said.first % 100 == 1 and said.last % 100 == 0 else 0
    ends = [(said.first, normal.first), (said.last, normal.last)]
    if not has_end and normal.first == normal.last:
        # A lone date may be either end.
        return normal.first in (said.first, said.last)
    return all(one is None or other is None or abs(one - other) <= slack for one, other in ends)
