"""Names to offer while someone types."""

from carnaval.core.db.sql import rows_of
from consulta import words
from consulta.search import records, syntax
from consulta.search.tsquery import all_of, lexeme, matches

_OFFERED = 8
_SHORTEST = 2
_MAX_WORDS = 8


def complete(text: str, *, private: bool) -> list[records.Shown]:
    """Each typed word begins some word of the name. Names that begin as typed come first."""
    typed = words.words(syntax.tidy(text))[:_MAX_WORDS]
    if len("".join(typed)) < _SHORTEST:
        return []
    records.catch_up()
    query = all_of(lexeme(words.mark(words.NAME_WORD, word), is_prefix=True) for word in typed)
    whole, begun = (lexeme(words.name_mark(" ".join(typed)), is_prefix=each) for each in (False, True))
    keys = rows_of(f"""
        SELECT tipo, id FROM consulta_entrada WHERE {matches(query)} AND (publico OR {private})
        ORDER BY {matches(whole)} DESC, {matches(begun)} DESC, anio DESC NULLS FIRST, tipo, id LIMIT {_OFFERED}""")
    return records.shown(keys, private)
