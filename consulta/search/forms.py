"""The written forms that a typed word stands for.

The index keeps words as they were written. Accents, plurals and sung forms are worked out here, against the list
of words in use, so editing the list of sung forms needs no new index.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import orjson

from carnaval.core.db.sql import rows_of
from carnaval.core.db.statements import Statement
from carnaval.core.text import lines
from consulta.search import records
from consulta.search.syntax import Word
from consulta.search.tsquery import constant, lexeme
from consulta.words import TERM, plain, words

# Under this, «mes» would be the plural of «me», and «mío» a way to sing «mido».
_SHORTEST_STEM = 3
_TAKE_ES = tuple("lrndjsxyhiu")

_SUNG = "SELECT coalesce(json_agg(ARRAY[nombre, variantes, excepciones]), '[]')::text FROM consulta_formacantada"
# In a subquery, the keys are hidden from the planner, which then keeps one plan for all.
_WITH_KEYS = f"""
    SELECT coalesce(json_agg(json_build_array(clave, palabra, (SELECT count(*) > 0 FROM consulta_entrada
        WHERE palabras @@ (SELECT {constant(lexeme(TERM))} && quote_literal(palabra)::tsquery)))), '[]')::text
    FROM consulta_palabra WHERE clave = ANY((SELECT $1)::text[])"""

# A plain key, how a word that has it must end, and the words that do not count.
_Candidate = tuple[str, str, set[str]]

STOP_WORDS = frozenset(
    "el la lo los las un una unos unas al del a con de en para por que".split()  # noqa: SIM905
)


def with_other_numbers(key: str) -> set[str]:
    """The singulars and plurals that a plain word may have. Most do not exist, and so match nothing."""
    if not key.isalpha() or key in STOP_WORDS:
        return {key}
    singulars = [
        key,
        key[:-1] if key.endswith("s") else "",
        key[:-2] if key.endswith("es") and key[:-2].endswith(_TAKE_ES) else "",
        key[:-3] + "z" if key.endswith("ces") else "",
    ]
    found = {key}
    for each in (each for each in singulars if len(each) >= _SHORTEST_STEM and each not in STOP_WORDS):
        found |= {each, each[:-1] + "ces" if each.endswith("z") else each + "s"}
        found |= {each + "es"} if each.endswith(_TAKE_ES) else set()
    return found - STOP_WORDS


@dataclass(frozen=True)
class _Sung:
    """A row of the archivists' list. Its sung forms count with their accents: «salás» is not «salas»."""

    standard: str
    sung: list[str]
    exceptions: set[str]
    is_ending: bool

    def standard_of(self, word: str) -> Iterator[str]:
        for sung in self.sung:
            if (stem := self._stem(word, sung)) is not None and word not in self.exceptions:
                yield plain(stem) + self.standard

    def sung_of(self, key: str) -> Iterator[tuple[str, str]]:
        """The plain key of each sung form, and how it must end."""
        if (stem := self._stem(key, self.standard)) is not None:
            yield from ((stem + plain(sung), sung) for sung in self.sung)

    def _stem(self, word: str, ending: str) -> str | None:
        stem = word.removesuffix(ending)
        fits = len(stem) >= _SHORTEST_STEM if self.is_ending else not stem
        return stem if fits and stem != word else None


class _SungList:
    def __init__(self, rows: str) -> None:
        self.rows, self._listed = rows, [_sung(*row) for row in orjson.loads(rows)]
        # Most words have none of these.
        self._endings = tuple(ending for row in self._listed for ending in (row.standard, *row.sung))

    def candidates(self, text: str) -> Iterator[_Candidate]:
        standard = {plain(text), *(key for row in self._rows_for(text) for key in row.standard_of(text))}
        for key in set().union(*map(with_other_numbers, standard)):
            yield key, "", set()
            for row in self._rows_for(key):
                yield from ((sung, ending, row.exceptions) for sung, ending in row.sung_of(key))

    def _rows_for(self, word: str) -> list[_Sung]:
        return self._listed if word.endswith(self._endings) else []


def _sung(name: str, sung: str, exceptions: str) -> _Sung:
    forms = [form for each in lines(sung) if (form := "".join(words(each)))]
    return _Sung(plain("".join(words(name))), forms, set(words(exceptions)), name.startswith("-"))


class Forms:
    """It starts a search, so it has the index catch up. One query usually reads all that the typed words need."""

    # The list as it last was, to ask for the sung forms' words in the same query that reads it again.
    _latest = _SungList("[]")

    def __init__(self, typed: Sequence[Word] = ()) -> None:
        self._known: dict[tuple[str, bool], set[str]] = {}
        self._in_use: dict[str, list[str]] = {}
        # Those of the whole words read so far that some term of the thesaurus has.
        self.in_terms: set[str] = set()
        self._sung, self._candidates = Forms._latest, dict[str, list[_Candidate]]()
        keys = self._keys_of(word.text for word in typed if not word.is_prefix)
        sung, in_use = records.caught_up([_SUNG, _WITH_KEYS], keys)
        if sung != self._sung.rows:
            self._sung = Forms._latest = _SungList(sung)
            self._candidates.clear()
        self._note(keys, in_use)
        self.read(typed)

    def of(self, word: Word) -> set[str]:
        """For a prefix, the ways in which it is written."""
        if (word.text, word.is_prefix) not in self._known:
            self.read([word])
        return self._known[word.text, word.is_prefix]

    def read(self, wanted: Iterable[Word]) -> None:
        """Look many words up at once."""
        new = {(word.text, word.is_prefix) for word in wanted} - self._known.keys()
        if keys := self._keys_of(text for text, is_prefix in new if not is_prefix) - self._in_use.keys():
            self._note(keys, Statement[tuple[str]](_WITH_KEYS, ("text[]",)).run(keys)[0][0])
        for text, is_prefix in new:
            found = (
                _beginnings(text)
                if is_prefix
                else [
                    word
                    for key, ending, exceptions in self._candidates[text]
                    for word in self._in_use[key]
                    if word.endswith(ending) and word not in exceptions
                ]
            )
            self._known[text, is_prefix] = {text, *found}

    def _keys_of(self, texts: Iterable[str]) -> set[str]:
        keys = set()
        for text in texts:
            if text not in self._candidates:
                self._candidates[text] = list(self._sung.candidates(text))
            keys |= {key for key, _ending, _exceptions in self._candidates[text]}
        return keys

    def _note(self, keys: set[str], in_use: str) -> None:
        self._in_use |= {key: [] for key in keys}
        for key, word, is_in_term in orjson.loads(in_use):
            self._in_use[key].append(word)
            if is_in_term:
                self.in_terms.add(word)


def _beginnings(prefix: str) -> list[str]:
    query = "SELECT DISTINCT left(palabra, %s) FROM consulta_palabra WHERE clave LIKE %s"
    return [beginning for (beginning,) in rows_of(query, len(prefix), plain(prefix) + "%")]
