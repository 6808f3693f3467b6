"""Resolves the names that users filter and sort by to the columns behind them."""

from typing import Any

from django.db import models
from django.db.models import F, OuterRef, Subquery

from carnaval.core.expressions import SortKey


def path_of(model: Any, name: str) -> str:
    return model.aliases.get(name, name)


def field_at(model: Any, path: str) -> Any:
    name, _, rest = path.partition("__")
    field = model._meta.get_field(name)
    return field_at(field.related_model, rest) if rest else field


def is_list(model: Any, path: str) -> bool:
    """Whether one row may have several values at this path."""
    name, _, rest = path.partition("__")
    field = model._meta.get_field(name)
    return bool(field.one_to_many or field.many_to_many or (rest and is_list(field.related_model, rest)))


def sort_key(model: Any, path: str) -> Any:
    """Text in Spanish order, and a relation by its label."""
    field = field_at(model, path)
    if field.is_relation:
        target = field.related_model
        return Subquery(target.objects.filter(pk=OuterRef(path)).order_by().values(key=target.label_order()))
    if isinstance(field, models.CharField | models.TextField):
        return SortKey(path)
    return F(path)
