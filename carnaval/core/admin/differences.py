"""Draws the history's events for people to read."""

import re
from collections.abc import Iterable, Iterator
from difflib import SequenceMatcher

from django.contrib.admin.utils import display_for_field
from django.db import models
from django.urls import NoReverseMatch
from django.utils.html import format_html, format_html_join
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from carnaval.core.admin.pages import Context
from carnaval.core.admin.panels import page_url
from carnaval.core.history.reading import Difference, Event, Reference

# Comparing word by word takes quadratic time.
_MAX_WORDS = 4000
_SHORT_TEXT = 80


def drawn(events: Iterable[Event]) -> list[Context]:
    return [
        {
            "action": event.action.label,
            "kind": event.subject.model._meta.verbose_name,
            "label": event.subject.label,
            "url": _history_url(event.subject),
            "rows": [(capfirst(found.label), *_sides(found)) for found in event.differences.values()],
        }
        for event in events
    ]


def _history_url(subject: Reference) -> str:
    try:
        return page_url(subject.model, "history", subject.pk)
    except NoReverseMatch:
        return ""


def _sides(difference: Difference) -> tuple[str, str]:
    before, after = (_text(difference.field, side) for side in (difference.before, difference.after))
    old, new = (re.findall(r"\s+|\S+", text) for text in (before, after))
    if (
        not isinstance(difference.field, models.TextField)
        or len(before) < _SHORT_TEXT
        or len(old + new) > 2 * _MAX_WORDS
    ):
        return _marked("del", [(before, True)]), _marked("ins", [(after, True)])
    steps = SequenceMatcher(None, old, new).get_opcodes()
    return (
        _marked("del", (("".join(old[start:end]), tag != "equal") for tag, start, end, _a, _b in steps)),
        _marked("ins", (("".join(new[start:end]), tag != "equal") for tag, _a, _b, start, end in steps)),
    )


def _marked(tag: str, pieces: Iterable[tuple[str, bool]]) -> str:
    def html() -> Iterator[tuple[str]]:
        for text, differs in pieces:
            yield (format_html("<{0}>{1}</{0}>", tag, text) if differs and text else text,)

    return format_html_join("", "{}", html())


def _text(field: models.Field, value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, list):
        return "; ".join(reference.label for reference in value)
    if isinstance(value, Reference):
        return value.label
    if isinstance(value, bool):
        return _("Sí") if value else _("No")
    return str(value) if isinstance(value, int) else str(display_for_field(value, field, ""))
