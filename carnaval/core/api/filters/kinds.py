"""A filter for each kind of value."""

from collections.abc import Callable, Collection, Container, Iterator
from typing import Any

import django_filters
from django import forms
from django.db import models
from django.db.models.lookups import Exact, In
from django.utils.translation import gettext
from django_filters import rest_framework as filters
from django_stubs_ext import StrOrPromise
from drf_spectacular.drainage import get_override, set_override
from drf_spectacular.plumbing import build_basic_type
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from carnaval.core.api.fields import ID_OR_NAME, find_all
from carnaval.core.expressions import Fold, has_line
from carnaval.core.fields import NamesField
from carnaval.core.lists import lookup, ordering
from carnaval.core.lists.paths import is_list
from carnaval.core.lists.traits import Trait
from carnaval.core.models import Record, RecordQuerySet, Term, target_of
from carnaval.core.text import fold
from carnaval.core.visibility import privacy
from carnaval.core.visibility.requester import Requester

Rows = RecordQuerySet[Record]


class Bound(django_filters.Filter):
    # With one, the filter only reads the value, and its set does the rest.
    trait: Trait | None = None

    @property
    def user(self) -> Requester:
        return self.parent.request.user

    def filter(self, rows: Rows, value: object) -> models.QuerySet[Record]:
        if value in (None, "", []):
            return rows
        return self.narrow(rows, value).filter(privacy.readable(rows.model, self.field_name, self.user))

    def narrow(self, rows: Any, value: Any) -> models.QuerySet[Record]:
        """Each kind of filter takes its own kind of value, and some their own kind of rows."""
        return rows.filter(**{f"{self.field_name}__{self.lookup_expr}": value})

    def narrow_to_any(self, rows: Rows, values: list[Any]) -> models.QuerySet[Record]:
        each = (self.narrow(rows.model.objects.all(), value).order_by().values("pk") for value in values)
        return rows.filter(pk__in=next(each).union(*each, all=True))

    def schema(self) -> dict[str, object]:
        told = get_override(self, "field")
        return dict(told if isinstance(told, dict) else build_basic_type(told) or {})

    def describe(self, text: StrOrPromise) -> None:
        set_override(self, "field", {**self.schema(), "description": text})


class _Plain(Bound):
    def narrow_to_any(self, rows: Rows, values: list[object]) -> models.QuerySet[Record]:
        return rows.filter(**{f"{self.field_name}__in": values})


class _ChoiceFilter(_Plain, filters.ChoiceFilter):
    def schema(self) -> dict[str, object]:
        return {"type": "string", "enum": [value for value, _label in self.extra["choices"]]}


@extend_schema_field(str)
class SameTextFilter(Bound):
    field_class = forms.CharField

    def narrow(self, rows: Any, value: str) -> models.QuerySet[Record]:
        return rows.filter(Exact(Fold(self.field_name), fold(value)))


class _TextFilter(SameTextFilter):
    def narrow_to_any(self, rows: Rows, values: list[str]) -> models.QuerySet[Record]:
        return rows.filter(In(Fold(self.field_name), [fold(value) for value in values]))


class _NameFilter(SameTextFilter):
    def narrow(self, rows: Rows, value: str) -> models.QuerySet[Record]:
        return self.narrow_to_any(rows, [value])

    def narrow_to_any(self, rows: Rows, values: list[str]) -> models.QuerySet[Record]:
        return rows.filter(has_line(self.field_name, map(fold, values)))


@extend_schema_field(int)
class _IntegerFilter(_Plain):
    field_class = forms.IntegerField


@extend_schema_field(float)
class _AmountFilter(_Plain):
    field_class = forms.DecimalField


@extend_schema_field(OpenApiTypes.DATE)
class _DateFilter(_Plain):
    field_class = forms.DateField


@extend_schema_field(bool)
class BooleanFilter(_Plain):
    """Django's own reads anything that it does not understand as no filter at all."""

    field_class = forms.TypedChoiceField

    def __init__(self, *args: object, **kwargs: object) -> None:
        words = {"true": True, "True": True, "1": True, "false": False, "False": False, "0": False}
        super().__init__(*args, **kwargs)
        self.extra.update(choices=[(word, word) for word in words], coerce=words.get)


