"""Reads the text of a cell as the value of a field."""

import re
from collections.abc import Iterable
from decimal import Decimal
from difflib import get_close_matches
from typing import Any

from django.db import models
from django.utils.translation import gettext as _

from carnaval.core.text import fold
from intercambio.report import InputError

_BOOLEANS = {
    **dict.fromkeys(("si", "s", "x", "1", "true", "verdadero", "yes"), True),
    **dict.fromkeys(("no", "n", "0", "false", "falso"), False),
}


def key_of(text: object) -> str:
    """One form for `Tipo de soporte`, `tipo-de-soporte` and `TIPO_DE_SOPORTE`."""
    return "_".join(re.findall(r"[^\W_]+", fold(str(text)))).replace("ñ", "n")


def split(cell: str) -> list[str]:
    return [" ".join(item.split()) for item in cell.split(";") if item.strip()]


def value_for(field: Any, cell: str) -> Any:
    if field.choices:
        return choice(field.choices, cell)
    if isinstance(field, models.BooleanField):
        if fold(cell) not in _BOOLEANS:
            raise InputError("invalid", _("«%s» no es ni sí ni no.") % cell)
        return _BOOLEANS[fold(cell)]
    if isinstance(field, models.DecimalField):
        return _number(cell, field.decimal_places)
    if isinstance(field, models.IntegerField):
        return int(_number(cell, 0))
    return cell if isinstance(field, models.TextField) else " ".join(cell.split())


def choice(choices: Iterable[tuple[Any, Any]], cell: str) -> Any:
    """The value whose name, or itself, is the text of the cell."""
    choices = list(choices)
    for value, label in choices:
        if key_of(cell) in (key_of(value), key_of(label)):
            return value
    labels = [str(label) for _value, label in choices]
    hint = suggestion(cell, labels) or " " + _("Elija entre: %s.") % ", ".join(labels)
    raise InputError("invalid_choice", _("«%s» no está en la lista.") % cell + hint)


def suggestion(text: str, known: Iterable[str]) -> str:
    by_key = {key_of(name): name for name in known}
    close = get_close_matches(key_of(text[:200]), by_key, n=1, cutoff=0.75)
    return f" ¿{by_key[close[0]]}?" if close else ""


def _number(cell: str, decimal_places: int) -> Decimal:
    """Try both conventions, and keep the readings that the field can hold."""
    text = re.sub(r"(?<=\d)[\s'](?=\d{3}\b)", "", cell.replace("\u2212", "-"))
    readings = set()
    for thousands, point in (".,", ",."):
        pattern = rf"[-+]?([0-9]{{1,15}}|[1-9][0-9]{{0,2}}(\{thousands}[0-9]{{3}}){{1,4}})(\{point}[0-9]{{1,9}})?"
        if re.fullmatch(pattern, text):
            number = Decimal(text.replace(thousands, "").replace(point, "."))
            if number == round(number, decimal_places):
                readings.add(round(number, decimal_places))
    if len(readings) > 1:
        low, high = sorted(readings)
        details = {"cell": cell, "low": low, "high": high}
        raise InputError(
            "numero-ambiguo",
            _("«%(cell)s» puede ser %(low)s o %(high)s. Escríbalo sin separador de miles.") % details,
        )
    if not readings:
        message = (
            _("«%s» no es una cantidad con dos decimales como mucho.")
            if decimal_places
            else _("«%s» no es un número entero.")
        )
        raise InputError("invalid", message % cell)
    return readings.pop()
