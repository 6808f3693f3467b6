"""A list's columns, and its order when one of their headings is clicked."""

from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from functools import reduce
from typing import cast

from django.contrib import admin
from django.contrib.admin.utils import display_for_field, display_for_value
from django.contrib.admin.views.main import ChangeList
from django.db import models
from django.db.models.expressions import Combinable
from django.http import HttpRequest
from django_stubs_ext import StrOrPromise

from carnaval.core.fields import SecondsField
from carnaval.core.lists import ordering, traits
from carnaval.core.lists.labels import with_labels
from carnaval.core.lists.paths import Key, field_at, path_of
from carnaval.core.models import Record
from carnaval.core.text.timecodes import clock
from carnaval.core.visibility.requester import Requester

# Django draws whatever it returns, though its stubs say text.
Column = Callable[[Record], object]
LABEL = "__str__"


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
    return display(
        name, field.verbose_name, name, lambda record: _shown(reduce(getattr, path.split("__"), record), field)
    )


def display(name: str, title: StrOrPromise | None, order: str | None, show: Column) -> Column:
    def column(record: Record) -> object:
        return show(record)

    column.__name__ = name
    return admin.display(column, description=title, ordering=order)


def _shown(value: object, field: models.Field | None) -> object:
    if field is None:
        return display_for_value(bool(value), "-", boolean=True)
    if isinstance(field, SecondsField) and value is not None:
        return clock(cast(Decimal, value))
    is_plain = field.is_relation or isinstance(field, models.IntegerField)
    return value if is_plain else display_for_field(value, field, "-")


def fetch_inherited(model: type[Record], records: Sequence[Record], names: Iterable[str], user: Requester) -> None:
    """Only for the page's records: among the list's own columns, the rows before them would be read too."""
    wanted = [traits.traits_of(model)[name] for name in names if is_inherited(model, name)]
    if not (wanted and records):
        return
    values = [traits.value_of(model, traits.Reading(trait, user, model)) for trait in wanted]
    rows = model._base_manager.filter(pk__in=[record.pk for record in records]).values_list("pk", *values)
    stored = {pk: dict(zip(wanted, row, strict=True)) for pk, *row in rows}
    for trait in wanted:
        if trait.target:
            related = with_labels(trait.target.objects.all()).in_bulk({row[trait] for row in stored.values()})
            for row in stored.values():
                row[trait] = related.get(row[trait])
    for record in records:
        # It may have been deleted a moment ago.
        row = stored.get(record.pk, {})
        vars(record)["inherited"] = {trait.name: _shown(row.get(trait), trait.field) for trait in wanted}


class SortedList(ChangeList):
    """Sorts as the API does."""

    model: type[Record]

    def get_ordering(self, request: HttpRequest, queryset: models.QuerySet[Record]) -> list[Combinable | str]:
        keys: list[Combinable | str] = []
        for index, way in self.get_ordering_field_columns().items() if "o" in self.params else ():
            name = index < len(self.list_display) and getattr(self.list_display[index], "admin_order_field", None)
            if name == LABEL:
                keys.append(models.OrderBy(cast(Key, self.model.label_order()), descending=way == "desc"))
            elif name:
                keys += ordering.order_by(self.model, name, request.user, is_descending=way == "desc")
        return [*keys, *queryset.query.order_by]
