"""Reads what is typed in the box. A stray quote, bracket or operator is forgiven: people paste verses."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, replace

from django.utils.translation import gettext as _

from consulta.words import placed_words, plain

MAX_LENGTH = 1000
MAX_WORDS = 100
MAX_DEPTH = 8
MAX_DISTANCE = 20
# Each of these costs a pass over every candidate.
MAX_COSTLY = 6

_FIELDS = {**{name: name for name in ("autor", "titulo", "tema", "lugar", "codigo", "anio")}, "ano": "anio"}
_OPERATORS = {"Y": "and", "AND": "and", "O": "or", "OR": "or", "NO": "not", "NOT": "not"}
_QUOTES = '"“”„«»'
_VALUE = re.compile(rf"\s*(?:[{_QUOTES}](?P<quoted>[^{_QUOTES}]*)[{_QUOTES}]?|(?P<bare>[()]|[^\s(){_QUOTES}]+))")
_FIELD = re.compile(r"\s*(\w{3,6}):(?=\s*[^\s)])")
_NEAR = re.compile("(?:CERCA|NEAR)/([0-9]+)")
_YEARS = re.compile(r"(?P<first>[0-9]{4})?(?P<dots>\.\.|-)?(?P<last>(?<![0-9])[0-9]{4})?")


class QueryError(Exception):
    def __init__(self, detail: str, parameter: str = "q", code: str = "invalid") -> None:
        super().__init__(detail)
        self.detail, self.parameter, self.code = detail, parameter, code


@dataclass(frozen=True)
class Word:
    text: str
    field: str = ""
    is_prefix: bool = False
    # Where it was typed.
    span: tuple[int, int] = (0, 0)


@dataclass(frozen=True)
class Phrase:
    words: tuple[Word, ...]


@dataclass(frozen=True)
class Near:
    left: "Node"
    right: "Node"
    distance: int


@dataclass(frozen=True)
class Years:
    first: int
    last: int


@dataclass(frozen=True)
class Code:
    text: str
    is_prefix: bool


@dataclass(frozen=True)
class All:
    parts: tuple["Node", ...]


@dataclass(frozen=True)
class Either:
    parts: tuple["Node", ...]


@dataclass(frozen=True)
class Without:
    part: "Node"


Node = Word | Phrase | Near | Years | Code | All | Either | Without


@dataclass(frozen=True)
class _Token:
    # "text", "field", a bracket or an operator.
    role: str
    text: str
    start: int
    is_quoted: bool = False


def tidy(text: str) -> str:
    """The text that `parse` and its spans refer to."""
    if len(text) > MAX_LENGTH:
        raise QueryError(_("La búsqueda admite %d caracteres como mucho. Acórtela.") % MAX_LENGTH, code="max_length")
    return unicodedata.normalize("NFC", re.sub(r"[\x00-\x20\ud800-\udfff]+", " ", text)).strip()


def parse(text: str) -> Node | None:
    """None if it holds nothing to look for."""
    if len(list(placed_words(text))) > MAX_WORDS:
        raise QueryError(_("La búsqueda admite %d palabras como mucho. Acórtela.") % MAX_WORDS, code="max_length")
    return _Parser(list(_tokens(text))).either("", 0)


def words_in(node: Node | None, *, unwanted_too: bool = False) -> Iterator[Word]:
    match node:
        case Word():
            yield node
        case Phrase():
            yield from node.words
        case Near():
            yield from words_in(All((node.left, node.right)))
        case All() | Either():
            for part in node.parts:
                yield from words_in(part, unwanted_too=unwanted_too)
        case Without() if unwanted_too:
            yield from words_in(node.part, unwanted_too=True)


def _tokens(text: str) -> Iterator[_Token]:
    position = opened = 0
    while True:
        if (named := _FIELD.match(text, position)) and (field := _FIELDS.get(plain(named[1]))):
            yield _Token("field", field, named.start(1))
            position = named.end()
        elif not (found := _VALUE.match(text, position)):
            return
        else:
            position, bare = found.end(), found["bare"]
            if bare is None:
                yield _Token("text", found["quoted"], found.start("quoted"), is_quoted=True)
            elif bare not in "()":
                role = "near" if _NEAR.fullmatch(bare) else _OPERATORS.get(bare, "text")
                yield _Token(role, bare, found.start("bare"))
            elif bare == "(" or opened:
                opened += 1 if bare == "(" else -1
                yield _Token(bare, bare, found.start("bare"))


def _grouped(group: type[All] | type[Either], parts: list[Node | None]) -> Node | None:
    flat = [each for part in parts if part for each in (part.parts if isinstance(part, group) else [part])]
    return group(tuple(flat)) if len(flat) > 1 else next(iter(flat), None)


class _Parser:
    """From the loosest to the tightest: O, Y, CERCA, NO. An operator with nothing to work on is a word."""

    def __init__(self, tokens: list[_Token]) -> None:
        self._tokens = tokens[::-1]
        self._costly = 0

    def either(self, field: str, depth: int) -> Node | None:
        parts = [self._all(field, depth)]
        while self._take("or"):
            parts.append(self._all(field, depth))
        return _grouped(Either, parts)

    def _all(self, field: str, depth: int) -> Node | None:
        parts: list[Node | None] = []
        while self._has_operand() and not (parts and self._is_next("or")):
            if parts:
                self._take("and")
            parts.append(self._near(field, depth))
        return _grouped(All, parts)

    def _near(self, field: str, depth: int) -> Node | None:
        left, pairs = self._operand(field, depth), []
        while token := self._take("near"):
            distance, right = int(token.text.partition("/")[2][:9]), self._operand(field, depth)
            if not 1 <= distance <= MAX_DISTANCE:
                raise QueryError(_("Tras CERCA/ va una distancia de 1 a %d palabras.") % MAX_DISTANCE)
            self._count_costly()
            pairs.append(Near(_beside(left), _beside(right), distance))
            left = right
        return _grouped(All, [*pairs]) or left

    def _operand(self, field: str, depth: int) -> Node | None:
        if depth > MAX_DEPTH:
            raise QueryError(_("La búsqueda admite %d niveles de paréntesis. Simplifíquela.") % MAX_DEPTH)
        if self._take("not"):
            part = self._operand(field, depth + 1)
            return part and Without(part)
        token = self._tokens.pop()
        if token.role == "field":
            return self._operand(token.text, depth + 1) if self._has_operand() else None
        if token.role == "(":
            inner = self.either(field, depth + 1)
            del self._tokens[-1:]
            return inner
        return self._value(token, field)

    def _value(self, token: _Token, field: str) -> Node | None:
        if field == "anio":
            return _years(token.text)
        if field == "codigo":
            code = token.text.rstrip("*").strip()
            return Code(code, token.text.endswith("*")) if code else None
        words = []
        for text, start, end in placed_words(token.text):
            word = Word(text, field, span=(token.start + start, token.start + end))
            # After a single letter, it is more likely to hide a swear word.
            if len(text) > 1 and re.match(r"\*(?![\w*])", token.text[end:]):
                self._count_costly()
                word = replace(word, is_prefix=True)
            words.append(word)
        return Phrase(tuple(words)) if token.is_quoted and words else _grouped(All, [*words])

    def _count_costly(self) -> None:
        self._costly += 1
        if self._costly > MAX_COSTLY:
            raise QueryError(_("La búsqueda admite %d asteriscos y CERCA en total. Quite alguno.") % MAX_COSTLY)

    def _has_operand(self, skipped: int = 0) -> bool:
        return len(self._tokens) > skipped and self._tokens[-1 - skipped].role != ")"

    def _is_next(self, operator: str) -> bool:
        return self._has_operand(skipped=1) and self._tokens[-1].role == operator

    def _take(self, operator: str) -> _Token | None:
        return self._tokens.pop() if self._is_next(operator) else None


def _beside(node: Node | None) -> Node:
    """One side of a CERCA."""
    if isinstance(node, Either):
        return Either(tuple(map(_beside, node.parts)))
    if isinstance(node, Word | Phrase):
        return node
    raise QueryError(_("CERCA va entre dos palabras o frases entre comillas, como en: mar CERCA/3 caleta."))


def _years(text: str) -> Years:
    found = _YEARS.fullmatch(text)
    if not found or not (found["first"] or found["last"]):
        raise QueryError(_("«%s» no es un año. Escriba anio:1985, anio:1980..1989 o anio:1990.. (desde).") % text[:40])
    first, last = int(found["first"] or 0), int(found["last"] or (9999 if found["dots"] else found["first"]))
    return Years(min(first, last), max(first, last))
