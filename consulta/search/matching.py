"""Turns a parsed query into the condition that an entry must meet."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from consulta import words
from consulta.search import syntax, tsquery
from consulta.search.forms import STOP_WORDS, Forms
from consulta.search.syntax import All, Code, Either, Near, Node, Phrase, Without, Word, Years
from consulta.search.tsquery import any_of, in_a_row, lexeme, matches
from consulta.search.widening import Found, Thesaurus, Widening, at_places

# A remembered line: from this many words, one of them may be wrong.
SHORTEST_LINE = 4
_LINE_WORDS_USED = 12
_SURE_RUN = 5


def is_optional(word: Word) -> bool:
    return word.text in STOP_WORDS and not word.is_prefix


class Matcher:
    def __init__(self, text: str, private: bool) -> None:
        self._signs = ("", words.RESERVED) if private else ("",)
        self.text, self.tree = text, syntax.parse(text)
        self.words = list(syntax.words_in(self.tree))
        self.content = [word for word in self.words if not is_optional(word)] or self.words
        typed = list(syntax.words_in(self.tree, unwanted_too=True))
        self.forms = Forms(typed)
        self._thesaurus = Thesaurus(typed, self.forms)
        self.widenings: list[Widening] = []
        # The words that the thesaurus added, to be highlighted too.
        self.added: list[Word] = []
        self.exact = any_of([lexeme(words.name_mark(text)), lexeme(words.mark(words.CODE, text))])
        self.condition = self._whole()

    @property
    def is_plain(self) -> bool:
        """Only words, all of them wanted, and anywhere."""
        parts = self.tree.parts if isinstance(self.tree, All) else [self.tree]
        return all(isinstance(part, Word) and not (part.field or part.is_prefix) for part in parts)

    def query(self, word: Word, weight: str | None = None) -> str:
        weight = tsquery.WEIGHT_OF_FIELD[word.field] if weight is None else weight
        forms = self.forms.of(word) if weight else self.stored_forms(word)
        return any_of(lexeme(form, weight, is_prefix=word.is_prefix) for form in forms)

    def stored_forms(self, word: Word) -> set[str]:
        return {sign + form for sign in self._signs for form in self.forms.of(word)}

    def phrase(self, row: Sequence[Word | None]) -> str:
        return in_a_row(self.query(word) if word else None for word in row)

    def highlighted(self) -> list[Word]:
        return [*self.content, *(word for word in self.added if not is_optional(word))]

    def in_authors_or_themes(self) -> str | None:
        """The query for entries that have a word to highlight there."""
        weights = tsquery.WEIGHT_OF_FIELD["autor"] + tsquery.WEIGHT_OF_FIELD["tema"]
        return any_of(self.query(word, weights) for word in self.highlighted()) if self.content else None

    def nearly(self) -> str | None:
        """The line with one word changed or one too many, or a good stretch of a long one."""
        if not self.is_plain or len(self.words) < SHORTEST_LINE:
            return None
        line: list[Word | None] = [*self.words[:_LINE_WORDS_USED]]
        rows = [[*line[:at], None, *line[at + 1 :]] for at in range(len(line))]
        if len(line) > SHORTEST_LINE:
            rows += [line[:at] + line[at + 1 :] for at in range(1, len(line) - 1)]
        if len(self.words) > _LINE_WORDS_USED:
            rows += [[*self.words[at : at + _SURE_RUN]] for at in range(0, len(self.words) - _SURE_RUN, _SURE_RUN)]
        telling = [row for row in rows if any(word and not is_optional(word) for word in row)]
        return any_of(map(self.phrase, telling)) if telling else None

    def _whole(self) -> str:
        if self.tree is None:
            return "false" if self.text else "true"
        condition = self._sql(self.tree)
        # A name may hold what looks like an operator, and a code may look like a word.
        return condition if self.is_plain and len(self.words) > 1 else f"({condition} OR {matches(self.exact)})"

    def _sql(self, node: Node) -> str:
        match node:
            case Years():
                return f"anio BETWEEN {node.first} AND {node.last}"
            case Code():
                return matches(lexeme(words.mark(words.CODE, node.text), is_prefix=node.is_prefix))
            case Without():
                return f"({self._sql(node.part)}) IS NOT TRUE"
            case Either():
                return "(" + " OR ".join(map(self._sql, node.parts)) + ")"
            case All():
                return "(" + " AND ".join(self._required(node.parts)) + ")"
            case Word():
                return self._sql(All((node,)))
            case Phrase() if node.words[0].field == "tema":
                length, terms = self._thesaurus.longest_at(node.words)
                return matches(self._widened(node.words, self._query(node), terms * (length == len(node.words))))
        return self._asked(self._query(node), next(syntax.words_in(node)))

    def _asked(self, query: str, first: Word) -> str:
        return at_places(query) if first.field == "lugar" else matches(query)

    def _query(self, node: Node) -> str:
        if isinstance(node, Near):
            sides = self._query(node.left), self._query(node.right)
            gaps = range(1, node.distance + 1)
            return any_of(f"({one} <{gap}> {other})" for gap in gaps for one, other in (sides, sides[::-1]))
        if isinstance(node, Either):
            return any_of(map(self._query, node.parts))
        return self.phrase(list(syntax.words_in(node)))

    def _required(self, parts: Sequence[Node]) -> Iterator[str]:
        """Articles and prepositions are easily misremembered, so they only count when there is nothing else."""
        has_more = any(not is_optional(word) for word in syntax.words_in(All(tuple(parts))))
        for are_words, run in groupby(parts, key=lambda part: isinstance(part, Word)):
            if not are_words:
                yield from map(self._sql, run)
                continue
            pending = list(syntax.words_in(All(tuple(run))))
            while pending:
                length, terms = self._thesaurus.longest_at(pending) if pending[0].field in ("", "tema") else (0, [])
                taken, pending = pending[: length or 1], pending[length or 1 :]
                if needed := [word for word in taken if not (has_more and is_optional(word))]:
                    yield self._asked(self._widened(taken, tsquery.all_of(map(self.query, needed)), terms), taken[0])

    def _widened(self, typed: Sequence[Word], query: str, terms: list[Found]) -> str:
        queries = [query]
        for term in terms:
            if told := term.told(self.text[typed[0].span[0] : typed[-1].span[1]]):
                self.widenings += [told] * (told not in self.widenings)
                phrases = term.phrases()
                self.added += [word for phrase in phrases for word in phrase]
                self.forms.read(self.added)
                queries += [*map(lexeme, term.marks()), *(() if typed[0].field else map(self.phrase, phrases))]
        return any_of(queries)
