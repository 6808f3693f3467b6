"""The order of a list by a field or a trait, for the admin and the API alike. Rows with no value come last."""

from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

from django.db import models
from django.db.models import OrderBy, Q

from carnaval.core.lists import traits
from carnaval.core.lists.paths import Key, path_of, sort_key
from carnaval.core.models import Record
from carnaval.core.visibility import privacy
from carnaval.core.visibility.requester import Requester

_Rows = TypeVar("_Rows", bound=models.QuerySet[Record])

_SORTED_AS: dict[tuple[type[Record], str], Callable[[Requester], Sequence[Key]]] = {}


class Year(models.Func):
    """A sort key that no index holds, though indexes find the rows of a few years. So a long list is read by spans."""

    template = "%(expressions)s"
    output_field = models.IntegerField()

    def __init__(self, key: Key, between: Callable[[int, int], Q], usual_span: Callable[[], tuple[int, int]]) -> None:
        """`between` finds exactly the rows whose key is in a span. `usual_span` only says where to start looking."""
        super().__init__(key)
        self.between, self.usual_span = between, usual_span


def sort_as(model: type[Record], name: str, keys: Callable[[Requester], Sequence[Key]]) -> None:
    """Sort by these keys, in place of a field's or a trait's own value."""
    _SORTED_AS[model, name] = keys


def order_by(model: type[Record], name: str, user: Requester, *, is_descending: bool = False) -> list[OrderBy]:
    keys, path = _keys(model, name, user), path_of(model, name)
    if readable := privacy.readable(model, name, user):
        keys = [models.Case(models.When(readable, then=key)) for key in keys]
    # An index cannot give a descending order with the nulls last.
    is_filled = path in [each.name for each in model._meta.fields if not each.null]
    nulls_last = None if is_filled and not readable and (model, name) not in _SORTED_AS else True
    return [OrderBy(key, descending=True, nulls_last=nulls_last) if is_descending else OrderBy(key) for key in keys]


def in_order(rows: _Rows, terms: Iterable[str], user: Requester) -> _Rows:
    """By these names, each with «-» in front to descend. With none, in the model's usual order."""
    model = rows.model
    keys = [
        key for term in terms for key in order_by(model, term.removeprefix("-"), user, is_descending=term[0] == "-")
    ]
    return rows.order_by(*(keys or model._meta.ordering or [model.label_order()]), "pk")


def is_by_own_value(model: type[Record], name: str) -> bool:
    return (model, name) not in _SORTED_AS and any(each.name == name for each in model._meta.concrete_fields)


def _keys(model: type[Record], name: str, user: Requester) -> Sequence[Key]:
    if keys := _SORTED_AS.get((model, name)):
        return keys(user)
    if trait := traits.traits_of(model).get(name):
        return [traits.value_of(model, traits.Reading(trait, user, model))]
    return [sort_key(model, path_of(model, name))]
