"""Widens a query through the thesaurus: to a term's other names, and to the terms under it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import cast

from archivo.hierarchy import terms_under_sql
from archivo.models import Descriptor, Lugar, Tema
from archivo.models.terms import Concepto
from carnaval.core.db.sql import rows_of
from carnaval.core.db.statements import Statement
from carnaval.core.text import lines
from consulta import words
from consulta.kinds import BY_MODEL, BY_NUMBER
from consulta.search import tsquery
from consulta.search.forms import STOP_WORDS, Forms
from consulta.search.syntax import Word

# Records filed under any narrower term are found. Only this many names are also looked for in the text.
MAX_NAMES = 30

_SIGNS = {Tema: (words.THEME, words.WORN), Descriptor: (words.DESCRIPTOR,), Lugar: (words.PLACE,)}
_NAMED = Statement[tuple[int, int, str]](
    """SELECT tipo, s.id, s.nombres FROM (
        SELECT tipo, array_agg(id) AS ids FROM consulta_entrada WHERE palabras @@ (SELECT $1::tsquery) GROUP BY tipo
    ) e, carnaval_search_show(tipo, ids) s ORDER BY tipo, s.id""",
    ("text",),
)


@dataclass(frozen=True)
class Widening:
    escrito: str
    termino: str
    sinonimos: list[str]
    especificos: list[str]


@dataclass
class Found:
    """A term that some typed words name."""

    model: type[Concepto]
    pk: int
    names: list[str]

    @cached_property
    def narrower(self) -> list[Concepto]:
        return list(self.model.objects.under(self.pk).exclude(pk=self.pk))

    def marks(self) -> list[str]:
        ids = (self.pk, *(term.pk for term in self.narrower))
        return [f"{sign}{pk}" for sign in _SIGNS[self.model] for pk in ids]

    def phrases(self) -> list[list[Word]]:
        below = (name for term in self.narrower for name in (term.nombre, *lines(term.variantes)))
        split = (words.words(name)[:10] for name in [*self.names, *below][:MAX_NAMES])
        return [[Word(text) for text in name] for name in split if not STOP_WORDS.issuperset(name)]

    def told(self, typed: str) -> Widening | None:
        if len(self.names) == 1 and not self.narrower:
            return None
        return Widening(typed, self.names[0], self.names[1:], [term.nombre for term in self.narrower])


class Thesaurus:
    def __init__(self, typed: Sequence[Word], forms: Forms) -> None:
        self._forms = forms
        wanted = {form for word in typed if word.text not in STOP_WORDS for form in forms.of(word)}
        self._terms = [
            (term, [words.words(name) for name in term.names]) for term in _terms_with(wanted & forms.in_terms)
        ]

    def longest_at(self, typed: Sequence[Word]) -> tuple[int, list[Found]]:
        """How many of these first words are a term's name, and whose."""
        named = [(len(name), term) for term, names in self._terms for name in names if self._starts(typed, name)]
        longest = max((length for length, _term in named), default=0)
        return longest, list({id(term): term for length, term in named if length == longest}.values())

    def _starts(self, typed: Sequence[Word], name: list[str]) -> bool:
        return 0 < len(name) <= len(typed) and all(
            text in self._forms.of(word) and not word.is_prefix and word.field == typed[0].field
            for text, word in zip(name, typed, strict=False)
        )


def at_places(query: str) -> str:
    """The condition of being filed under a place whose names match, or under any within it."""
    named = (
        f"tipo = {BY_MODEL[Lugar].number} AND {tsquery.matches(tsquery.all_of([tsquery.lexeme(words.TERM), query]))}"
    )
    found = rows_of(
        f"SELECT DISTINCT p FROM consulta_entrada e, LATERAL ({terms_under_sql('lugar', 'e.id')}) u (p) WHERE {named}"
    )
    return (
        tsquery.matches(tsquery.any_of(tsquery.lexeme(f"{words.PLACE}{pk}") for (pk,) in found)) if found else "false"
    )


def _terms_with(forms: set[str]) -> list[Found]:
    if not forms:
        return []
    query = tsquery.all_of([tsquery.lexeme(words.TERM), tsquery.any_of(map(tsquery.lexeme, forms))])
    named = _NAMED.run(query)
    return [Found(cast(type[Concepto], BY_NUMBER[number].model), pk, lines(names)) for number, pk, names in named]
