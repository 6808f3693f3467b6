"""A list's columns, and its order when one of their headings is clicked."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from functools import cache, partial, reduce
from typing import cast

from django.contrib import admin
from django.contrib.admin.utils import display_for_field, display_for_value, quote
from django.contrib.admin.views.main import ChangeList
from django.db import models
from django.db.models.expressions import Combinable
from django.http import HttpRequest
from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from carnaval.core.admin.access import PrivacyMixin
from carnaval.core.admin.kept import admin_url
from carnaval.core.db.prepared import prepared
from carnaval.core.fields import SecondsField
from carnaval.core.lists import ordering, traits
from carnaval.core.lists.labels import with_labels
from carnaval.core.lists.paths import Key, field_at, path_of
from carnaval.core.models import Record
from carnaval.core.text import fold
from carnaval.core.text.timecodes import clock
from carnaval.core.visibility.requester import Requester

# Django draws whatever it returns, though its stubs say text.
Column = Callable[[Record], object]
LABEL = "__str__"
_MAX_LISTED = 5


def is_inherited(model: type[Record], name: str) -> bool:
    return name in traits.traits_of(model) and name not in [field.name for field in model._meta.get_fields()]


def column_for(model: type[Record], name: str) -> Column:
    if name == LABEL:
        # With no order of their own, the labels would seem shuffled.
        return display(
            "etiqueta", model._meta.verbose_name, None if model.label_order() == models.F("pk") else name, str
        )
    if is_inherited(model, name):
        return display(name, traits.traits_of(model)[name].title, name, lambda record: vars(record)["inherited"][name])
    path = path_of(model, name)
    field = cast(models.Field, field_at(model, path))
    steps, show = path.split("__"), partial(_shown, field=field)
    # Few values, and each is slow to draw.
    drawn = cache(lambda value: str(show(value))) if field.choices or isinstance(field, models.BooleanField) else show
    return display(name, field.verbose_name, name, lambda record: drawn(reduce(getattr, steps, record)))


def display(name: str, title: StrOrPromise | None, order: str | None, show: Column) -> Column:
    def column(record: Record) -> object:
        return show(record)

    column.__name__ = name
    return admin.display(column, description=title, ordering=order)


def _shown(value: object, field: models.Field) -> object:
    if isinstance(field, SecondsField) and value is not None:
        return clock(cast(Decimal, value))
    is_plain = field.is_relation or isinstance(field, models.IntegerField)
    return value if is_plain else display_for_field(value, field, "-")


def fetch_inherited(model: type[Record], records: Sequence[Record], names: Iterable[str], user: Requester) -> None:
    for trait in [traits.traits_of(model)[name] for name in names if is_inherited(model, name) and records]:
        held = defaultdict(set)
        for pk, value in traits.values_of(model, [record.pk for record in records], trait, user):
            held[pk].add(value)
        labels = _labels(trait, set().union(*held.values()))
        for record in records:
            shown = [label for value, label in labels.items() if value in held[record.pk]]
            vars(record).setdefault("inherited", {})[trait.name] = shown[0] if len(shown) == 1 else _listed(shown)


def _labels(trait: traits.Trait, values: set[int | str]) -> dict[int | str, object]:
    """In the order that they sort in."""
    if trait.field is None:
        return {value: display_for_value(value, "-", boolean=True) for value in values}
    if trait.target:
        target, ids = trait.target, cast(set[int], values)
        rows = prepared(
            lambda keys: with_labels(target.objects.filter(pk__in=keys)).order_by(target.label_order()), ids
        )
        return {record.pk: record for record in rows}
    ordered = sorted(values, key=lambda value: fold(value) if isinstance(value, str) else value)
    return {value: _shown(value, trait.field) for value in ordered}


def _listed(labels: list[object]) -> str:
    named = "; ".join(map(str, labels[:_MAX_LISTED]))
    more = len(labels[_MAX_LISTED:])
    return _("%(named)s y %(count)d más") % {"named": named, "count": more} if more else named


class SortedList(ChangeList):
    """Sorts as the API does."""

    model: type[Record]

    def get_results(self, request: HttpRequest) -> None:
        """Sorts only the ids, and then reads those records."""
        super().get_results(request)
        ids = list(self.result_list.values_list("pk", flat=True)) if self.result_count else []
        found = {each.pk: each for each in cast(PrivacyMixin[Record], self.model_admin).stored(request, "pk", ids)}
        self.result_list = [found[pk] for pk in ids if pk in found]

    def url_for_result(self, result: models.Model) -> str:
        return admin_url(f"{self.opts.app_label}_{self.opts.model_name}_change", quote(result.pk))

    def get_ordering(self, request: HttpRequest, queryset: models.QuerySet[Record]) -> list[Combinable | str]:
        keys: list[Combinable | str] = []
        for index, way in self.get_ordering_field_columns().items() if "o" in self.params else ():
            name = index < len(self.list_display) and getattr(self.list_display[index], "admin_order_field", None)
            if name == LABEL:
                keys.append(models.OrderBy(cast(Key, self.model.label_order()), descending=way == "desc"))
            elif name:
                keys += ordering.order_by(self.model, name, request.user, is_descending=way == "desc")
        return [*keys, *queryset.query.order_by]
