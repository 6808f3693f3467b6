"""`FIELD__in`: several values, between commas or in repeated parameters, which is how generated clients send a list."""

import csv
from collections.abc import Mapping, Sequence

from django import forms
from django.db import models
from django.http import QueryDict
from django.utils.translation import gettext as _
from drf_spectacular.drainage import set_override

from carnaval.core.api.filters.kinds import Bound, Rows
from carnaval.core.models import Record

MAX_VALUES = 500
_MAX_LENGTH = 100_000


def values_in(given: Sequence[str], limit: int = MAX_VALUES, *, are_whole: bool = False) -> list[str]:
    """A value with a comma of its own goes in quotes, as in a CSV file."""
    forms.CharField(required=False, max_length=_MAX_LENGTH).clean("".join(given))
    lines = (" ".join(text.splitlines()) for text in given)
    parts = given if are_whole else (value for row in csv.reader(lines, skipinitialspace=True) for value in row)
    if len(values := list(dict.fromkeys(value for each in parts if (value := each.strip())))) > limit:
        raise forms.ValidationError(_("Se admiten como mucho %d valores.") % limit, "max_length")
    return values


class _Repeated(forms.TextInput):
    def value_from_datadict(self, data: Mapping[str, object], files: object, name: str) -> object:
        return data.getlist(name) if isinstance(data, QueryDict) else data.get(name)


class _ValuesField(forms.Field):
    widget = _Repeated

    def __init__(self, one: forms.Field, limit: int) -> None:
        super().__init__(required=False)
        self._one, self._limit = one, limit

    def clean(self, value: Sequence[str]) -> list[object]:
        # A generated client quotes nothing. So each of several texts is taken whole, and one alone also whole.
        is_text = isinstance(self._one, forms.CharField)
        texts = values_in(value, self._limit, are_whole=is_text and len(value) > 1)
        whole = value if is_text and len(value) == 1 < len(texts) else ()
        return [self._one.clean(text) for text in (*texts, *whole)]


class SeveralFilter(Bound):
    """Any of some values, each read as `one` reads its own."""

    def __init__(self, one: Bound, limit: int = MAX_VALUES) -> None:
        super().__init__(one.field_name)
        self.one, self.trait, self._limit = one, one.trait, limit
        items = {key: value for key, value in one.schema().items() if key != "description"}
        set_override(self, "field", {"type": "array", "items": items, "maxItems": limit})

    @property
    def field(self) -> forms.Field:
        return _ValuesField(self.one.field, self._limit)

    def narrow(self, rows: Rows, value: list[object]) -> models.QuerySet[Record]:
        self.one.parent = self.parent
        return self.one.narrow_to_any(rows, value)
