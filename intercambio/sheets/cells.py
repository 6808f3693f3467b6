"""Reads the text of a cell as the value of a field."""

import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from datetime import date
from decimal import Decimal
from difflib import get_close_matches
from functools import lru_cache, partial
from typing import TypeVar, cast

from django.core.exceptions import ValidationError
from django.db import models
from django.utils import translation
from django.utils.translation import gettext as _

from carnaval.core.fields import NamesField, SecondsField
from carnaval.core.rules.common import VALOR_ADMITIDO
from carnaval.core.text import fold, is_id, numbers, without_controls
from carnaval.core.text.days import read_day
from carnaval.core.text.timecodes import read_time
from intercambio.sheets.errors import InputError
from intercambio.sheets.sheet import Hour, Link, Number, clean, exact

# What a cell's text reads as, for one field. Yes and no are among the integers.
Scalar = str | int | Decimal | date
_N = TypeVar("_N", int, Decimal)

_BOOLEANS = {
    **dict.fromkeys(("si", "s", "x", "1", "true", "verdadero", "yes"), True),
    **dict.fromkeys(("no", "n", "0", "false", "falso"), False),
}


_CURRENCIES = {"eur": "€|eur|euros?", "esp": "esp|pt?as?\\.?|pts\\.?|pesetas?", "reales": "reales"}


@lru_cache(maxsize=4096)
def key_of(text: str) -> str:
    """One form for `Tipo de soporte`, `tipo-de-soporte` and `TIPO_DE_SOPORTE`."""
    return "_".join(re.findall(r"[^\W_]+", fold(text))).replace("ñ", "n")


def split(cell: str) -> list[str]:
    return [one_line(item.replace("\\;", ";")) for item in re.split(r"(?<!\\);", cell) if item.strip()]


def joined(items: Iterable[str]) -> str:
    """The inverse of `split`."""
    return "; ".join(item.replace(";", "\\;") + " " * item.endswith("\\") for item in items)


def one_line(cell: str) -> str:
    return " ".join(cell.split())


def tidy(stored: str) -> tuple[str, ...]:
    """What stored text reads as after a trip through a cell: for a long field, and for a short one."""
    long = {clean(stored), clean(without_controls(stored))}
    return (*long, *map(one_line, long))


def reader_for(field: models.Field) -> Callable[[str], Scalar]:
    if field.choices:
        return choice_among(field.choices)
    if field.name == "url":
        return lambda cell: short_text(address(cell), cast(int, field.max_length))
    if field.name in ("cp", "dni", "fechas", "anio", "signatura") and field.empty_strings_allowed:
        return lambda cell: (text if field.max_length is None else partial(short_text, limit=field.max_length))(
            code(cell)
        )
    for kind, read in (
        (models.BooleanField, boolean),
        (models.DateField, read_date),
        (SecondsField, _time),
        (models.DecimalField, lambda cell: _within(field, amount(cell, currencies=["eur"])[0])),
        (models.IntegerField, lambda cell: _within(field, integer(cell))),
        (NamesField, lambda cell: "\n".join(split(cell.replace("\n", ";")))),
        (models.TextField, text),
    ):
        if isinstance(field, kind):
            return read
    return partial(short_text, limit=cast(int, field.max_length))


def text(cell: str) -> str:
    return f"{cell}"


def address(cell: str) -> str:
    """Where a link leads, in place of its label."""
    return cell.address if isinstance(cell, Link) else cell


def code(cell: str) -> str:
    """Text that is often all digits, and that a program may have saved as 2012.0."""
    return found[1] if (found := re.fullmatch(r"([0-9]+)[.,]0", cell)) else text(cell)


def short_text(cell: str, limit: int) -> str:
    if len(line := one_line(cell)) > limit:
        raise InputError(
            "max_length", _("Tiene %(length)d caracteres, y caben %(limit)d.") % {"length": len(line), "limit": limit}
        )
    return line


def boolean(cell: str) -> bool:
    cell = exact(cell)
    if fold(cell) not in _BOOLEANS:
        raise InputError("invalid", _("«%s» no es ni sí ni no.") % cell[:60])
    return _BOOLEANS[fold(cell)]


