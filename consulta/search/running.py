"""Runs a search: one pass over the matching entries gives the count, a ranked page and the facets."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

from django.db import connection
from django.db.models.expressions import RawSQL
from django.utils.html import escape, format_html
from django.utils.safestring import SafeString

from archivo.models import Documento
from consulta import words
from consulta.kinds import BY_MODEL, kinds_of
from consulta.search import ranking, records, spelling, syntax
from consulta.search.facets import FACETS, MAX_VALUES, Value
from consulta.search.matching import SHORTEST_LINE, Matcher
from consulta.search.passages import Highlighter
from consulta.search.tsquery import lexeme, matches, visible
from consulta.search.widening import Widening

_LOOKS_LIKE_WORDS = re.compile(r"([^\W\d_]| )*|[0-9]{4}")


@dataclass(frozen=True)
class Hit:
    tipo: str
    id: int
    etiqueta: str
    contexto: str
    fragmento: SafeString
    record: Any
    # For a page that shows the label and the context, marked, and so wants a passage that repeats neither.
    heading: SafeString
    byline: SafeString
    passage: SafeString


@dataclass
class Results:
    count: int = 0
    hits: list[Hit] = field(default_factory=list)
    facets: dict[str, list[Value]] = field(default_factory=dict)
    widenings: list[Widening] = field(default_factory=list)
    correction: str | None = None
    # Some results lack a word of the query.
    is_approximate: bool = False
    # The query was this document's reference code.
    document: Documento | None = None


def search(
    text: str,
    filters: Mapping[str, str] | None = None,
    *,
    private: bool,
    facets: Collection[str] = tuple(FACETS),
    offset: int = 0,
    limit: int = 20,
) -> Results:
    """`filters` gives a value for some facets. With `private`, records that are not public are found too."""
    text = syntax.tidy(text)
    records.catch_up()
    narrowed = [FACETS[name].condition(value, private) for name, value in (filters or {}).items()]
    if not narrowed and (document := _with_code(text, private)):
        return Results(1, [_cited(document)][offset:], {name: [] for name in facets}, document=document)
    matcher = Matcher(text)
    nearly = _nearly(matcher, private)
    condition = f"({matcher.condition} OR {matches(nearly)})" if nearly else matcher.condition
    columns = {FACETS[name].column(private): FACETS[name].is_list for name in facets}
    where = " AND ".join([condition, visible(private), *narrowed])
    count, keys, counts = _pass(where, ranking.score(matcher, nearly), columns, offset, limit)
    highlighter = Highlighter(matcher)
    return Results(
        count,
        [_hit(each, highlighter) for each in records.shown(keys)],
        {name: FACETS[name].values(counts[FACETS[name].column(private)]) for name in facets},
        matcher.widenings,
        spelling.correction(matcher, private) if nearly or not count else None,
        is_approximate=bool(nearly),
    )


def matching_ids(model: Any, text: str) -> RawSQL:
    """A subquery for the ids of this model's records that match, public or not."""
    numbers = ", ".join(str(kind.number) for kind in kinds_of(model))
    records.catch_up()
    condition = Matcher(syntax.tidy(text)).condition.replace("%", "%%")
    return RawSQL(f"SELECT id FROM consulta_entrada WHERE tipo IN ({numbers}) AND {condition}", [])


def _with_code(text: str, private: bool) -> Documento | None:
    """A code that is also a word or a year is searched for, and its document comes first."""
    if _LOOKS_LIKE_WORDS.fullmatch(text):
        return None
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT count(*) FROM consulta_entrada WHERE {matches(lexeme(words.mark(words.CODE, text)))}")
        if not cursor.fetchone()[0]:
            return None
    return (Documento.objects.all() if private else Documento.objects.public()).with_code(text).first()


def _nearly(matcher: Matcher, private: bool) -> str | None:
    """Lines that are nearly the typed one join the results, if no record has it word for word."""
    if not (nearly := matcher.nearly()):
        return None
    is_enough = matches(matcher.phrase(matcher.words)) if len(matcher.words) > SHORTEST_LINE else matcher.condition
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT count(*) FROM consulta_entrada WHERE {is_enough} AND {visible(private)}")
        if cursor.fetchone()[0]:
            return None
        cursor.execute(f"SELECT count(*) FROM consulta_entrada WHERE {matches(nearly)} AND {visible(private)}")
        return nearly if cursor.fetchone()[0] else None


def _pass(
    where: str, score: str, columns: dict[str, bool], offset: int, limit: int
) -> tuple[int, list[records.Key], dict[str, dict[Any, int]]]:
    tallies = [
        f"SELECT '{name}', json_agg(ARRAY[to_json(value), to_json(total)]) FROM ("
        + (
            f"""SELECT value, sum(total) AS total FROM groups, unnest({name}) value
                GROUP BY value ORDER BY total DESC, value LIMIT {MAX_VALUES}"""
            if is_list
            else f"SELECT {name} AS value, total FROM groups WHERE {name} IS NOT NULL"
        )
        + ") counted"
        for name, is_list in columns.items()
    ]
    with connection.cursor() as cursor:
        cursor.execute(f"""
            WITH hits AS MATERIALIZED (
                SELECT {", ".join({"tipo", "id", "anio", *columns})}, {score} AS score FROM consulta_entrada WHERE {where}
            ), groups AS MATERIALIZED (
                SELECT {"".join(f"{name}, " for name in columns)} count(*) AS total,
                    {f"grouping({', '.join(columns)}) = {2 ** len(columns) - 1}" if columns else "true"} AS is_whole
                FROM hits GROUP BY GROUPING SETS ({", ".join(["()", *columns])})
            )
            SELECT 'count', to_json(total) FROM groups WHERE is_whole
            UNION ALL SELECT 'page', json_agg(ARRAY[tipo, id]) FROM (
                SELECT tipo, id FROM hits ORDER BY score DESC, tipo, anio DESC NULLS LAST, id OFFSET {offset} LIMIT {limit}) page
            {"".join(f" UNION ALL {tally}" for tally in tallies)}""")
        found = dict(cursor.fetchall())
    counts = defaultdict(dict, {name: dict(found[name] or ()) for name in columns})
    return found["count"], [(number, pk) for number, pk in found["page"] or ()], counts


def _hit(shown: records.Shown, highlighter: Highlighter) -> Hit:
    heading, byline = highlighter.whole(shown.etiqueta), highlighter.whole(shown.contexto)
    other_names = "\n".join(name for name in (shown.nombres or "").split("\n") if name not in shown.etiqueta)
    is_marked, passage = highlighter.passage([shown.texto, shown.firmas, shown.materias, other_names])
    fragment = next((each for each in ([] if is_marked else [heading, byline]) if "<mark>" in each), passage)
    return Hit(shown.tipo, shown.id, shown.etiqueta, shown.contexto, fragment, shown.record, heading, byline, passage)


def _cited(document: Documento) -> Hit:
    code = format_html("<mark>{}</mark>", document.codigo_referencia)
    route, label = BY_MODEL[Documento].route, str(document)
    return Hit(route, document.pk, label, document.fechas, code, document, escape(label), escape(document.fechas), code)
