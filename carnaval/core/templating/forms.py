"""Draws widgets, labels and errors. Most are the same on every form, so the last ones drawn are remembered."""

from collections.abc import Hashable
from functools import cached_property
from pathlib import Path
from typing import cast

from django.core.signals import setting_changed
from django.forms import renderers
from django.forms.utils import ErrorList
from django.http import HttpRequest
from django.template.backends.django import DjangoTemplates
from django.urls import get_script_prefix
from django.utils.functional import Promise
from django.utils.safestring import SafeString
from django.utils.translation import get_language

_MAX_REMEMBERED = 2000
_MAX_LENGTH = 4000
# By template, what Django gives it and it does not read.
_UNREAD = {"django/forms/label.html": "field"}
_UNMISTAKABLE = {str, bool, type(None)}


class _NotPlainError(Exception):
    """What is drawn from it may differ next time."""


class Renderer(renderers.DjangoTemplates):
    def __init__(self) -> None:
        self._drawn: dict[Hashable, str] = {}
        setting_changed.connect(self._forget)

    def _forget(self, **details: object) -> None:
        self._drawn.clear()

    @cached_property
    def engine(self) -> DjangoTemplates:
        options = {"loaders": ["carnaval.core.templating.loader.Loader"]}
        folder = Path(renderers.__file__).parent / "templates"
        return DjangoTemplates({"NAME": "djangoforms", "APP_DIRS": False, "DIRS": [folder], "OPTIONS": options})

    def render(self, template_name: str, context: dict[str, object], request: HttpRequest | None = None) -> str:
        """Remembered by all that its template is given, so it can show nothing that was given for someone else."""
        if unread := _UNREAD.get(template_name):
            context = {name: value for name, value in context.items() if name != unread}
        try:
            key = template_name, get_language(), get_script_prefix(), _frozen(context), _frozen(request)
        except _NotPlainError:
            return super().render(template_name, context, request)
        if (drawn := self._drawn.get(key)) is None:
            drawn = super().render(template_name, context)
            if len(self._drawn) >= _MAX_REMEMBERED:
                self._drawn.clear()
            if len(drawn) <= _MAX_LENGTH:
                self._drawn[key] = drawn
        return drawn


def _frozen(value: object) -> Hashable:
    """Types count: a safe text is not escaped, and True is not drawn as 1."""
    if type(value) is dict:
        return dict, *value, *[each if type(each) in _UNMISTAKABLE else _frozen(each) for each in value.values()]
    if type(value) in _UNMISTAKABLE:
        return value
    if type(value) is int or type(value) is SafeString:
        return cast(Hashable, (type(value), value))
    if type(value) is list or type(value) is tuple or (type(value) is ErrorList and not value):
        return type(value), *map(_frozen, value)
    if isinstance(value, Promise):
        return Promise, _frozen(str(value))
    raise _NotPlainError
