"""From the index's entries to the records that they stand for."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from django.db import connection

from carnaval.core.expressions import AnyOf
from carnaval.core.labels import with_labels
from consulta.index import functions
from consulta.kinds import BY_NUMBER

# A kind's number, and a record's id.
Key = tuple[int, int]


@dataclass(frozen=True)
class Shown:
    tipo: str
    id: int
    etiqueta: str
    record: Any
    nombres: str | None
    firmas: str | None
    materias: str | None
    contexto: str
    texto: str | None


def catch_up() -> None:
    """The index is written at commit. A transaction that searches must find its own writes all the same."""
    if connection.in_atomic_block:
        functions.refresh()


def shown(keys: Sequence[Key]) -> Iterator[Shown]:
    """In the same order. One deleted a moment ago is left out."""
    ids, found = defaultdict(list), {}
    for number, pk in keys:
        ids[number].append(pk)
    for number, wanted in ids.items():
        kind = BY_NUMBER[number]
        records = {each.pk: each for each in with_labels(kind.model.objects.filter(AnyOf("pk", wanted)))}
        with connection.cursor() as cursor:
            query = (
                "SELECT id, nombres, firmas, materias, coalesce(contexto, ''), texto FROM carnaval_search_read(%s, %s)"
            )
            cursor.execute(query, [number, list(records)])
            for pk, *texts in cursor.fetchall():
                found[number, pk] = Shown(kind.route, pk, str(records[pk]), records[pk], *texts)
    return (found[key] for key in keys if key in found)
