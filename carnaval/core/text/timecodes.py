"""Times within a recording, as people type them and as seconds."""

import re
from decimal import Decimal

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

# That of European television and video.
FRAMES_PER_SECOND = 25
LONGEST = Decimal("999999.999")

_SECONDS = re.compile(r"[0-9]{1,6}(?:\.[0-9]|\.[0-9]{3})?")
_CLOCK = re.compile(
    r"(?:(?P<hours>[0-9]{1,3}):(?=[0-5]?[0-9]:))?(?P<minutes>[0-9]{1,4}):(?P<seconds>[0-5][0-9])"
    r"(?:[.,](?P<fraction>[0-9]{1,6})|(?(hours)[:;](?P<frames>[0-9]{2})|))?"
)
_AMOUNT = r"([0-9]{1,6}(?:[.,][0-9]{1,3})?)"
_HOURS, _MINUTES = r"(?:h|hrs?|hs|horas?|hores|hours?)\.?", r"(?:(?:m|mn|mins?|minutos?|minuts?|minutes?)\.?|['’′´])"
_SECOND_SIGNS = r"""(?:(?:s|sg|se[gc]s?|segundos?|segons?|seconds?)\.?|["”″]|['’′´]{2})"""
_AND = r"(?:,? (?:y |and )?|:)?"
# Each gives hours, minutes and seconds. The last amount needs no unit after a larger one: «1h30», «3'20».
_WITH_UNITS = (
    re.compile(rf"(?:{_AMOUNT} ?{_HOURS}{_AND})?(?:{_AMOUNT} ?{_MINUTES}{_AND})?(?:{_AMOUNT} ?{_SECOND_SIGNS})?"),
    re.compile(rf"(?:{_AMOUNT} ?{_HOURS}{_AND})?{_AMOUNT} ?{_MINUTES} ?([0-5][0-9])"),
    re.compile(rf"{_AMOUNT} ?{_HOURS} ?([0-5][0-9])()"),
    re.compile(rf"()([0-9]{{1,4}}):([0-5][0-9]) ?{_MINUTES}"),
    re.compile(rf"([0-9]{{1,3}}):([0-5][0-9])(?::([0-5][0-9]))? ?{_HOURS}"),
)
_ISO_PREFIX = re.compile(r"^p(?:0y)?(?:0m)?(?:0d)?t(?=[0-9])")


def read_time(text: str) -> Decimal:
    """«12.30» is refused: it may be minutes and seconds, or seconds alone."""
    text = text.strip()
    if _SECONDS.fullmatch(text):
        return Decimal(text)
    if (found := _CLOCK.fullmatch(text)) and int(found["frames"] or 0) < FRAMES_PER_SECOND:
        whole = (int(found["hours"] or 0) * 60 + int(found["minutes"])) * 60 + int(found["seconds"])
        part = Decimal(f"0.{found['fraction'] or 0}") + Decimal(found["frames"] or 0) / FRAMES_PER_SECOND
        if (seconds := round(whole + part, 3)) <= LONGEST:
            return seconds
    if (length := _with_units(text)) is not None and length <= LONGEST:
        return length
    message = _("«%(text)s» no es un tiempo. Escriba 1:02:03, 62:03 o, con el fotograma (de 00 a 24), 1:02:03:12.")
    raise ValidationError(message, "invalid", {"text": text[:40]})


def _with_units(text: str) -> Decimal | None:
    """«1.30 h» is refused too: it may be an hour and a half."""
    plain = _ISO_PREFIX.sub("", " ".join(text.lower().split())) if len(text) <= 60 else ""
    found = next(filter(None, (form.fullmatch(plain) for form in _WITH_UNITS)), None) if plain else None
    if found is None:
        return None
    amounts = [(amount, unit) for amount, unit in zip(found.groups(), (3600, 60, 1), strict=True) if amount]
    total = Decimal(0)
    for place, (amount, unit) in enumerate(amounts):
        value, decimals = Decimal(amount.replace(",", ".")), len(re.sub("^[0-9]*[.,]?", "", amount))
        is_unclear = decimals and (place < len(amounts) - 1 or (unit > 1 and decimals > 1))
        if is_unclear or (place and value >= 60):
            return None
        total += value * unit
    return total


def clock(seconds: Decimal, *, with_hours: bool = False) -> str:
    whole_minutes, rest = divmod(round(Decimal(seconds), 3), 60)
    hours, minutes = divmod(int(whole_minutes), 60)
    start = f"{hours}:{minutes:02}" if hours or with_hours else str(minutes)
    return f"{start}:{rest:06.3f}".rstrip("0").rstrip(".")
