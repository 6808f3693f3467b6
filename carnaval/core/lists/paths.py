"""Resolves the names that users filter and sort by to the columns behind them."""

from django.db import models
from django.db.models import F, OuterRef, Subquery

from carnaval.core.expressions import SortKey
from carnaval.core.models import Record, target_of

Key = F | models.Expression | Subquery


def path_of(model: type[Record], name: str) -> str:
    return model.aliases.get(name, name)


def field_at(model: type[Record], path: str) -> models.Field | models.ForeignObjectRel:
    name, _, rest = path.partition("__")
    field = model._meta.get_field(name)
    return field_at(target_of(field), rest) if rest else field


def is_list(model: type[Record], path: str) -> bool:
    """Whether one row may have several values at this path."""
    name, _, rest = path.partition("__")
    field = model._meta.get_field(name)
    return bool(field.one_to_many or field.many_to_many or (rest and is_list(target_of(field), rest)))


def sort_key(model: type[Record], path: str) -> Key:
    """Text in Spanish order, and a relation by its label."""
    field = field_at(model, path)
    if field.is_relation:
        target = target_of(field)
        return Subquery(target.objects.filter(pk=OuterRef(path)).order_by().values(key=target.label_order()))
    if isinstance(field, models.CharField | models.TextField):
        return SortKey(path)
    return F(path)
