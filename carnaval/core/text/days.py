"""Days as people write them, in a form or in a sheet. In figures, the month never comes first."""

import re
from contextlib import suppress
from datetime import date

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from carnaval.core.text import fold

_NAMES = ("ene jan", "feb", "mar", "abr apr", "may", "jun", "jul", "ago aug", "sep set", "oct", "nov", "dic dec")
_MONTHS = {name: number for number, names in enumerate(_NAMES, start=1) for name in names.split()}
_DAY, _YEAR = r"(?P<day>[0-9]{1,2})(?:\.?º|st|nd|rd|th)?", r"(?P<year>[0-9]{4})"
_ORDERS = (
    re.compile(rf"{_YEAR}[-/.](?P<month>[0-9]{{1,2}})[-/.]{_DAY}"),
    re.compile(rf"{_DAY}(?:[-/. ]| de )(?P<month>[0-9]{{1,2}}|[a-z]{{3,10}})\.?(?:[-/. ]|, | del? ){_YEAR}"),
    re.compile(rf"(?P<month>[a-z]{{3,10}})\.? {_DAY},? {_YEAR}"),
)


def read_day(text: str) -> date:
    """A year of two figures is refused: an archive has days of every century."""
    plain = re.sub(r"[ t]0?0:00(:00(\.0+)?)?z?$", "", fold(text[:60]))
    for order in _ORDERS:
        if found := order.fullmatch(plain):
            month = found["month"]
            with suppress(KeyError, ValueError):
                return date(
                    int(found["year"]), int(month) if month.isdigit() else _MONTHS[month[:3]], int(found["day"])
                )
    message = _("«%s» no es una fecha con día, mes y año de cuatro cifras, como 31/01/1970.")
    raise ValidationError(message % text[:60], "invalid")
