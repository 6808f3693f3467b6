"""Finds records by parts of their names, for `q` and the admin's search box."""

from typing import Any

from django.db.models import Q, QuerySet, TextField
from django.db.models.functions import Cast
from django.db.models.lookups import Contains

from carnaval.core import privacy
from carnaval.core.expressions import FoldedWords
from carnaval.core.paths import is_list
from carnaval.core.text import fold

MAX_QUERY_LENGTH = 300


def matching(rows: QuerySet[Any], text: str, user: Any) -> QuerySet[Any]:
    return rows.filter(condition(rows.model, text, user))


def condition(model: Any, text: str, user: Any) -> Q:
    """Every word of `text` is in a field that the user may see. An n finds an ñ."""
    private = privacy.sees_private(user)
    paths = [path for path in model.search_paths if private or privacy.is_public(model, path)]
    return Q(
        *(
            Q(
                Q(pk__in=[]),
                *(_has_word(model, path, word) & privacy.readable(model, path, user) for path in paths),
                _connector=Q.OR,
            )
            for word in words_of(text)
        )
    )


def words_of(text: str) -> set[str]:
    return set(fold(text[:MAX_QUERY_LENGTH]).replace("ñ", "n").split())


def contains(path: str, word: str) -> Q:
    return Q(Contains(FoldedWords(Cast(path, TextField())), word))


def _has_word(model: Any, path: str, word: str) -> Q:
    if is_list(model, path):
        # As a subquery, so that the row is not repeated for each item that matches.
        return Q(pk__in=model._base_manager.filter(contains(path, word)).values("pk"))
    return contains(path, word)
