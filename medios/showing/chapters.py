"""Segments as WebVTT chapters."""

from collections.abc import Sequence
from decimal import Decimal
from html import escape

from medios.models import Segmento


def webvtt(segments: Sequence[Segmento], length: Decimal | None) -> str:
    cues = ["WEBVTT"]
    for segment, end in zip(segments, _ends(segments, length), strict=True):
        # Escaping also keeps "-->" out of the title.
        title = escape(" ".join(str(segment).split()), quote=False)
        cues.append(f"{segment.pk}\n{_stamp(segment.inicio)} --> {_stamp(end)}\n{title}")
    return "\n\n".join(cues) + "\n"


def _ends(segments: Sequence[Segmento], length: Decimal | None) -> list[Decimal]:
    """A cue needs an end. With none, it lasts until the next one or the recording's end, or else for a second."""
    spans: list[tuple[Decimal, Decimal]] = []
    for segment in reversed(segments):
        later = [span for span in spans if span[0] > segment.inicio]
        end = segment.fin or (later[-1][0] if later else max(length or Decimal(0), segment.inicio + 1))
        # Chapters may nest, but not overlap in part.
        for start, other_end in later:
            end = start if start < end < other_end else end
        spans.append((segment.inicio, end))
    return [end for _start, end in reversed(spans)]


def _stamp(seconds: Decimal | int) -> str:
    minutes, rest = divmod(seconds, 60)
    return f"{int(minutes // 60):02}:{int(minutes % 60):02}:{rest:06.3f}"
