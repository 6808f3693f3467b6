"""Fetches what records' labels need ahead, so that a list takes the same queries at any length."""

from collections.abc import Iterable, Iterator
from typing import TypeVar

from django.db.models import Prefetch, QuerySet

from carnaval.core.models import Record, target_of
from carnaval.core.visibility.requester import Requester

_Rows = TypeVar("_Rows", bound=QuerySet[Record])


def with_labels(rows: _Rows, relations: Iterable[str] = (), user: Requester | None = None) -> _Rows:
    """Prepare the labels of `rows` and of their `relations`. Lists keep only what `user` may see."""
    rows = rows.annotate(**rows.model.label_annotations())
    for step in _steps(rows.model, relations, user, prefix=""):
        rows = rows.prefetch_related(step) if isinstance(step, Prefetch) else rows.select_related(step)
    return rows


def only_labels(rows: _Rows, relations: Iterable[str] | None = None) -> _Rows:
    """After `with_labels`, read only what the labels of these relations need or, with none, those of the rows."""
    if relations is None:
        return rows.defer(*_unneeded(rows.model, ""))
    return rows.defer(*(path for name in relations for path in _unneeded_in(rows.model, name, "")))


def _unneeded(model: type[Record], prefix: str) -> Iterator[str]:
    for field in model._meta.concrete_fields if model.label_fields else ():
        if field.name not in model.label_fields and not field.primary_key:
            yield prefix + field.name
    for name in model.label_relations:
        yield from _unneeded_in(model, name, prefix)


def _unneeded_in(model: type[Record], name: str, prefix: str) -> Iterable[str]:
    target = target_of(model._meta.get_field(name))
    return () if target.label_annotations() else _unneeded(target, f"{prefix}{name}__")


def _steps(
    model: type[Record], relations: Iterable[str], user: Requester | None, prefix: str
) -> Iterator[str | Prefetch]:
    for path in dict.fromkeys([*model.label_relations, *relations]):
        name, _, beyond = path.partition("__")
        field = model._meta.get_field(name)
        target = target_of(field)
        if field.many_to_many or field.one_to_many:
            rows = target.objects.all() if user is None else target.objects.visible_to(user)
            yield Prefetch(prefix + name, with_labels(rows).order_by(*target._meta.ordering or (), "pk"))
        elif target.label_annotations():
            yield Prefetch(prefix + name, with_labels(target.objects.all()))
        else:
            yield prefix + name
            yield from _steps(target, [beyond] if beyond else [], user, prefix=f"{prefix}{name}__")
