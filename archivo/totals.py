"""Totals that read the whole catalogue, and that a much visited page shows."""

from collections.abc import Callable
from typing import TypeVar, cast

from django.core.cache import cache

from carnaval.core.db.sql import ask

LARGE_FROM = 50_000
_SECONDS_KEPT = 300

_T = TypeVar("_T")


def remembered(key: str, count: Callable[[], _T]) -> _T:
    """Exact in a small archive. In a large one each process counts again every five minutes."""
    if ask("SELECT reltuples FROM pg_class WHERE oid = 'archivo_documento'::regclass") < LARGE_FROM:
        return count()
    return cast(_T, cache.get_or_set(key, count, _SECONDS_KEPT))
