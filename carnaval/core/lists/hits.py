"""Turns what some indexes find into a condition that is quick to count and to page, however much they find."""

from collections.abc import Sequence

from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.models import BooleanField, Func, Model, Q, QuerySet
from django.db.models.expressions import RawSQL
from django.db.models.lookups import Exact
from django.db.models.sql.compiler import SQLCompiler

from carnaval.core.db.sql import ask, rows_of
from carnaval.core.visibility.stored import OF_MODEL, IsShown

# Enough to count a list exactly, or to show that it is too long for that although some are hidden.
KEPT_IDS = 12_000
_PATIENCE_MS = 100


class Hits(Func):
    """The rows whose ids any of the subqueries gives, which are just those that meet `row_by_row`.

    The first ids are read at once, so that the planner knows how many there are when it chooses how to sort them.
    """

    output_field = BooleanField()

    def __init__(self, sources: Sequence[RawSQL], row_by_row: Q) -> None:
        union = " UNION ALL ".join(f"({each.sql})" for each in sources)
        parameters = [value for each in sources for value in each.params]
        # Told of the limit, the planner would read the table in hope of early hits. Python need not parse the ids.
        [(read, self.kept, self.ids)] = rows_of(
            f"""WITH hits (id) AS MATERIALIZED ({union})
            SELECT read, coalesce(cardinality(ids), 0), coalesce(ids, '{{}}')::text
            FROM (SELECT count(*), array_agg(DISTINCT id) FROM (SELECT id FROM hits LIMIT %s) kept) k (read, ids)""",
            *parameters,
            KEPT_IDS + 1,
        )
        self.are_all_kept = read <= KEPT_IDS
        operands = "pk", RawSQL("%s::bigint[]", [self.ids])
        kept = Func(*operands, template="%(expressions)s)", arg_joiner=" = ANY(", output_field=BooleanField())
        if self.are_all_kept:
            super().__init__(kept)
        else:
            # Through an array, which the planner takes to be short: it always hashes that, and only when first asked.
            at_length = RawSQL(f"SELECT unnest(ARRAY({union}))", parameters)
            super().__init__(kept, Q(pk__in=RawSQL(union, parameters)), row_by_row, Q(pk__in=at_length))

    def as_postgresql(self, compiler: SQLCompiler, connection: BaseDatabaseWrapper) -> tuple[str, list[str | int]]:
        kept, *others = self.get_source_expressions()
        if not others:
            return compiler.compile(kept)
        by_index, *equivalents = others
        if not (compiler.query.is_sliced and compiler.query.order_by):
            return compiler.compile(by_index)
        # So many rows match that a page soon fills, if read in order. The planner does, taking a CASE to be true of
        # half. Should the hits all lie far on, or the order have no index, the rest of the rows are looked up instead.
        (row_by_row, first), (at_length, second) = map(compiler.compile, equivalents)
        is_early = f"clock_timestamp() < statement_timestamp() + interval '{_PATIENCE_MS} ms'"
        return f"CASE WHEN {is_early} THEN {row_by_row} ELSE {at_length} END", [*first, *second]


def ids_of(rows: QuerySet[Model]) -> RawSQL:
    return RawSQL(*rows.order_by().values("pk").query.sql_with_params())


def includes(ids: RawSQL) -> Func:
    """Like `pk__in`, but asked anew for each row, so that the subquery is never read whole."""
    template = "(SELECT true FROM %(expressions)s LIMIT 1) IS NOT NULL"
    return Func(ids, "pk", template=template, arg_joiner=" hit (id) WHERE hit.id = ", output_field=BooleanField())


def count(rows: QuerySet[Model, object], up_to: int) -> int:
    """Of a list narrowed by `Hits`, the ids that were kept are usually enough to tell."""
    keys = rows.order_by().values("pk")
    terms = keys.query.where.children if keys.query.where.connector == Q.AND else []
    for position, term in enumerate(terms):
        if isinstance(term, Exact) and isinstance(hits := term.lhs, Hits) and (hits.are_all_kept or hits.kept >= up_to):
            counted = _count_kept(keys, hits, position, up_to)
            if hits.are_all_kept or counted >= up_to:
                return min(counted, up_to)
    return keys[:up_to].count()


def _count_kept(keys: QuerySet[Model, object], hits: Hits, position: int, up_to: int) -> int:
    keys = keys.all()
    terms = keys.query.where.children
    del terms[position]
    if not terms:
        return int(hits.kept)
    if keys.model in OF_MODEL and terms == [Exact(IsShown(keys.model), True)]:
        shown: int | None = ask(OF_MODEL[keys.model].count_among("%s::bigint[]"), hits.ids)
        if shown is not None:
            return shown
    terms.append(hits.get_source_expressions()[0])
    return keys[:up_to].count()
