"""Turns what some indexes find into a condition that is quick to count and to page, however much they find."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

from django.db.models import BooleanField, Func, Model, Q, QuerySet
from django.db.models.expressions import RawSQL
from django.db.models.lookups import Exact

from carnaval.core.db.sql import ask, rows_of
from carnaval.core.expressions import AnyOf
from carnaval.core.lists.sampling import take_sample
from carnaval.core.visibility.stored import OF_MODEL, IsShown

# Too many to count exactly, although some are hidden.
MANY = 12_000
# A sample cannot tell fewer than these from `MANY`.
KEPT_IDS = 25_000
_PATIENCE_MS = 100


class _Kept(NamedTuple):
    # An array's text, which Python need not parse.
    ids: str
    total: int
    are_all: bool


class Hits(Func):
    """The rows whose ids any of the subqueries gives, which are just those that meet `row_by_row`.

    The first ids are read at once, so that the planner knows how many there are when it chooses how to sort them.
    An index reads all its hits to give the first, so it is not asked if a sample of the rows shows very many.
    """

    output_field = BooleanField()
    template = "%(expressions)s"

    def __init__(self, model: type[Model], sources: Sequence[RawSQL], row_by_row: Q, *, expected: float) -> None:
        """`expected` is a guess at how many there are."""
        union = " UNION ALL ".join(f"({each.sql})" for each in sources)
        parameters = [value for each in sources for value in each.params]
        sample = take_sample(model, ids_of(model._base_manager.filter(row_by_row)), MANY) if expected > MANY else None
        self.expected = sample.estimate if sample else expected
        self.sample = sample if sample and sample.is_surely_over(MANY) else None
        self.kept = None if self.sample else _read_first(union, parameters)
        if self.kept and self.kept.are_all:
            super().__init__(_among(self.kept))
        else:
            # Through an array, which the planner takes to be short: it always hashes that, and only when first asked.
            super().__init__(_either(row_by_row, Q(pk__in=RawSQL(f"SELECT unnest(ARRAY({union}))", parameters))))


def _read_first(union: str, parameters: Sequence[object]) -> _Kept:
    """Told of the limit, the planner would read the table in hope of early hits."""
    query = f"""WITH hits (id) AS MATERIALIZED ({union})
        SELECT coalesce(ids, '{{}}')::text, coalesce(cardinality(ids), 0), read <= {KEPT_IDS} FROM (
            SELECT array_agg(DISTINCT id), count(*) FROM (SELECT id FROM hits LIMIT {KEPT_IDS + 1}) first_hits
        ) kept (ids, read)"""
    return _Kept(*rows_of(query, *parameters)[0])


def _among(kept: _Kept) -> Func:
    operands = "pk", RawSQL("%s::bigint[]", [kept.ids])
    return Func(*operands, template="%(expressions)s)", arg_joiner=" = ANY(", output_field=BooleanField())


def _either(row_by_row: Q, by_index: Q) -> Func:
    """So many rows match that a page soon fills, if read in order. The planner does, taking a CASE to be true of half.

    Should the hits all lie far on, or the order have no index, the rest of the rows are looked up instead.
    """
    is_early = f"clock_timestamp() < statement_timestamp() + interval '{_PATIENCE_MS} ms'"
    template = f"CASE WHEN {is_early} THEN %(expressions)s END"
    return Func(row_by_row, by_index, template=template, arg_joiner=" ELSE ", output_field=BooleanField())


def ids_of(rows: QuerySet[Model, object]) -> RawSQL:
    return RawSQL(*rows.order_by().values("pk").query.sql_with_params())


def planned_rows(ids: RawSQL) -> float:
    # With no parameter, its «%%» would stay doubled.
    return float(ask(f"EXPLAIN (FORMAT %s) {ids.sql}", "json", *ids.params)[0]["Plan"]["Plan Rows"])


def includes(ids: RawSQL) -> Func:
    """Like `pk__in`, but asked anew for each row, so that the subquery is never read whole."""
    template = "(SELECT true FROM %(expressions)s LIMIT 1) IS NOT NULL"
    return Func(ids, "pk", template=template, arg_joiner=" hit (id) WHERE hit.id = ", output_field=BooleanField())


@dataclass(frozen=True)
class Narrowed:
    """A list narrowed by `Hits`, whose ids or sample are usually enough to count it."""

    keys: QuerySet[Model, object]
    hits: Hits
    # The list, with all its other conditions.
    without_hits: QuerySet[Model, object]

    @classmethod
    def of(cls, rows: QuerySet[Model, object]) -> Self | None:
        where = rows.query.where
        for position, term in enumerate(where.children if where.connector == Q.AND else ()):
            if isinstance(term, Exact) and isinstance(term.lhs, Hits):
                keys = rows.order_by().values("pk")
                without_hits = keys.all()
                del without_hits.query.where.children[position]
                return cls(keys, term.lhs, without_hits)
        return None

    def count(self, limit: int) -> tuple[int, float]:
        """How many rows there are, up to one past the limit. And for that case, about how many in all."""
        expected, kept = self.hits.expected, self.hits.kept
        if sample := self.hits.sample:
            if self.without_hits.query.where:
                listed = self.without_hits.filter(AnyOf("pk", sample.found)).values_list("pk", flat=True)
                sample = replace(sample, found=list(listed))
            if sample.is_surely_over(limit):
                return limit + 1, sample.estimate
            expected = sample.estimate
        elif kept and kept.are_all:
            counted = self._count_kept(kept)
            return min(counted, limit + 1), counted
        elif kept and kept.total > limit and (counted := self._count_kept(kept)) > limit:
            return limit + 1, max(counted, expected * counted / kept.total)
        return self.keys[: limit + 1].count(), expected

    def _count_kept(self, kept: _Kept) -> int:
        model, terms = self.keys.model, self.without_hits.query.where.children
        if not terms:
            return kept.total
        if model in OF_MODEL and terms == [Exact(IsShown(model), True)]:
            hidden: int | None = ask(OF_MODEL[model].hidden_among("(SELECT %s::bigint[])::bigint[]"), kept.ids)
            if hidden is not None:
                return kept.total - hidden
        return self.without_hits.filter(_among(kept)).count()
