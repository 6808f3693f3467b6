"""Counts entries. The index knows what is public without working it out."""

from collections import Counter
from collections.abc import Collection
from functools import lru_cache
from typing import NamedTuple

import orjson

from archivo.totals import remembered
from carnaval.core.db.sql import ask, rows_of
from carnaval.core.db.statements import Statement
from consulta.kinds import BY_NUMBER
from consulta.search import ranking, records
from consulta.search.facets import FACETS, MAX_VALUES, Facet, Value
from consulta.search.matching import Matcher
from consulta.search.tsquery import visible, without_constants

# The other columns have few values, and it is quicker to group the hits by all of those at once.
_GROUPED_APART = ("anio", "localidad")
# Marks the row that holds the count, the order and the facets, among those of the page's lyrics.
_NO_ID = -1


class Tally(NamedTuple):
    total: int
    page: list[records.Shown]
    facets: dict[str, list[Value]]


def up_to(enough: int, conditions: list[str], private: bool) -> list[int]:
    """How many visible entries meet each. Told of the limit, the planner would read the table in hope of early hits."""
    counts = (
        f"""(WITH hits AS MATERIALIZED (SELECT FROM consulta_entrada WHERE {condition} AND {visible(private)})
            SELECT count(*) FROM (SELECT FROM hits LIMIT {enough}) some_hits)"""
        for condition in conditions
    )
    return list(ask(f"SELECT ARRAY[{', '.join(counts)}]")) if conditions else []


def public_by_kind() -> Counter[str]:
    return Counter(
        {BY_NUMBER[number].route: count for number, count in remembered("by-kind", lambda: _counted("tipo")).items()}
    )


def public_by_theme() -> dict[int, int]:
    return remembered("by-theme", lambda: _counted("unnest(temas)"))


def _counted(value: str) -> dict[int, int]:
    records.catch_up()
    return dict(rows_of(f"SELECT {value}, count(*) FROM consulta_entrada WHERE {visible(private=False)} GROUP BY 1"))


def tally(
    where: str, matcher: Matcher, nearly: str | None, facets: Collection[str], private: bool, offset: int, limit: int
) -> Tally:
    """One pass over the matching entries gives their count, a ranked page and the facets."""
    frame, marked = _frame(frozenset(facets), private), None if private else matcher.in_authors_or_themes()
    # One plan suits any one word: the index. With several, the planner has to know how common they are.
    is_prepared = len(matcher.words) == 1
    bounds = "OFFSET (SELECT $1) LIMIT (SELECT $2)" if is_prepared else f"OFFSET {offset} LIMIT {limit}"
    query = f"""
        WITH hits AS MATERIALIZED (
            SELECT {ranking.score(matcher, nearly, "rank")} AS score, {frame.selected} FROM (
                SELECT {frame.selected}, palabras, {ranking.text_rank(matcher)} AS rank
                FROM consulta_entrada WHERE {where} OFFSET 0) ranked
        ), page AS (SELECT tipo, id FROM hits ORDER BY score DESC, tipo, anio DESC NULLS LAST, id {bounds})
        {f"{records.brief_lyrics('page', marked)} UNION ALL" if marked else ""}"""
    if is_prepared:
        query, queries = without_constants(query, first=3)
        statement = Statement[records.Row](query + frame.summary, ("bigint", "bigint", *("text",) * len(queries)))
        rows = statement.run(offset, limit, *queries)
    else:
        rows = rows_of(query + frame.summary)
    [summary] = [text or "" for pk, text, *_rest in rows if pk == _NO_ID]
    page, (total, sizes, *single), *lists = orjson.loads(summary)
    found = dict(zip(frame.lists, lists, strict=True))
    for column, (values, names) in zip(frame.single, single, strict=True):
        counts: dict[str, int] = {}
        for value, size in zip(values or (), sizes or (), strict=True):
            if value is not None:
                counts[value] = counts.get(value, 0) + size
        found[column] = counts, names
    read = {name: found[FACETS[name].column(private)] for name in facets}
    return Tally(
        total or 0,
        records.shown([(number, pk) for number, pk in page], private, [row for row in rows if row[0] != _NO_ID]),
        {name: FACETS[name].read(counted or {}, named or {}) for name, (counted, named) in read.items()},
    )


class _Frame:
    """The part of the query that depends only on which facets are wanted."""

    def __init__(self, facets: frozenset[str], private: bool) -> None:
        columns = {facet.column(private): facet for name, facet in FACETS.items() if name in facets}
        self.selected = ", ".join(dict.fromkeys(["id", "tipo", "anio", *columns]))
        # The count comes from these, so there is always one.
        self.single = {column: each for column, each in columns.items() if not each.is_list} or {"tipo": FACETS["tipo"]}
        self.lists = {column: each for column, each in columns.items() if each.is_list}
        tallies = [_of_single(self.single), *(_of_list(*each) for each in self.lists.items())]
        self.summary = f"""
            SELECT {_NO_ID}, json_build_array(
                ARRAY(SELECT ARRAY[tipo, id] FROM page), {", ".join(f"({each})" for each in tallies)}
            )::text, NULL, NULL, NULL, NULL, NULL, NULL"""


_frame = lru_cache(maxsize=100)(_Frame)


def _of_single(columns: dict[str, Facet]) -> str:
    """The number of hits, the size of each group of them, and each column's value in each group and its names."""
    together = ", ".join(column for column in columns if column not in _GROUPED_APART)
    sets = [column for column in columns if column in _GROUPED_APART] + [f"({together})"] * bool(together)
    told = (f"json_build_array({c}::text[], ({facet.names(c) or 'NULL'}))" for c, facet in columns.items())
    return f"""
        SELECT json_build_array(total, sizes, {", ".join(told)}) FROM (
            SELECT sum(n)::bigint / {len(sets)} AS total, array_agg(n) AS sizes,
                {", ".join(f"array_agg({column}) AS {column}" for column in columns)}
            FROM (
                SELECT {", ".join(columns)}, count(*) AS n FROM hits GROUP BY GROUPING SETS ({", ".join(sets)})
            ) grouped) listed"""


def _of_list(column: str, facet: Facet) -> str:
    """The counts of the commonest values, and their names."""
    return f"""
        SELECT json_build_array(counts, ({facet.names("ids")})) FROM (
            SELECT json_object_agg(value, n) AS counts, array_agg(value) AS ids FROM (
                SELECT value, count(value) AS n FROM (SELECT unnest({column}) FROM hits) every (value)
                GROUP BY 1 ORDER BY n DESC, value LIMIT {MAX_VALUES}
            ) commonest WHERE n > 0) listed"""
