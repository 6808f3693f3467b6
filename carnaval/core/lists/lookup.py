"""Finds records by parts of their names, for `q` and the admin's search box."""

from typing import TypeVar

from django.db.models import Q, QuerySet, TextField
from django.db.models.functions import Cast
from django.db.models.lookups import Contains, Regex

from carnaval.core.expressions import FoldedWords
from carnaval.core.lists.paths import is_list
from carnaval.core.models import Record
from carnaval.core.text import fold
from carnaval.core.visibility import privacy
from carnaval.core.visibility.requester import Requester

MAX_QUERY_LENGTH = 300
# PostgreSQL keeps 32 patterns compiled, and would compile any more again for each row.
_MAX_PATTERNS = 8
_NOT_ASCII = r"\u0080-\U0010ffff"

_Rows = TypeVar("_Rows", bound=QuerySet[Record])


def matching(rows: _Rows, text: str, user: Requester) -> _Rows:
    return rows.filter(condition(rows.model, text, user))


def condition(model: type[Record], text: str, user: Requester) -> Q:
    """Every word of `text` is in a field that the user may see. An n finds an ñ."""
    private = privacy.sees_private(user)
    paths = [path for path in model.search_paths if private or privacy.is_public(model, path)]
    found = Q()
    for position, word in enumerate(sorted(words_of(text), key=lambda word: (-len(word), word))):
        is_sifted = position < _MAX_PATTERNS
        each = (_has_word(model, path, word, is_sifted) & privacy.readable(model, path, user) for path in paths)
        found &= Q(Q(pk__in=[]), *each, _connector=Q.OR)
    return found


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


def _has_word(model: type[Record], path: str, word: str, is_sifted: bool) -> Q:
    found = (_may_contain(path, word) if is_sifted else Q()) & contains(path, word)
    # As a subquery, so that the row is not repeated for each item that matches.
    return Q(pk__in=model._base_manager.filter(found).values("pk")) if is_list(model, path) else found
