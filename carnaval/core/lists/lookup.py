"""Finds records by parts of their names, for `q` and the admin's search box."""

from collections.abc import Sequence
from functools import cache
from typing import TypeVar

from django.db.models import BooleanField, Func, ManyToOneRel, Model, OuterRef, Q, QuerySet, Subquery, TextField
from django.db.models.expressions import RawSQL
from django.db.models.functions import Cast
from django.db.models.lookups import Contains, IsNull, Regex

from carnaval.core.expressions import Among, FoldedWords
from carnaval.core.lists import hits, word_index
from carnaval.core.lists.paths import is_list
from carnaval.core.models import Record
from carnaval.core.text import fold
from carnaval.core.visibility import privacy
from carnaval.core.visibility.requester import Requester

MAX_QUERY_LENGTH = 300
# PostgreSQL keeps 32 patterns compiled, and would compile any more again for each row.
_MAX_PATTERNS = 8
_NOT_ASCII = r"\u0080-\U0010ffff"
# A shorter word starts so many of an index's keys that it is sooner looked for in the rows that the others find.
_TELLING = 3

_Rows = TypeVar("_Rows", bound=QuerySet[Record])


class _Lowered(Func):
    template = 'lower(%(expressions)s COLLATE "C")'


class _IsNotAscii(Func):
    template = "octet_length(%(expressions)s) > length(%(expressions)s)"
    output_field = BooleanField()


def matching(rows: _Rows, text: str, user: Requester) -> _Rows:
    return rows.filter(condition(rows.model, text, user))


def condition(model: type[Record], text: str, user: Requester, otherwise: Q | None = None) -> Q:
    """Every word of `text` is in a field that the user may see, or the row meets `otherwise`. An n finds an ñ.

    Where there is an index it is asked at once, so the condition is not to be kept.
    """
    if not (words := sorted(words_of(text), key=lambda word: (-len(word), word))):
        return Q()
    if _is_indexed(model):
        return _by_index(model, words, otherwise or Q())
    private = privacy.sees_private(user)
    paths = [path for path in model.search_paths if private or privacy.is_public(model, path)]
    found = Q()
    for position, word in enumerate(words):
        is_sifted = position < _MAX_PATTERNS
        each = (_has_word(model, path, word, is_sifted) & privacy.readable(model, path, user) for path in paths)
        found &= Q(Q(pk__in=[]), *each, _connector=Q.OR)
    return found | (otherwise or Q())


def words_of(text: str) -> set[str]:
    """A label's commas are in none of its record's fields."""
    typed = fold(text[:MAX_QUERY_LENGTH]).replace("ñ", "n").split()
    return {word.rstrip(",") or word for word in typed}


def contains(path: str, word: str) -> Q:
    return Q(Contains(FoldedWords(Cast(path, TextField())), word))


def _may_contain(path: str, word: str) -> Q:
    """Quickly rules out most texts before they are folded: what is not ASCII may be any letter, or nothing."""
    if not (word.isascii() and word.isalnum()):
        return Q()
    letters = (f"[{letter}{letter.upper()}{_NOT_ASCII}]" for letter in word[:12])
    return Q(Regex(Cast(path, TextField()), f"[{_NOT_ASCII}]*".join(letters)))


def _in_any(paths: Sequence[str], word: str, is_sifted: bool) -> Q:
    """A word that is written without accents is found before anything is folded, and ASCII need not be."""
    as_written = (Contains(_Lowered(Cast(path, TextField())), word) for path in paths if word.isascii())
    folded = (
        Q(_IsNotAscii(Cast(path, TextField())))
        & (_may_contain(path, word) if is_sifted else Q())
        & contains(path, word)
        for path in paths
    )
    return Q(*as_written, *folded, _connector=Q.OR)


def _has_word(model: type[Record], path: str, word: str, is_sifted: bool) -> Q:
    found = _in_any([path], word, is_sifted)
    # As a subquery, so that the row is not repeated for each item that matches.
    return Q(pk__in=model._base_manager.filter(found).values("pk")) if is_list(model, path) else found


@cache
def _lists(model: type[Record]) -> dict[ManyToOneRel, tuple[str, ...]]:
    """The indexed fields of its lists of other records."""
    related = (model._meta.get_field(path.partition("__")[0]) for path in model.search_paths)
    lists = (each for each in related if isinstance(each, ManyToOneRel))
    return {each: parts.fields for each in lists if (parts := word_index.parts_of(each.related_model))}


@cache
def _is_indexed(model: type[Record]) -> bool:
    """Its indexes hold just the fields to look in, and anyone may read them all."""
    if not (parts := word_index.parts_of(model)):
        return False
    paths = {*parts.fields, *(f"{each.name}__{name}" for each, names in _lists(model).items() for name in names)}
    is_open = all(privacy.is_public(model, path) and path not in model.restricted for path in paths)
    return is_open and paths == {*model.search_paths}


def _by_index(model: type[Record], words: list[str], otherwise: Q) -> Q:
    tests = {word: _in_row(model, word, position < _MAX_PATTERNS) for position, word in enumerate(words)}
    row_by_row = Q(*tests.values())
    asked = [word for word in words if len(word) >= _TELLING] or words[:1]
    sources = [hits.ids_of(rows) for rows in _indexed_rows(model, asked, tests)]
    expected = hits.planned_rows(hits.ids_of(word_index.as_planned(model, asked)))
    match otherwise.children:
        case [("pk__in", RawSQL() as ids)] if not otherwise.negated:
            sources, row_by_row, otherwise = [*sources, ids], row_by_row | Q(hits.includes(ids)), Q()
            expected += hits.planned_rows(ids)
    return Q(hits.Hits(model, sources, row_by_row, expected=expected)) | otherwise


def _indexed_rows(model: type[Record], asked: list[str], tests: dict[str, Q]) -> list[QuerySet[Model]]:
    """Between them, the rows that pass the test of every word. Only some words are `asked` of the indexes."""
    unsure = (test for word, test in tests.items() if word not in asked or not word_index.is_exact(word))
    # A row may have some of the words in one of its lists, and the rest in its own fields.
    owners = (word_index.with_any(each.related_model, asked).values(each.field.name) for each in _lists(model))
    others = word_index.too_long(model).values("pk").union(*owners, all=True)
    return [
        word_index.with_all(model, asked).filter(*unsure),
        model._base_manager.filter(Among("pk", others), *tests.values()),
    ]


def _in_row(model: type[Record], word: str, is_sifted: bool) -> Q:
    """Reads nothing of any other row."""
    found = _in_any([path for path in model.search_paths if "__" not in path], word, is_sifted)
    for each, names in _lists(model).items():
        items = each.related_model._base_manager.filter(
            _in_any(names, word, is_sifted), **{each.field.name: OuterRef("pk")}
        )
        found |= Q(IsNull(Subquery(items.order_by().values("pk")[:1]), False))
    return found
