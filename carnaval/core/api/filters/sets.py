"""Gathers the filters of one route."""

from collections.abc import Iterator
from typing import TypeVar

import django_filters
from django.db import models
from django.http import QueryDict
from django.utils.translation import gettext_lazy as _
from django_filters import rest_framework as filters
from rest_framework import serializers
from rest_framework.request import Request

from carnaval.core.api.fields import KeptListField, find_all
from carnaval.core.api.filters.kinds import BooleanFilter, Bound, OrderingFilter, Rows, WordsFilter, filters_for
from carnaval.core.api.filters.several import SeveralFilter
from carnaval.core.api.serializers import RecordSerializer
from carnaval.core.lists import lookup, traits
from carnaval.core.lists.paths import field_at, is_list, path_of
from carnaval.core.models import Record
from carnaval.core.visibility import privacy
from carnaval.core.visibility.requester import Requester

_R = TypeVar("_R", bound=Record)
# Each is a join.
_MAX_TOGETHER = 20


class RecordFilterSet(filters.FilterSet):
    sortable: list[str] = []
    private: set[str] = set()
    repeatable: set[str] = set()

    def __init__(self, data: QueryDict | None = None, *args: object, request: Request, **kwargs: object) -> None:
        self.offered = self.offered_to(request.user)
        # Only those asked for: copying all of a document's takes longer than the query.
        self.base_filters = {name: self.declared_filters[name] for name in self.offered & {*(data or ())}}
        super().__init__(data, *args, request=request, **kwargs)

    @classmethod
    def offered_to(cls, user: Requester) -> set[str]:
        return set(cls.declared_filters) - (set() if privacy.sees_private(user) else cls.private)

    def filter_queryset(self, queryset: Rows) -> Rows:
        """Traits are asked all at once, as those of one group or one entry must hold of the same one."""
        asked: list[traits.Wanted] = []
        for name, value in self.form.cleaned_data.items():
            found = self.filters[name]
            if getattr(found, "trait", None) is None:
                queryset = found.filter(queryset, value)
            elif value not in (None, "", []):
                asked += self._wanted(name, found.trait, value if isinstance(value, list) else [value])
        return queryset.filter(traits.condition(queryset.model, asked, self.request.user))

    def _wanted(self, name: str, trait: traits.Trait, values: traits.Values) -> Iterator[traits.Wanted]:
        comparison: traits.Comparison = "gte" if name.endswith("__gte") else "lte" if name.endswith("__lte") else "in"
        for some in ([each] for each in values) if trait.asks_for_all and name == trait.name else [values]:
            rows = trait.target.objects.visible_to(self.request.user) if trait.target else None
            yield traits.Wanted(trait, some if rows is None else find_all(rows, map(str, some)), comparison)


def filterset_for(serializer: RecordSerializer[_R], extra: dict[str, django_filters.Filter]) -> type[RecordFilterSet]:
    model: type[Record] = serializer.Meta.model
    declared: dict[str, django_filters.Filter] = {}
    sortable, private = [], set()
    for name in _stored_names(serializer):
        path = path_of(model, name)
        own = {name + suffix: found for suffix, found in _of_field(model, path)}
        declared.update(own)
        if not serializer.is_public(name):
            private.update([*own, f"{name}__in"])
        if not is_list(model, path):
            sortable.append(name)
    for name, trait in traits.traits_of(model).items():
        if name not in declared:
            declared.update(_of_trait(trait))
            sortable += [name] * trait.is_sortable
    declared.update(extra)
    for name, found in list(declared.items()):
        if isinstance(found, Bound) and found.lookup_expr == "exact" and not isinstance(found, SeveralFilter):
            declared[f"{name}__in"] = SeveralFilter(found)
    declared["q"] = WordsFilter(label=_("Palabras del nombre o del título."), max_length=lookup.MAX_QUERY_LENGTH)
    declared["ordering"] = OrderingFilter(label=_("Campos separados por comas. Con «-» delante, de mayor a menor."))
    meta = type("Meta", (), {"model": model, "fields": []})
    repeatable = {name for name, found in declared.items() if isinstance(found, SeveralFilter)}
    attributes = {**declared, "Meta": meta, "sortable": sortable, "private": private, "repeatable": repeatable}
    return type(f"{model.__name__}FilterSet", (RecordFilterSet,), attributes)


def _stored_names(serializer: RecordSerializer[_R]) -> Iterator[str]:
    model: type[Record] = serializer.Meta.model
    stored = {field.name for field in model._meta.get_fields()} | model.aliases.keys()
    for name, field in serializer.fields.items():
        if isinstance(field, serializers.ModelSerializer):
            yield from (f"{name}__{nested}" for nested in field.fields)
        elif name in stored and not isinstance(field, serializers.SerializerMethodField | KeptListField):
            yield name


def _of_field(model: type[Record], path: str) -> Iterator[tuple[str, Bound]]:
    field: models.Field | models.ForeignObjectRel = field_at(model, path)
    yield from filters_for(field, path)
    if field.null and not is_list(model, path):
        yield "__isnull", BooleanFilter(path, "isnull")


def _of_trait(trait: traits.Trait) -> dict[str, Bound]:
    found = dict(filters_for(trait.field, trait.name)) if trait.field else {"": BooleanFilter(trait.name)}
    for each in found.values():
        each.trait = trait
    if trait.asks_for_all:
        found = {"": SeveralFilter(found[""], _MAX_TOGETHER), "__in": SeveralFilter(found[""])}
    found[""].describe(trait.help)
    return {trait.name + suffix: each for suffix, each in found.items()}
