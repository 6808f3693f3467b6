"""Numbers as people write them, in a form or in a sheet."""

import re
from decimal import Decimal
from typing import NamedTuple

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

AMBIGUOUS = "numero-ambiguo"


class Readings(NamedTuple):
    """What a text says with a decimal comma, and with a decimal point. None where it is not written that way."""

    spanish: Decimal | None
    english: Decimal | None


def readings_of(text: str) -> Readings:
    text = re.sub(r"(?<=\d)[\s'](?=\d{3}\b)", "", text[:60].replace("\u2212", "-"))
    # 1500'50, as it was taught in school.
    text = re.sub(r"(?<=\d)['\u00b4\u2019](?=\d\d?$)", ",", text)
    return Readings(_reading(text, ".", ","), _reading(text, ",", "."))


def _reading(text: str, thousands: str, point: str) -> Decimal | None:
    pattern = rf"[-+]?([0-9]{{1,15}}|[1-9][0-9]{{0,2}}(\{thousands}[0-9]{{3}}){{1,4}})(\{point}[0-9]{{1,9}})?"
    return Decimal(text.replace(thousands, "").replace(point, ".")) if re.fullmatch(pattern, text) else None


def read_number(text: str, decimal_places: int) -> Decimal:
    """What someone typed, in any language: «1.500» is 1500, «1500.50» has one reading, and «1,500» is refused."""
    spanish, english = readings_of(text.strip())
    if spanish is not None and english is not None and spanish != english and "," in text:
        raise ValidationError(ambiguous(text, spanish, english), AMBIGUOUS)
    number = english if spanish is None else spanish
    if number is None or number != round(number, decimal_places):
        raise ValidationError(not_a_number(text, decimal_places), "invalid")
    return round(number, decimal_places)


def ambiguous(text: str, *readings: Decimal) -> str:
    low, high = (written(each.normalize()) for each in sorted(readings))
    details = {"cell": text[:60], "low": low, "high": high}
    return _("«%(cell)s» puede ser %(low)s o %(high)s. Escríbalo sin separador de miles.") % details


def not_a_number(text: str, decimal_places: int) -> str:
    if decimal_places:
        return _("«%s» no es una cantidad con dos decimales como mucho.") % text[:60]
    return _("«%s» no es un número entero.") % text[:60]


def written(number: Decimal) -> str:
    """With a decimal comma, and no thousands."""
    return f"{number:f}".replace(".", ",")
