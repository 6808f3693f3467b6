"""A filter named after each field, `q` and `ordering`. A private field has none of them."""

from collections.abc import Callable, Iterator
from typing import Any, TypeVar

import django_filters
from django import forms
from django.db import models
from django.db.models.lookups import Exact
from django.http import QueryDict
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django_filters import rest_framework as filters
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers
from rest_framework.request import Request

from carnaval.core.api.fields import ID_OR_NAME, find
from carnaval.core.api.serializers import RecordSerializer
from carnaval.core.expressions import Fold, has_line
from carnaval.core.fields import NamesField
from carnaval.core.lists import lookup
from carnaval.core.lists.paths import field_at, is_list, path_of, sort_key
from carnaval.core.models import Record, RecordQuerySet, Term, target_of
from carnaval.core.text import fold
from carnaval.core.visibility import privacy
from carnaval.core.visibility.requester import Requester

_R = TypeVar("_R", bound=Record)
_Rows = RecordQuerySet[Record]


class _Bound(django_filters.Filter):
    @property
    def user(self) -> Requester:
        return self.parent.request.user

    def filter(self, rows: _Rows, value: object) -> models.QuerySet[Record]:
        if value in (None, "", []):
            return rows
        return self.narrow(rows, value).filter(privacy.readable(rows.model, self.field_name, self.user))

    def narrow(self, rows: Any, value: Any) -> models.QuerySet[Record]:
        """Each kind of filter takes its own kind of value, and some their own kind of rows."""
        return rows.filter(**{f"{self.field_name}__{self.lookup_expr}": value})


@extend_schema_field(str)
class SameTextFilter(_Bound):
    field_class = forms.CharField

    def narrow(self, rows: Any, value: str) -> models.QuerySet[Record]:
        return rows.filter(Exact(Fold(self.field_name), fold(value)))


@extend_schema_field(str)
class _NameFilter(SameTextFilter):
    def narrow(self, rows: _Rows, value: str) -> models.QuerySet[Record]:
        return rows.filter(has_line(self.field_name, [fold(value)]))


@extend_schema_field(int)
class _IntegerFilter(_Bound):
    field_class = forms.IntegerField


@extend_schema_field(float)
class _AmountFilter(_Bound):
    field_class = forms.DecimalField


@extend_schema_field(OpenApiTypes.DATE)
class _DateFilter(_Bound):
    field_class = forms.DateField


@extend_schema_field(bool)
class _BooleanFilter(_Bound):
    """Django's own reads anything that it does not understand as no filter at all."""

    field_class = forms.TypedChoiceField

    def __init__(self, *args: object, **kwargs: object) -> None:
        words = {"true": True, "True": True, "1": True, "false": False, "False": False, "0": False}
        super().__init__(*args, **kwargs)
        self.extra.update(choices=[(word, word) for word in words], coerce=words.get)


@extend_schema_field(int)
class _RelationFilter(_Bound):
    """A record that the user may not see matches nothing, just as one that does not exist."""

    field_class: type[forms.Field] = forms.IntegerField

    def __init__(
        self, field_name: str, target: type[Record], via: Callable[..., models.QuerySet[Record]] | None
    ) -> None:
        super().__init__(field_name)
        self.target, self.via = target, via

    def narrow(self, rows: _Rows, value: int | str) -> models.QuerySet[Record]:
        targets = find(self.target.objects.visible_to(self.user), str(value), by_name=True)
        if self.via:
            return self.via(rows, targets, self.user)
        # As values, the planner can tell a rare one from a common one.
        return rows.filter(**{f"{self.field_name}__in": list(targets.values_list("pk", flat=True))})


@extend_schema_field(ID_OR_NAME)
class _TermFilter(_RelationFilter):
    field_class = forms.CharField


@extend_schema_field(str)
class _WordsFilter(_Bound):
    field_class = forms.CharField

    def narrow(self, rows: _Rows, value: str) -> models.QuerySet[Record]:
        return lookup.matching(rows, value, self.user)


