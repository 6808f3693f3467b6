"""Names to offer while someone types."""

from carnaval.core.db.statements import Statement
from consulta import words
from consulta.search import records, syntax
from consulta.search.tsquery import all_of, lexeme

_OFFERED = 8
_SHORTEST = 2
_MAX_WORDS = 8

# In subqueries, the values are hidden from the planner, which then keeps one plan for all.
_NAMED = Statement[records.Key](
    f"""SELECT tipo, id FROM consulta_entrada WHERE palabras @@ (SELECT $1) AND (publico OR (SELECT $4))
    ORDER BY palabras @@ (SELECT $2) DESC, palabras @@ (SELECT $3) DESC, anio DESC NULLS FIRST, tipo, id
    LIMIT {_OFFERED}""",
    ("tsquery", "tsquery", "tsquery", "boolean"),
)


def complete(text: str, *, private: bool) -> list[records.Shown]:
    """Each typed word begins some word of the name. Names that begin as typed come first."""
    typed = words.words(syntax.tidy(text))[:_MAX_WORDS]
    if len("".join(typed)) < _SHORTEST:
        return []
    records.catch_up()
    query = all_of(lexeme(words.mark(words.NAME_WORD, word), is_prefix=True) for word in typed)
    whole, begun = (lexeme(words.name_mark(" ".join(typed)), is_prefix=each) for each in (False, True))
    return records.shown(_NAMED.run(query, whole, begun, private), private)
