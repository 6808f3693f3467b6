"""Runs a search, from the typed text to its hits."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

from django.db.models.expressions import RawSQL

from archivo.models import Documento
from carnaval.core.models import Record
from consulta import words
from consulta.kinds import BY_MODEL, kinds_of
from consulta.search import counts, records, spelling, syntax
from consulta.search.facets import FACETS, Value
from consulta.search.matching import SHORTEST_LINE, Matcher
from consulta.search.passages import Highlighter, Hit
from consulta.search.tsquery import lexeme, matches, visible
from consulta.search.widening import Widening

_LOOKS_LIKE_WORDS = re.compile(r"([^\W\d_]| )*|[0-9]{4}")


@dataclass
class Results:
    count: int = 0
    hits: list[Hit] = field(default_factory=list)
    facets: dict[str, list[Value]] = field(default_factory=dict)
    widenings: list[Widening] = field(default_factory=list)
    correction: str | None = None
    # Some results lack a word of the query.
    is_approximate: bool = False
    # The query was a reference code, and the one result is its document.
    is_direct: bool = False


def search(
    text: str,
    filters: Mapping[str, str | Sequence[str]] | None = None,
    *,
    private: bool,
    facets: Collection[str] = tuple(FACETS),
    offset: int = 0,
    limit: int = 20,
) -> Results:
    """`filters` gives some facets a value, or several. With `private`, records that are not public are found too."""
    text = syntax.tidy(text)
    narrowed = [FACETS[name].any_of(values, private) for name, values in (filters or {}).items()]
    if not narrowed and (document := _with_code(text, private)):
        return Results(1, [_cited(document)][offset:], {name: [] for name in facets}, is_direct=True)
    matcher = Matcher(text, private)
    nearly = _nearly(matcher, private)
    condition = f"({matcher.condition} OR {matches(nearly)})" if nearly else matcher.condition
    where = " AND ".join([condition, visible(private), *narrowed])
    count, page, values = counts.tally(where, matcher, nearly, facets, private, offset, limit)
    highlighter = Highlighter(matcher)
    return Results(
        count,
        [Hit(each, highlighter) for each in page],
        values,
        matcher.widenings,
        spelling.correction(matcher, private) if nearly or not (count and matcher.is_plain) else None,
        is_approximate=bool(nearly),
    )


def matching_ids(model: type[Record], text: str, *, private: bool) -> RawSQL:
    """A subquery for the ids of this model's records that match. The caller leaves out those that are hidden."""
    numbers = ", ".join(str(kind.number) for kind in kinds_of(model))
    condition = Matcher(syntax.tidy(text), private).condition.replace("%", "%%")
    span = BY_MODEL[model].span
    # A bare id can be looked up, for one record.
    key = "id" if span == 1 else f"id / {span}"
    return RawSQL(f"SELECT {key} FROM consulta_entrada WHERE tipo IN ({numbers}) AND {condition}", [])


def _with_code(text: str, private: bool) -> Documento | None:
    """A code that is also a word or a year is searched for, and its document comes first."""
    if _LOOKS_LIKE_WORDS.fullmatch(text):
        return None
    records.catch_up()
    if counts.up_to(1, [matches(lexeme(words.mark(words.CODE, text)))], private) == [0]:
        return None
    return (Documento.objects.all() if private else Documento.objects.public()).with_code(text).first()


def _nearly(matcher: Matcher, private: bool) -> str | None:
    """Lines that are nearly the typed one join the results, if no record has it word for word."""
    if not (nearly := matcher.nearly()):
        return None
    is_enough = matches(matcher.phrase(matcher.words)) if len(matcher.words) > SHORTEST_LINE else matcher.condition
    is_needed = counts.up_to(1, [is_enough], private) == [0]
    return nearly if is_needed and counts.up_to(1, [matches(nearly)], private) == [1] else None


def _cited(document: Documento) -> Hit:
    code = document.codigo_referencia
    shown = records.Shown(BY_MODEL[Documento], document.pk, str(document), "", "", "", document.fechas, code)
    return Hit(shown, Highlighter(Matcher(" ".join(words.words(code)[: syntax.MAX_WORDS]), False)))
