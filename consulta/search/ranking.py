"""An entry's score. It rests on that entry and the query alone, so private records cannot move public ones."""

from collections.abc import Iterator
from itertools import islice, pairwise

from consulta.kinds import BY_MODEL
from consulta.search.matching import SHORTEST_LINE, Matcher
from consulta.search.tsquery import all_of, any_of, constant, lexeme, matches
from obras.models import Letra

_ENYE, _EXACT_NAME, _LINE, _NEARLY, _IN_TITLE, _SHORT_PHRASE, _PAIR = 10_000, 1000, 300, 200, 100, 50, 3
_MAX_PAIRS = 10
# The `text_rank` of one word in a name is 6.08.
_LEAST_IN_TITLE = 6


def score(matcher: Matcher, nearly: str | None, rank: str = "") -> str:
    """`rank` names a column that holds `text_rank`."""
    return " + ".join(_points(matcher, nearly, rank or text_rank(matcher))) if matcher.words else "0"


def text_rank(matcher: Matcher) -> str:
    """How often an entry has the words, and in which fields."""
    forms = {form: word.is_prefix for word in matcher.content for form in matcher.stored_forms(word)}
    query = any_of(lexeme(form, is_prefix=is_prefix) for form, is_prefix in forms.items())
    # `ts_rank` divides by the number of forms, which private records add to. Rounding undoes the trace of that.
    return f"round(ts_rank(palabras, {constant(query)})::float8 * {1000 * len(forms)}) / 100" if forms else "0"


def _when(query: str, points: object) -> str:
    return f"CASE WHEN {matches(query)} THEN {points} ELSE 0 END"


def _points(matcher: Matcher, nearly: str | None, rank: str) -> Iterator[str]:
    typed = matcher.words
    # Among records with the words in their name, what counts is the kind: a group before its costume.
    by_kind = "- 3 * tipo"
    in_title = all_of(matcher.query(word, "A") for word in matcher.content)
    named = f"{_when(matcher.exact, _EXACT_NAME)} + {_IN_TITLE} {by_kind}"
    # Few entries can have the words in their name, and the rest are not asked.
    may_be_named = f"{rank} >= {_LEAST_IN_TITLE}"
    if not (matcher.is_plain and len(typed) > 1):
        in_title = any_of([in_title, matcher.exact])
        may_be_named += f" OR (SELECT count(*) > 0 FROM consulta_entrada WHERE {matches(matcher.exact)})"
    yield f"CASE WHEN {may_be_named} THEN {_when(in_title, named)} ELSE 0 END"
    if len(typed) > 1:
        yield _when(matcher.phrase(typed), _LINE if len(typed) >= SHORTEST_LINE else _SHORT_PHRASE)
    if len(typed) > 2:
        yield from (_when(matcher.phrase(pair), _PAIR) for pair in islice(pairwise(typed), _MAX_PAIRS))
    if nearly:
        yield _when(nearly, _NEARLY)
    yield from _enye(matcher)
    yield f"{rank} + CASE tipo WHEN {BY_MODEL[Letra].number} THEN 0.1::float8 ELSE 0 END"


def _enye(matcher: Matcher) -> Iterator[str]:
    """Whoever types an ñ means it. An n may be for want of one."""
    for word in dict.fromkeys(matcher.content):
        forms = matcher.stored_forms(word)
        with_enye = {form for form in forms if "ñ" in form}
        queries = [any_of(lexeme(f, is_prefix=word.is_prefix) for f in each) for each in (with_enye, forms - with_enye)]
        if "ñ" in word.text:
            yield _when(queries[0], _ENYE)
        elif with_enye:
            yield _when(f"{queries[0]} & !{queries[1]}", -_PAIR)
