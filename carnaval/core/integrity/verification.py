"""Checks the whole catalogue, trusting nothing that the database is meant to enforce."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain

from django.db import connection
from django.utils.translation import gettext as _

from carnaval.core.db.references import dangling_references
from carnaval.core.db.sql import one_snapshot
from carnaval.core.history.tables import tracked_tables
from carnaval.core.hooks import Hook
from carnaval.core.integrity import triggers
from carnaval.core.rules.definition import CLAUSES
from carnaval.core.visibility import upkeep


@dataclass(frozen=True)
class Finding:
    code: str
    model: str
    ids: list[int]
    detail: str


OTHER_CHECKS: Hook[Iterator[Finding]] = Hook()
# Checks of derived data, which also mend what they find. They run after the others, and may write.
MENDS: Hook[Iterator[Finding]] = Hook()


def verify() -> list[Finding]:
    with one_snapshot():
        found = [
            *_broken_rules(),
            *_broken_references(),
            *_switched_off(),
            *chain.from_iterable(OTHER_CHECKS.run()),
        ]
    return [*found, *_mend_visibility(), *chain.from_iterable(MENDS.run())]


def _mend_visibility() -> Iterator[Finding]:
    if connection.in_atomic_block:
        upkeep.refresh()
    with one_snapshot():
        wrong = list(upkeep.wrongly_stored())
    for visibility, ids in wrong:
        upkeep.outdate(visibility, ids)
        detail = _("No estaba al día si el público ve estos registros, por un cambio hecho sin las reglas. Ya lo está.")
        yield Finding("visibilidad-desfasada", visibility.model._meta.label_lower, ids, detail)


def _broken_rules() -> Iterator[Finding]:
    for _key, clause in sorted(CLAUSES.items()):
        if ids := clause.offenders():
            yield Finding(clause.rule_id, clause.label.lower(), ids, str(clause.message))


def _broken_references() -> Iterator[Finding]:
    for field, rows in dangling_references(table.model for table in tracked_tables().values()):
        if ids := sorted(rows.order_by().values_list("pk", flat=True)):
            detail = _("El campo «%s» apunta a un registro que no existe. Cámbielo, o borre la fila.") % field.name
            yield Finding("referencia-rota", field.model._meta.label_lower, ids, detail)


def _switched_off() -> Iterator[Finding]:
    for table in triggers.unguarded_tables(connection):
        detail = _("Las reglas y el historial están apagados. Enciéndalos: ALTER TABLE %s ENABLE TRIGGER ALL") % table
        yield Finding("proteccion-apagada", table, [], detail)
