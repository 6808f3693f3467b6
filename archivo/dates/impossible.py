"""Finds a day that no calendar has. Its year may be mistyped too."""

import re
from calendar import monthrange

from carnaval.core.text.days import MONTHS, ROMAN_MONTHS

_MONTHS = {**MONTHS, **{name: number for number, name in enumerate(ROMAN_MONTHS, start=1)}}
_NAME = r"([a-zñ]{1,10})\b\.?"
_IN_FIGURES = re.compile(
    r"(?<!\d)(?:(\d{4})([-/.])(\d\d?)\2(\d\d?)|(\d\d?)([-/.])(\d\d?)\6(\d{4})|((?:1[5-9]|20)\d\d)(\d\d)(\d\d))(?!\d)"
)
_DAY_FIRST = re.compile(rf"(?<![\d/])(\d\d)(?: de |[-/. ]){_NAME}(?:(?: del? |, |[-/ ])?(\d{{4}}))?")
_MONTH_FIRST = re.compile(rf"\b{_NAME} (\d\d)(?:st|th)?,? (\d{{4}})")
_LEAP_YEAR = 2000


def has_impossible_day(text: str) -> bool:
    """`text` is folded. In figures, the day and the month may come in either order."""
    for found in _IN_FIGURES.finditer(text):
        numbers = [each for each in found.groups() if each and each.isdigit()]
        one, other, year = map(int, sorted(numbers, key=len))
        # With more, they are years: «1987-88-89».
        if max(one, other) <= 31 and not (_exists(year, one, other) or _exists(year, other, one)):
            return True
    named = [*_DAY_FIRST.findall(text), *((day, month, year) for month, day, year in _MONTH_FIRST.findall(text))]
    return any(
        not _exists(int(year or _LEAP_YEAR), _MONTHS[month], int(day))
        for day, month, year in named
        if month in MONTHS or (year and month in _MONTHS)
    )


def _exists(year: int, month: int, day: int) -> bool:
    """A zero stands for what is not known."""
    return month <= 12 and day <= (monthrange(year or _LEAP_YEAR, month)[1] if month else 31)