@extend_schema_field(str)
class _OrderingFilter(_Bound):
    field_class = forms.CharField

    def narrow(self, rows: _Rows, value: str) -> models.QuerySet[Record]:
        keys = []
        for term in dict.fromkeys(term.strip() for term in value.split(",")):
            name = term.removeprefix("-")
            if name not in self.parent.sortable or name not in self.parent.offered:
                allowed = ", ".join(name for name in self.parent.sortable if name in self.parent.offered)
                message = gettext("No se puede ordenar por «%(name)s». Elija entre: %(allowed)s.")
                raise serializers.ValidationError(
                    {"ordering": [message % {"name": name, "allowed": allowed}]}, "invalid_choice"
                )
            key = sort_key(rows.model, path_of(rows.model, name))
            if readable := privacy.readable(rows.model, name, self.user):
                key = models.Case(models.When(readable, then=key))
            # An index cannot give a descending order with the nulls last.
            is_filled = not readable and name in [each.name for each in rows.model._meta.fields if not each.null]
            keys.append(key.desc(nulls_last=None if is_filled else True) if term != name else key.asc())
        return rows.order_by(*keys, "pk")


class RecordFilterSet(filters.FilterSet):
    sortable: list[str] = []
    private: set[str] = set()

    def __init__(self, data: QueryDict | None = None, *args: object, request: Request, **kwargs: object) -> None:
        self.offered = self.offered_to(request.user)
        # Only those asked for: copying all of a document's takes longer than the query.
        self.base_filters = {name: self.declared_filters[name] for name in self.offered & {*(data or ())}}
        super().__init__(data, *args, request=request, **kwargs)

    @classmethod
    def offered_to(cls, user: Requester) -> set[str]:
        return set(cls.declared_filters) - (set() if privacy.sees_private(user) else cls.private)


def relation_filter(
    path: str, target: type[Record], via: Callable[..., models.QuerySet[Record]] | None = None
) -> django_filters.Filter:
    """Filter by the record at `path`, or by what `via(rows, targets, user)` returns."""
    return (_TermFilter if issubclass(target, Term) else _RelationFilter)(path, target, via)


def filterset_for(serializer: RecordSerializer[_R], extra: dict[str, django_filters.Filter]) -> type[RecordFilterSet]:
    model: type[Record] = serializer.Meta.model
    declared: dict[str, django_filters.Filter] = {}
    sortable, private = [], set()
    for name in _stored_names(serializer):
        path = path_of(model, name)
        for suffix, found in _filters_for(model, path):
            declared[name + suffix] = found
            if not serializer.is_public(name):
                private.add(name + suffix)
        if not is_list(model, path):
            sortable.append(name)
    declared["q"] = _WordsFilter(label=_("Palabras del nombre o del título."), max_length=lookup.MAX_QUERY_LENGTH)
    declared["ordering"] = _OrderingFilter(label=_("Campos separados por comas. Con «-» delante, de mayor a menor."))
    meta = type("Meta", (), {"model": model, "fields": []})
    attributes = {**declared, **extra, "Meta": meta, "sortable": sortable, "private": private}
    return type(f"{model.__name__}FilterSet", (RecordFilterSet,), attributes)


def _stored_names(serializer: RecordSerializer[_R]) -> Iterator[str]:
    model: type[Record] = serializer.Meta.model
    stored = {field.name for field in model._meta.get_fields()} | model.aliases.keys()
    for name, field in serializer.fields.items():
        if isinstance(field, serializers.ModelSerializer):
            yield from (f"{name}__{nested}" for nested in field.fields)
        elif name in stored and not isinstance(field, serializers.SerializerMethodField):
            yield name


def _filters_for(model: type[Record], path: str) -> Iterator[tuple[str, django_filters.Filter]]:
    field = field_at(model, path)
    if isinstance(field, models.ForeignObjectRel) or field.is_relation:
        yield "", relation_filter(path, target_of(field))
    elif field.choices:
        yield "", filters.ChoiceFilter(path, choices=field.choices)
    elif isinstance(field, models.BooleanField):
        yield "", _BooleanFilter(path)
    elif isinstance(field, NamesField):
        yield "", _NameFilter(path)
    elif isinstance(field, models.CharField | models.TextField):
        yield "", SameTextFilter(path)
    else:
        for suffix, comparison in (("", "exact"), ("__gte", "gte"), ("__lte", "lte")):
            yield suffix, _comparable(field, path, comparison)
    if field.null and not is_list(model, path):
        yield "__isnull", _BooleanFilter(path, "isnull")


def _comparable(field: models.Field, path: str, comparison: str) -> django_filters.Filter:
    if isinstance(field, models.DecimalField):
        return _AmountFilter(path, comparison, max_digits=field.max_digits, decimal_places=field.decimal_places)
    if isinstance(field, models.DateField):
        path += "__date" if isinstance(field, models.DateTimeField) else ""
        return _DateFilter(path, comparison, input_formats=["%Y-%m-%d"])
    return _IntegerFilter(path, comparison)
