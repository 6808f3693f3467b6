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
    message = _("«%(text)s» no es un tiempo. Escriba 1:02:03, 62:03 o, con el fotograma (de 00 a 24), 1:02:03:12.")
    raise ValidationError(message, "invalid", {"text": text[:40]})


def clock(seconds: Decimal, *, with_hours: bool = False) -> str:
    whole_minutes, rest = divmod(round(Decimal(seconds), 3), 60)
    hours, minutes = divmod(int(whole_minutes), 60)
    start = f"{hours}:{minutes:02}" if hours or with_hours else str(minutes)
    return f"{start}:{rest:06.3f}".rstrip("0").rstrip(".")
