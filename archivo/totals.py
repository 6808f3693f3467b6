"""Totals that read the whole catalogue, and that a much visited page shows. They are always exact."""

from collections.abc import Callable
from typing import TypeVar, cast

from django.utils.translation import get_language

from carnaval.core.cache import token
from carnaval.core.cache.store import Store
from carnaval.core.db.sql import ask

LARGE_FROM = 50_000
_MAX_KEPT = 1000

_T = TypeVar("_T")

_kept = Store[tuple[object]](_MAX_KEPT)


def remembered(key: str, count: Callable[[], _T], *, is_slow: bool = False) -> _T:
    """In a large archive, or in any if the count `is_slow`, each process counts again only after a write."""
    is_large = is_slow or ask("SELECT reltuples FROM pg_class WHERE oid = 'archivo_documento'::regclass") >= LARGE_FROM
    if not (is_large and (current := token.read())):
        return count()
    if found := _kept.get(current, name := (key, get_language())):
        return cast(_T, found[0])
    with _kept.making(current, name) as found:
        if found:
            return cast(_T, found[0])
        total = count()
        if token.is_unchanged(current):
            _kept.put(current, name, (total,), 1)
        return total
