"""Counts and pages whose cost does not grow with the table."""

import json
from collections.abc import Iterator, Sequence
from typing import cast

from django.db.models import Expression, F, Model, OrderBy, Q, QuerySet
from django.db.models.expressions import Combinable

EXACT_UP_TO = 10_000

# A row's id, and its sort keys.
Position = tuple[int, *tuple[object, ...]]


class Estimate(int):
    def __str__(self) -> str:
        return f"≈ {int(self)}"


def count(rows: QuerySet[Model, object], seen: int = 0) -> int:
    """Exact up to 10,000 rows past those `seen`. Beyond, the planner's `Estimate`."""
    keys, limit = rows.order_by().values("pk"), seen + EXACT_UP_TO
    if (counted := keys[: limit + 1].count()) <= limit:
        return int(counted)
    expected = json.loads(keys.explain(format="json"))[0]["Plan"]["Plan Rows"]
    return Estimate(max(counted, float(f"{expected:.2g}")))


class Keyset:
    """Continues an ordered queryset from a row's sort keys, which the row itself need not outlive."""

    def __init__(self, rows: QuerySet[Model], *, is_backwards: bool = False) -> None:
        """The last key must be unique."""
        self._order = [_as_order(term) for term in rows.query.order_by]
        if is_backwards:
            for term in self._order:
                term.reverse_ordering()
        self._names = [f"sort_key_{position}" for position in range(len(self._order))]
        keys = {name: term.expression for name, term in zip(self._names, self._order, strict=True)}
        self._rows = rows.annotate(**keys).order_by(*self._order).values_list("pk", *self._names)

    def at(self, offset: int, size: int) -> list[Position]:
        return list(self._rows[offset : offset + size])

    def after(self, keys: Sequence[object], size: int) -> list[Position]:
        found: list[Position] = []
        for stretch in self._stretches(keys, 0):
            if len(found) < size:
                found += self._rows.filter(stretch)[: size - len(found)]
        return found

    def _stretches(self, keys: Sequence[object], position: int) -> Iterator[Q]:
        """In order. Apart, each can be read from an index, which it could not with "or null"."""
        name, term, value = self._names[position], self._order[position], keys[position]
        is_null, nulls_last = (
            Q(**{f"{name}__isnull": True}),
            term.nulls_last or not (term.descending or term.nulls_first),
        )
        later = self._stretches(keys, position + 1) if keys[position + 1 :] else ()
        within_tie = Q(Q(pk__in=[]), *later, _connector=Q.OR)
        if value is None:
            yield is_null & within_tie
            yield from [~is_null] * (not nulls_last)
        else:
            beyond = f"{name}__{'lt' if term.descending else 'gt'}"
            yield Q(**{f"{beyond}e": value}) & (Q(**{beyond: value}) | within_tie)
            yield from [is_null] * nulls_last


def _as_order(term: str | Combinable) -> OrderBy:
    if isinstance(term, str):
        return OrderBy(F(term.removeprefix("-")), descending=term.startswith("-"))
    return term.copy() if isinstance(term, OrderBy) else cast("F | Expression", term).asc()
