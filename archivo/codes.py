"""Gives out reference codes that no other document has or has had, in the catalogue, in the bin or before a restore."""

from collections.abc import Iterable, Iterator
from itertools import islice

from django.conf import settings

from carnaval.core.db.sql import ask, rows_of
from carnaval.core.text import fold

_MAX_BATCH = 5000
# Its conditions are those of an index. A former code's row names its document in `relacionado`.
_IN_THE_BIN = """
    SELECT key, owner FROM (
        SELECT carnaval_fold(coalesce(antes ->> 'codigo_referencia', antes ->> 'codigo')), coalesce(relacionado, fila)
        FROM historial_cambio WHERE accion = 'baja' AND tabla IN ('archivo_documento', 'archivo_codigoanterior')
    ) gone (key, owner) WHERE NOT EXISTS (SELECT FROM archivo_documento WHERE id = owner)"""
_IN_USE = f"""
    SELECT key FROM (
        SELECT carnaval_fold(codigo_referencia), id FROM archivo_documento
        UNION ALL SELECT carnaval_fold(codigo), documento_id FROM archivo_codigoanterior
        UNION ALL SELECT clave, duenio FROM historial_retirado WHERE tabla = 'archivo_documento'
    ) given (key, owner) WHERE key = ANY(%s) AND owner IS DISTINCT FROM %s
    UNION ALL SELECT key FROM ({_IN_THE_BIN}) binned WHERE key = ANY(%s)"""
# Every code that the catalogue and its history know, as rows of `Retirado`.
GIVEN = f"""
    SELECT 'archivo_documento', * FROM (
        SELECT carnaval_fold(codigo_referencia), id FROM archivo_documento
        UNION ALL SELECT carnaval_fold(codigo), documento_id FROM archivo_codigoanterior
        UNION ALL {_IN_THE_BIN}) known (key, owner) WHERE key IS NOT NULL"""


def prefixed(stem: str) -> str:
    return f"{settings.CARNAVAL_PREFIJO}/{stem}"


def first_free(candidates: Iterator[str], document_id: int | None = None) -> str:
    """The first of an endless series of codes that is free, or that belongs to this document."""
    return Allocator(document_id).take({"": (candidates, 1)})[""][0]


class Allocator:
    """Gives out codes from many series with a few queries, and goes on where each series was left."""

    def __init__(self, document_id: int | None = None) -> None:
        self._document_id = document_id
        self._series: dict[str, tuple[Iterator[str], list[str]]] = {}

    def take(self, wanted: dict[str, tuple[Iterator[str], int]], avoid: Iterable[str] = ()) -> dict[str, list[str]]:
        """`wanted` gives, by the name of each series, its codes and how many are needed."""
        given = {fold(code) for code in avoid}
        found: dict[str, list[str]] = {name: [] for name in wanted}
        series = {name: self._series.get(name) or (codes, []) for name, (codes, _count) in wanted.items()}
        spare = 0
        while short := {
            name: wanted[name][1] - len(found[name]) for name in wanted if len(found[name]) < wanted[name][1]
        }:
            for name, count in short.items():
                codes, untried = series[name]
                untried.extend(islice(codes, max(count + spare - len(untried), 0)))
            keys = {code: fold(code) for name in short for code in series[name][1]}
            given |= self._in_use(list(keys.values()))
            for name, count in short.items():
                free = [code for code in series[name][1] if keys[code] not in given]
                found[name] += free[:count]
                series[name][1][:] = free[count:]
                given.update(keys[code] for code in free[:count])
            spare = min(spare * 10 + 4, _MAX_BATCH // len(short) + 4)
        # Most series are used once, and keeping those would only fill the memory.
        self._series.update((name, series[name]) for name in wanted if wanted[name][1] > 1)
        return found

    def _in_use(self, keys: list[str]) -> set[str]:
        return {key for (key,) in rows_of(_IN_USE, keys, self._document_id, keys)}


def lock_top_level() -> None:
    """Fonds have no anchor whose row could be locked."""
    ask("SELECT pg_advisory_xact_lock(hashtext('carnaval.fondos'))")