def integer(cell: str) -> int:
    # A date that shows only its year is that year.
    cell = number if isinstance(number := exact(cell), Number) else cell
    return int(cell) if is_id(cell) else int(_number(cell.removesuffix("º").removesuffix("."), 0, cell))


def amount(cell: str, currencies: Iterable[str] = _CURRENCIES) -> tuple[Decimal, str]:
    """The sum, and its currency if the cell names one."""
    cell = exact(cell)
    for currency in currencies:
        signs = _CURRENCIES[currency]
        if found := re.fullmatch(rf"(?:{signs}) ?([-0-9].*)|(.*?[0-9]) ?(?:{signs})", cell[:60], re.IGNORECASE):
            return _number(found[1] or found[2], 2, cell), currency
    return _number(cell, 2, cell), ""


def _within(field: models.Field, value: _N) -> _N:
    try:
        field.run_validators(value)
    except ValidationError as error:
        raise InputError(VALOR_ADMITIDO.id, error.messages[0]) from None
    return value


def _time(cell: str) -> Decimal:
    cell = exact(cell)
    try:
        seconds = read_time(code(cell))
    except ValidationError as error:
        raise InputError("invalid", error.messages[0]) from None
    if isinstance(cell, Hour) and seconds and not seconds % 60:
        detail = _("«%s» está guardado como hora, y pudo escribirse como minutos y segundos. Guárdelo como texto.")
        raise InputError("tiempo-ambiguo", detail % cell)
    return seconds


def read_date(cell: str) -> date:
    try:
        return read_day(exact(cell))
    except ValidationError as error:
        raise InputError("invalid", error.messages[0]) from None


def choice_among(choices: Iterable[tuple[object, object]]) -> Callable[[str], str]:
    """Reads a value by itself or by its name, in the singular or the plural."""
    with translation.override("es"):
        labels = {str(value): str(label) for value, label in choices}
    strict = {key_of(name): value for value, label in labels.items() for name in (value, label)}
    loose = {
        variant: value for key, value in strict.items() for variant in (f"{key}s", f"{key}es", key.removesuffix("s"))
    }

    def read(cell: str) -> str:
        if value := strict.get(key := key_of(cell[:200])) or loose.get(key):
            return value
        hint = suggestion(cell, labels.values()) or " " + _("Elija entre: %s.") % ", ".join(labels.values())
        raise InputError("invalid_choice", _("«%s» no está en la lista.") % cell[:60] + hint)

    return read


def perhaps(meant: object) -> str:
    return " " + _("¿%s?") % meant


def suggestion(text: str, known: Iterable[str]) -> str:
    by_key = {key_of(name): name for name in known}
    close = get_close_matches(key_of(text[:200]), by_key, n=1, cutoff=0.75)
    return perhaps(by_key[close[0]]) if close else ""


def _is_exact_exponent(text: str) -> bool:
    """A narrow column rounds 12345 to 1,23E+04. Only with all of its digits is it the number."""
    found = re.fullmatch(r"-?[0-9][.,]([0-9]+)E\+([0-9]{1,2})", text, re.IGNORECASE)
    return bool(found and len(found[1]) >= int(found[2]))


def _number(digits: str, decimal_places: int, cell: str) -> Decimal:
    """Try both conventions, and keep the readings that the field can hold."""
    text = digits[:60].replace("\u2212", "-")
    found: list[Decimal | None] = []
    if isinstance(cell, Number) or _is_exact_exponent(text):
        # Its point is a decimal point, whatever follows it.
        with suppress(ArithmeticError):
            found = [number] if (number := Decimal(text.replace(",", "."))) == round(number, decimal_places) else []
    else:
        found = list(numbers.readings_of(text))
    readings = {rounded for each in found if each is not None and (rounded := round(each, decimal_places)) == each}
    if len(readings) > 1:
        raise InputError(numbers.AMBIGUOUS, numbers.ambiguous(cell, *readings))
    if not readings:
        raise InputError("invalid", numbers.not_a_number(cell, decimal_places))
    return readings.pop()