@extend_schema_field(int)
class _RelationFilter(Bound):
    """A record that the user may not see matches nothing, just as one that does not exist."""

    field_class: type[forms.Field] = forms.IntegerField

    def __init__(
        self, field_name: str, target: type[Record], via: Callable[..., models.QuerySet[Record]] | None
    ) -> None:
        super().__init__(field_name)
        self.target, self.via = target, via

    def narrow(self, rows: Rows, value: int | str) -> models.QuerySet[Record]:
        return self.narrow_to_any(rows, [value])

    def narrow_to_any(self, rows: Rows, values: list[int | str]) -> models.QuerySet[Record]:
        # As values, the planner can tell a rare one from a common one.
        ids = find_all(self.target.objects.visible_to(self.user), map(str, values))
        if self.via:
            return self.via(rows, self.target.objects.filter(pk__in=ids), self.user)
        found = models.Q(**{f"{self.field_name}__in": ids})
        if ids[1:] and is_list(rows.model, self.field_name):
            return rows.filter(pk__in=rows.model._base_manager.filter(found).values("pk"))
        return rows.filter(found)


@extend_schema_field(ID_OR_NAME)
class _TermFilter(_RelationFilter):
    field_class = forms.CharField


@extend_schema_field(str)
class WordsFilter(Bound):
    field_class = forms.CharField

    def narrow(self, rows: Rows, value: str) -> models.QuerySet[Record]:
        return lookup.matching(rows, value, self.user)


@extend_schema_field(str)
class OrderingFilter(Bound):
    field_class = forms.CharField

    def narrow(self, rows: Rows, value: str) -> models.QuerySet[Record]:
        return ordering.in_order(rows, ordering_terms(value, self.parent.sortable, self.parent.offered), self.user)


def ordering_terms(value: str, sortable: Collection[str], offered: Container[str]) -> tuple[str, ...]:
    terms = tuple(dict.fromkeys(term.strip() for term in value.split(",")))
    for name in (term.removeprefix("-") for term in terms):
        if name not in sortable or name not in offered:
            allowed = ", ".join(name for name in sortable if name in offered)
            message = gettext("No se puede ordenar por «%(name)s». Elija entre: %(allowed)s.")
            raise serializers.ValidationError(
                {"ordering": [message % {"name": name, "allowed": allowed}]}, "invalid_choice"
            )
    return terms


def relation_filter(
    path: str, target: type[Record], via: Callable[..., models.QuerySet[Record]] | None = None
) -> Bound:
    """Filter by the record at `path`, or by what `via(rows, targets, user)` returns."""
    return (_TermFilter if issubclass(target, Term) else _RelationFilter)(path, target, via)


def filters_for(field: models.Field | models.ForeignObjectRel, path: str) -> Iterator[tuple[str, Bound]]:
    """By what follows the field's name."""
    if isinstance(field, models.ForeignObjectRel) or field.is_relation:
        yield "", relation_filter(path, target_of(field))
    elif field.choices:
        yield "", _ChoiceFilter(path, choices=field.choices)
    elif isinstance(field, models.BooleanField):
        yield "", BooleanFilter(path)
    elif isinstance(field, NamesField):
        yield "", _NameFilter(path)
    elif isinstance(field, models.CharField | models.TextField):
        yield "", _TextFilter(path)
    else:
        for suffix, comparison in (("", "exact"), ("__gte", "gte"), ("__lte", "lte")):
            yield suffix, _comparable(field, path, comparison)


def _comparable(field: models.Field, path: str, comparison: str) -> Bound:
    if isinstance(field, models.DecimalField):
        return _AmountFilter(path, comparison, max_digits=field.max_digits, decimal_places=field.decimal_places)
    if isinstance(field, models.DateField):
        path += "__date" if isinstance(field, models.DateTimeField) else ""
        return _DateFilter(path, comparison, input_formats=["%Y-%m-%d"])
    return _IntegerFilter(path, comparison)
