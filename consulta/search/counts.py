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

# With more columns than this, it is quicker to group the hits by all of them first.
_MAX_GROUPED_APART = 3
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
            SELECT {frame.selected}, {ranking.score(matcher, nearly, "rank")} AS score FROM (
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
    page, (total, places, values, totals, *names), *lists = orjson.loads(summary)
    counts: list[dict[str, int]] = [{} for _column in frame.single]
    for place, value, n in zip(places or (), values or (), totals or (), strict=True):
        if value is not None:
            counts[place][value] = n
    found = dict(zip(frame.single, zip(counts, names, strict=True), strict=True))
    for column, (counted, named) in zip(frame.lists, lists, strict=True):
        found[column] = counted or {}, named
    read = ((name, *found[FACETS[name].column(private)]) for name in facets)
    return Tally(
        total or 0,
        records.shown([(number, pk) for number, pk in page], private, [row for row in rows if row[0] != _NO_ID]),
        {name: FACETS[name].read(counted, named or {}) for name, counted, named in read},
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
    """The number of hits; for each value, its column's place, itself and its count; and each column's names."""
    listed, rows, count = ", ".join(columns), "hits", "count(*)"
    if len(columns) > _MAX_GROUPED_APART:
        rows, count = f"(SELECT {listed}, count(*)::integer AS n FROM hits GROUP BY {listed}) together", "sum(n)"
    place = " ".join(f"WHEN grouping({column}) = 0 THEN {at}" for at, column in enumerate(columns))
    names = (f"({query})" if (query := facet.names(f"{column}_all")) else "NULL" for column, facet in columns.items())
    arrays = "".join(
        f", array_agg({c}) FILTER (WHERE {c} IS NOT NULL) AS {c}_all" for c in columns if columns[c].names(c)
    )
    return f"""
        SELECT json_build_array(total, places, texts, totals, {", ".join(names)}) FROM (
            SELECT sum(n) FILTER (WHERE place = 0) AS total, array_agg(place) AS places,
                array_agg(coalesce({", ".join(f"{column}::text" for column in columns)})) AS texts,
                array_agg(n) AS totals {arrays}
            FROM (
                SELECT CASE {place} END AS place, {listed}, {count} AS n FROM {rows} GROUP BY GROUPING SETS ({listed})
            ) counted) listed"""


def _of_list(column: str, facet: Facet) -> str:
    """The counts of the commonest values, and their names."""
    return f"""
        SELECT json_build_array(counts, ({facet.names("ids")})) FROM (
            SELECT json_object_agg(value, n) AS counts, array_agg(value) AS ids FROM (
                SELECT value, count(*) AS n FROM (SELECT unnest({column}) FROM hits) every (value)
                WHERE value IS NOT NULL GROUP BY 1 ORDER BY n DESC, value LIMIT {MAX_VALUES}
            ) commonest) listed"""
