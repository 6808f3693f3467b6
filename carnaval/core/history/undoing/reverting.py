"""Takes a whole operation back, a table at a time. Its follow-up changes are part of it, so no signal is needed."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby, islice
from operator import itemgetter

from django.db import connection
from django.db.models import Field

from carnaval.core.db import bulk
from carnaval.core.db.references import dangling_references
from carnaval.core.expressions import AnyOf
from carnaval.core.history.models import Accion, Operacion
from carnaval.core.history.scope import Net, net_changes
from carnaval.core.history.tables import Key, Table, tracked_tables
from carnaval.core.history.undoing import obstacles
from carnaval.core.history.undoing.deleted import Redirects, references_in
from carnaval.core.history.undoing.recovering import recover_missing
from carnaval.core.history.undoing.signals import taken_back, taking_back
from carnaval.core.records.duplicates import Fusion
from carnaval.core.rules import change

EDITED_SINCE = obstacles.EDITED_SINCE
_BATCH = 2000


def revert(operation: Operacion) -> None:
    # A counter never goes back.
    tables = [table for table in tracked_tables().values() if not getattr(table.model, "only_advances", False)]
    with change():
        for table in tables:
            lock_rows(operation, table)
        obstacles.refuse_if_edited_since(operation, tables)
        taking_back.send(Operacion, operation=operation)
        for table in tables:
            _delete_created(operation, table)
        redirects, needed = Redirects.for_undoing(operation), set[Key]()
        for table in tables:
            nets = (redirects.of_net(net) for net in _nets_of_older_rows(operation, table) if net.before != net.after)
            while batch := list(islice(nets, _BATCH)):
                put_back(table, not_back_yet(table, batch) if table.link else batch)
                needed.update(key for net in batch for key in references_in(table, net.before or {}))
        _delete_what_was_noted(tables)
        recover_missing(needed)
        obstacles.refuse_if_left_dangling(tables)
        taken_back.send(Operacion, operation=operation)


def lock_rows(operation: Operacion, table: Table) -> None:
    """Or an edit that commits after the check would be deleted unseen."""
    with connection.cursor() as cursor:
        cursor.execute(
            f"SELECT count(*) FROM (SELECT FROM {table.name} WHERE {table.row_field.column} IN ("
            "SELECT fila FROM historial_cambio WHERE operacion_id = %s AND tabla = %s) FOR UPDATE) locked",
            [operation.pk, table.name],
        )


def _delete_what_was_noted(tables: list[Table]) -> None:
    """A former code, or a mark that two records are distinct, goes with its record. A merge does not."""
    noted = (table.model for table in tables if table.is_bookkeeping and not issubclass(table.model, Fusion))
    for _field, rows in dangling_references(noted):
        rows.delete()


def _delete_created(operation: Operacion, table: Table) -> None:
    """A row that existed before, and that it deleted and wrote again, is then put back."""
    keys = [(table.row_field.column, "fila"), *([(table.link.m2m_reverse_name(), "relacionado")] if table.link else [])]
    with connection.cursor() as cursor:
        cursor.execute(
            f"DELETE FROM {table.name} t USING historial_cambio c "
            f"WHERE c.operacion_id = %s AND c.tabla = %s AND c.accion = %s AND "
            + " AND ".join(f"t.{column} = c.{key}" for column, key in keys),
            [operation.pk, table.name, Accion.ALTA],
        )


def _nets_of_older_rows(operation: Operacion, table: Table) -> Iterator[Net]:
    changes = operation.cambios.filter(tabla=table.name)
    # Not a join: the planner takes a recent operation for a tiny one, and would read all of it for each of its rows.
    older = list(changes.exclude(accion=Accion.ALTA).values_list("fila", flat=True).distinct())
    changed = changes.filter(AnyOf("fila", older))
    for _pk, found in groupby(changed.order_by("fila", "pk").iterator(), key=lambda each: each.fila):
        history = list(found)
        remade = {each.relacionado if table.link else None for each in history if each.accion == Accion.ALTA}
        for net in net_changes(history):
            if net.before is not None:
                if (net.related if table.link else None) in remade:
                    net.after = None
                yield net


def stored_rows(table: Table, nets: list[Net]) -> list[dict[str, object]]:
    rows = table.model._base_manager.filter(AnyOf(table.row_field.attname, [net.row for net in nets]))
    return list(rows.order_by().values(*(field.attname for field in table.fields))) if nets else []


def not_back_yet(table: Table, deleted: list[Net]) -> list[Net]:
    """Each once: a merge may have made two links one."""
    key = itemgetter(*(field.attname for field in (table.fields if table.link else [table.row_field])))
    present = set(map(key, stored_rows(table, deleted)))
    return [net for each, net in {key(net.before or {}): net for net in deleted}.items() if each not in present]


def put_back(table: Table, nets: list[Net]) -> None:
    updates: dict[tuple[Field, ...], list[list[object]]] = defaultdict(list)
    deleted = []
    for net in nets:
        before = net.before or {}
        fields = tuple(field for field in table.fields if field.attname in before)
        if net.after is None:
            deleted.append([before[field.attname] for field in fields])
        elif fields:
            updates[fields].append([net.row, *(before[field.attname] for field in fields)])
    for fields, rows in updates.items():
        bulk.update_rows(fields, rows)
    bulk.copy_rows(table.name, list(table.columns), deleted)
