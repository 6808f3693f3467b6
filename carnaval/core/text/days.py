"""Days as people write them, in a form or in a sheet. In figures, the month never comes first."""

import re
from contextlib import suppress
from datetime import date

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from carnaval.core.text import fold

# Spanish, English, Catalan, Portuguese, Galician, French, Italian, Dutch and German.
_MONTH_NAMES = (
    "enero january gener janeiro xaneiro janvier gennaio januari",
    "febrero february fevereiro febreiro fevrier febbraio februari",
    "marzo march marco mars maart marz",
    "abril april avril aprile",
    "mayo maig maio maggio mei",
    "junio june juny junho xuño juin giugno",
    "julio july juliol julho xullo juillet luglio",
    "agosto august aout augustus",
    "septiembre setiembre september setembre setembro septembre settembre",
    "octubre october outubro octobre ottobre oktober",
    "noviembre november novembre novembro",
    "diciembre december desembre dezembro decembro decembre dicembre dezember",
)
# Each name and its abbreviations. «jui» is both June and July.
MONTHS = {
    name[:length]: number
    for number, names in enumerate(_MONTH_NAMES, start=1)
    for name in names.split()
    for length in range(4 if name.startswith("jui") else 3, len(name) + 1)
}
# From Monday.
_WEEKDAY_NAMES = (
    *("lunes monday dilluns", "martes tuesday dimarts", "miercoles wednesday dimecres", "jueves thursday dijous"),
    *("viernes friday divendres", "sabado saturday dissabte", "domingo sunday diumenge"),
)
WEEKDAYS = {
    form: number for number, names in enumerate(_WEEKDAY_NAMES) for name in names.split() for form in (name, name[:3])
}
ROMAN_MONTHS = ("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x", "xi", "xii")
TIME_OF_DAY = (
    r"(?:[01]?[0-9]|2[0-4]):[0-5][0-9](?::[0-5][0-9](?:[.,][0-9]{1,9})?)?(?: ?[ap]\.? ?m\b\.?| ?h(?:oras|rs|s)?\b\.?)?"
    r"(?:[ :]?(?:z|utc|gmt|ces?t)\b)?(?: ?[-+](?:0[0-9]|1[0-4]):?(?:00|30|45)\b(?!:))?"
)

_DAY, _YEAR = r"(?P<day>[0-9]{1,2})(?:\.?[º°]|st|nd|rd|th|er)?", r"(?P<year>[0-9]{4}|[12]\.[0-9]{3})"
_MONTH = r"(?P<month>[0-9]{1,2}|[a-zñ]{1,10})\.?"
_ORDERS = (
    re.compile(rf"{_YEAR}[-/.]{_MONTH}[-/.]{_DAY}"),
    re.compile(rf"{_DAY}(?: ?[-/.] ?| | de | of | d['’]){_MONTH}(?: ?[-/.] ?| |, | del? ){_YEAR}"),
    re.compile(rf"(?P<month>[a-z]{{3,10}})\.? {_DAY}(?:,| del?)? {_YEAR}"),
    re.compile(rf"{_YEAR},? (?P<month>[a-z]{{3,10}})\.?,? {_DAY}"),
    re.compile(r"(?P<year>(?:1[89]|20)[0-9]{2})(?P<month>[0-9]{2})(?P<day>[0-9]{2})"),
)
_WEEKDAY = re.compile(rf"({'|'.join(WEEKDAYS)})\b\.?,? ")
_HOUR = re.compile(rf"(?:t|,? (?:a las? |at |- )?){TIME_OF_DAY}$")
# In Spain, that is already the next day.
_LATE_IN_UTC = re.compile(r"[t ]2[23]:[0-9:.]+ ?(?:z|utc|gmt|\+00:?00)$")


def read_day(text: str) -> date:
    """A year of two figures is refused: an archive has days of every century. A time of day is left out."""
    plain = fold(text[:80])
    bare = _HOUR.sub("", plain).removesuffix(".")
    # «mar» is a month too.
    day, weekday = _day(bare), _WEEKDAY.match(bare)
    if day is None and weekday and (day := _day(bare[weekday.end() :])) and day.weekday() != WEEKDAYS[weekday[1]]:
        message = _("En «%s», el día de la semana no es el de esa fecha. Escriba primero el día, como en 31/01/1970.")
    elif day is None:
        message = _("«%s» no es una fecha con día, mes y año de cuatro cifras, como 31/01/1970.")
    elif _LATE_IN_UTC.search(plain):
        message = _("«%s» está en hora universal, y aquí puede ser el día siguiente. Escriba solo el día.")
    else:
        return day
    raise ValidationError(message % text[:60], "invalid")


def _day(text: str) -> date | None:
    for order in _ORDERS:
        if found := order.fullmatch(text):
            with suppress(KeyError, ValueError):
                return date(int(found["year"].replace(".", "")), _month(found["month"]), int(found["day"]))
    return None


def _month(text: str) -> int:
    if text in ROMAN_MONTHS:
        return ROMAN_MONTHS.index(text) + 1
    return int(text) if text.isdigit() else MONTHS.get(text) or MONTHS[text[:3]]
