"""One pass over the matching entries gives their count, a ranked page and the facets."""

from collections.abc import Collection
from functools import lru_cache
from typing import NamedTuple

import orjson

from carnaval.core.db.sql import ask
from carnaval.core.db.statements import Statement
from consulta.search import ranking
from consulta.search.facets import FACETS, MAX_VALUES, Facet, Value
from consulta.search.matching import Matcher
from consulta.search.records import Key
from consulta.search.tsquery import without_constants

# With more columns than this, it is quicker to group the hits by all of them first.
_MAX_GROUPED_APART = 3


class Tally(NamedTuple):
    total: int
    page: list[Key]
    facets: dict[str, list[Value]]


def tally(
    where: str, matcher: Matcher, nearly: str | None, facets: Collection[str], private: bool, part: slice
) -> Tally:
    frame = _frame(frozenset(facets), private)
    hits = f"""{ranking.score(matcher, nearly, "rank")} AS score FROM (
        SELECT {frame.selected}, palabras, {ranking.text_rank(matcher)} AS rank
        FROM consulta_entrada WHERE {where} OFFSET 0) ranked"""
    offset, limit = part.start, part.stop - part.start
    if len(matcher.words) == 1:
        # One plan suits any one word: the index. With several, the planner has to know how common they are.
        hits, queries = without_constants(hits)
        text = frame.around(hits, f"(SELECT ${len(queries) + 1})", f"(SELECT ${len(queries) + 2})")
        statement = Statement[tuple[str]](text, ("text",) * len(queries) + ("bigint", "bigint"))
        [(answer,)] = statement.run(*queries, offset, limit)
    else:
        answer = ask(frame.around(hits, str(offset), str(limit)))
    page, (total, places, values, totals, *names), *lists = orjson.loads(answer)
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
        [(number, pk) for number, pk in page],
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
        self._tallies = ", ".join(f"({each})" for each in tallies)

    def around(self, hits: str, offset: str, limit: str) -> str:
        return f"""
            WITH hits AS MATERIALIZED (SELECT {self.selected}, {hits})
            SELECT json_build_array(ARRAY(
                SELECT ARRAY[tipo, id] FROM (
                    SELECT tipo, id FROM hits
                    ORDER BY score DESC, tipo, anio DESC NULLS LAST, id OFFSET {offset} LIMIT {limit}) page
            ), {self._tallies})::text"""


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
