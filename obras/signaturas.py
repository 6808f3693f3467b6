"""Assigns signaturas, so that no two transactions get the same one.

An ordinary transaction holds the turn until it ends. An import would hold it for minutes, so it only
announces how far it has got, in a sequence, and others start above that.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from django.db import transaction

from carnaval.core.actions import lock
from carnaval.core.db.sql import ask, rows_of
from obras.models import PIECE_MODELS, Componente, Letra, Obra, Piece

_TURN = "SELECT pg_advisory_xact_lock(hashtext('carnaval.signaturas'))"
_BULK = "hashtext('carnaval.signaturas.bulk')"
_ANNOUNCED = f"""
    SELECT CASE WHEN pg_try_advisory_xact_lock_shared({_BULK}) THEN 0 ELSE last_value END
    FROM obras_signatura_reservada"""
# A local setting, so that it rolls back with a savepoint.
_RESERVED = "SELECT concat('0', current_setting('carnaval.signatura', true))::bigint"
_ADVANCE = """
    INSERT INTO obras_contadorsignatura AS c (id, ultima) VALUES (1, %s)
    ON CONFLICT (id) DO UPDATE SET ultima = greatest(c.ultima, excluded.ultima) RETURNING ultima"""
# The conditions on the history are those of its indexes.
_OF_ANY_WORK = """
    SELECT signatura FROM obras_obra WHERE signatura BETWEEN %s AND %s
    UNION ALL
    SELECT (antes ->> 'signatura')::integer FROM historial_cambio
    WHERE accion = 'baja' AND tabla = 'obras_obra' AND antes ->> 'signatura' = ANY(%s::integer[]::text[])
        AND NOT EXISTS (SELECT FROM obras_obra WHERE id = fila)
    UNION ALL
    SELECT clave::integer FROM historial_retirado WHERE tabla = 'obras_obra' AND clave = ANY(%s::integer[]::text[])"""
# Those of pieces that were deleted or moved to another work, and those that the pieces still here once had.
_RETIRED = """
    SELECT (antes ->> 'obra_id')::bigint, coalesce(antes ->> 'signatura', p.signatura::text)
    FROM historial_cambio LEFT JOIN {table} p ON p.id = fila
    WHERE tabla LIKE 'obras%%' AND antes ->> 'obra_id' = ANY(%s::bigint[]::text[]) AND tabla = '{table}'
    UNION
    SELECT p.obra_id, antes ->> 'signatura' FROM {table} p JOIN historial_cambio ON fila = p.id AND tabla = '{table}'
    WHERE p.obra_id = ANY(%s) AND antes ? 'signatura' AND NOT antes ? 'obra_id'
    UNION
    SELECT duenio, clave FROM historial_retirado WHERE duenio = ANY(%s) AND tabla = '{table}'"""
# With `owner` as `id`, of works, and as `obra_id`, of pieces.
_GIVEN = """
    SELECT '{table}', * FROM (
        SELECT signatura::text, {owner} FROM {table}
        UNION ALL
        SELECT coalesce(antes ->> 'signatura', p.signatura::text), coalesce((antes ->> '{owner}')::bigint, p.{owner})
        FROM historial_cambio LEFT JOIN {table} p ON p.id = fila
        WHERE tabla = '{table}' AND antes ?| ARRAY['signatura', '{owner}']
    ) known (key, owner) WHERE key IS NOT NULL AND owner IS NOT NULL"""

_in_bulk = ContextVar("in_bulk", default=False)


@contextmanager
def in_bulk() -> Iterator[None]:
    """For a long transaction, which then keeps no archivist from creating works."""
    ask(f"SELECT pg_advisory_xact_lock({_BULK})")
    ask("SELECT setval('obras_signatura_reservada', 0), set_config('carnaval.signatura', '', true)")
    token = _in_bulk.set(True)
    try:
        yield
    finally:
        _in_bulk.reset(token)
    if last := ask(_RESERVED):
        ask(_TURN)
        advance(last)


def take(count: int, avoid: Collection[int] = ()) -> list[int]:
    """The next signaturas for works."""
    if not _in_bulk.get():
        # A given signatura waits its turn too: the counter cannot step over one that is not yet committed.
        ask(_TURN)
        taken = _free(count, ask(_ANNOUNCED), avoid) if count else []
        if taken:
            advance(taken[-1])
        return taken
    if not count:
        return []
    with transaction.atomic():
        ask(_TURN)
        taken = _free(count, ask(_RESERVED), avoid)
        ask("SELECT setval('obras_signatura_reservada', %s)", taken[-1])
        # Gives the turn back. A sequence does not roll back.
        transaction.set_rollback(True)
    ask("SELECT set_config('carnaval.signatura', %s, true)", str(taken[-1]))
    return taken


def advance(last: int) -> None:
    """No work is assigned this signatura, or a lower one."""
    ask(_ADVANCE, last)


def given() -> list[str]:
    """Queries for every signatura that the catalogue and its history know, as rows of `Retirado`."""
    pieces = (_GIVEN.format(table=model._meta.db_table, owner="obra_id") for model in PIECE_MODELS.values())
    return [_GIVEN.format(table="obras_obra", owner="id"), *pieces]


def _free(count: int, floor: int, avoid: Collection[int]) -> list[int]:
    """Steps over the signaturas that archivists gave themselves, in the bin and before a restore too."""
    last = max(floor, ask("SELECT coalesce(max(ultima), 0) FROM obras_contadorsignatura"))
    found: list[int] = []
    while len(found) < count:
        tried = range(last + 1, last + count + 100)
        used = {signatura for (signatura,) in rows_of(_OF_ANY_WORK, tried[0], tried[-1], list(tried), list(tried))}
        found += [signatura for signatura in tried if signatura not in used and signatura not in avoid]
        last = tried[-1]
    return found[:count]


def assign_to_work(work: Obra) -> None:
    for signatura in take(int(work.signatura is None)):
        work.signatura = signatura


def assign_to_piece(piece: Piece) -> None:
    lock(Obra.objects.filter(pk=piece.obra_id))
    if piece.signatura in (None, ""):
        used = type(piece).objects.filter(obra=piece.obra_id).values_list("signatura", flat=True)
        piece.signatura = following(type(piece), highest(used), retired(type(piece), [piece.obra_id])[piece.obra_id])


def retired(model: type[Componente], works: list[int]) -> dict[int, set[str]]:
    """By work, the signaturas that its pieces had. Their codes may be cited, so they are not assigned again."""
    found = defaultdict(set)
    for work, signatura in rows_of(_RETIRED.format(table=model._meta.db_table), works, works, works):
        found[work].add(signatura)
    return found


def highest(signaturas: Iterable[int | str]) -> int:
    return max((int(signatura) for signatura in signaturas if str(signatura).isdecimal()), default=0)


def following(model: type[Componente], last: int, avoid: Collection[str] = ()) -> int | str:
    number = last + 1
    while str(number) in avoid:
        number += 1
    return number if model is Letra else str(number)
