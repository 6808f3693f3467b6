"""An accession's number is its year and its place in that year: 2026/3. One that was given is never given again."""

from collections.abc import Collection, Iterator
from itertools import count

from carnaval.core.db.sql import ask, rows_of

# Every number that the catalogue and its history know, as rows of `Retirado`.
GIVEN = """
    SELECT 'ingresos_ingreso', * FROM (
        SELECT carnaval_fold(numero), id FROM ingresos_ingreso
        UNION SELECT carnaval_fold(antes ->> 'numero'), fila FROM historial_cambio WHERE tabla = 'ingresos_ingreso'
    ) known (key, owner) WHERE key <> ''"""
_TAKEN = f"""
    SELECT key FROM ({GIVEN} UNION SELECT tabla, clave, duenio FROM historial_retirado WHERE tabla = 'ingresos_ingreso')
        taken (tabla, key, owner)"""


def free_numbers(year: int, avoid: Collection[str] = ()) -> Iterator[str]:
    """Inside a transaction, for which any other that wants a number waits."""
    _take_turn()
    taken = rows_of(f"{_TAKEN} WHERE key ~ %s", f"^{year}/[0-9]{{1,9}}$")
    last = max((int(key.partition("/")[2]) for (key,) in taken), default=0)
    return (number for place in count(last + 1) if (number := f"{year}/{place}") not in avoid)


def was_anothers(number: str, pk: int | None) -> bool:
    """Whether a typed number is, or ever was, that of an accession other than this one. It waits likewise."""
    _take_turn()
    return bool(rows_of(f"{_TAKEN} WHERE key = carnaval_fold(%s) AND owner IS DISTINCT FROM %s", number, pk))


def _take_turn() -> None:
    ask("SELECT pg_advisory_xact_lock(hashtext('carnaval.ingresos'))")
