"""Asks a `WordParts` index.

Its keys are every ending of each run of a-z, cut to 12 letters, and of each other word, cut to 4 characters. So a part
of a word is the start of some key. It needs no extension, and no server's locale changes it.
"""

import re
from collections.abc import Iterable
from functools import cache

from django.db.models import BooleanField, Func, Model, QuerySet
from django.db.models.expressions import RawSQL

from carnaval.core.expressions import WordParts

# These three are as in `carnaval_word_parts`. The last is the only key of a text too long to be cut up.
_LETTERS, _CHARACTERS, _TOO_LONG = 12, 4, "' '"
_MAX_KEYS = 8
_ONLY_LETTERS = re.compile("[a-z]+")


@cache
def parts_of(model: type[Model]) -> WordParts | None:
    return next((each for index in model._meta.indexes for each in index.expressions if type(each) is WordParts), None)


def is_exact(word: str) -> bool:
    """Otherwise the index finds some rows that lack it."""
    return len(word) <= _key_length(word)


def with_all(model: type[Model], words: Iterable[str]) -> QuerySet[Model]:
    return _asked(model, " & ".join(map(_query, words)))


def as_planned(model: type[Model], words: Iterable[str]) -> QuerySet[Model]:
    """`with_all`, only to ask the planner how many rows it expects."""
    return _asked(model, " & ".join(map(_query, words)), "%s::tsquery")


def with_any(model: type[Model], words: Iterable[str]) -> QuerySet[Model]:
    """And those that are `too_long`."""
    return _asked(model, " | ".join([*map(_query, words), _TOO_LONG]))


def too_long(model: type[Model]) -> QuerySet[Model]:
    """The rows whose words the index does not know."""
    return _asked(model, _TOO_LONG)


def _asked(model: type[Model], query: str, written: str = "SELECT %s::tsquery") -> QuerySet[Model]:
    """A subquery hides the words from the planner. For a common one, it would work out the parts of every row."""
    operands = parts_of(model), RawSQL(written, [query])
    matches = Func(*operands, template="%(expressions)s", arg_joiner=" @@ ", output_field=BooleanField())
    return model._base_manager.filter(matches).order_by()


def _key_length(word: str) -> int:
    return _LETTERS if _ONLY_LETTERS.fullmatch(word) else _CHARACTERS


def _query(word: str) -> str:
    if is_exact(word):
        return f"{_quoted(word)}:*"
    length = _key_length(word)
    # From the end, which is where codes differ.
    keys = [word[start : start + length] for start in range(len(word) - length, -1, -1)]
    return "(" + " & ".join(map(_quoted, keys[:_MAX_KEYS])) + ")"


def _quoted(key: str) -> str:
    return "'" + key.replace("\\", "\\\\").replace("'", "''") + "'"
