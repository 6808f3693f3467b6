"""Segments as WebVTT chapters."""

from collections.abc import Sequence
from decimal import Decimal
from html import escape

from medios.models import Segmento


def webvtt(segments: Sequence[Segmento], length: Decimal | None) -> str:
    """A cue needs an end. With none, it lasts until the next one or the recording's end, or else for a second."""
    cues = ["WEBVTT"]
    for segment in segments:
        later = (each.inicio for each in segments if each.inicio > segment.inicio)
        end = segment.fin or next(later, None) or max(length or 0, segment.inicio + 1)
        # Escaping also keeps "-->" out of the title.
        title = escape(" ".join(str(segment).split()), quote=False)
        cues.append(f"{segment.pk}\n{_stamp(segment.inicio)} --> {_stamp(end)}\n{title}")
    return "\n\n".join(cues) + "\n"


def _stamp(seconds: Decimal | int) -> str:
    minutes, rest = divmod(seconds, 60)
    return f"{int(minutes // 60):02}:{int(minutes % 60):02}:{rest:06.3f}"
