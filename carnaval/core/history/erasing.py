"""The only ways in which the history is ever rewritten."""

from collections.abc import Iterable

from django.contrib.admin.models import LogEntry
from django.contrib.contenttypes.models import ContentType
from django.db import connection
from django.db.models import Field, Model, Q

from carnaval.core.db.sql import literal
from carnaval.core.history.actors import current_operation
from carnaval.core.history.models import Cambio
from carnaval.core.history.tables import root_of, tracked_tables


def forget_columns(model: type[Model], pk: int, columns: Iterable[str]) -> None:
    """Remove every value that these columns of a row have had. Who changed the row, and when, stays."""
    with connection.cursor() as cursor:
        cursor.execute(
            "UPDATE historial_cambio SET antes = antes - %(columns)s::text[], despues = despues - %(columns)s::text[] "
            "WHERE tabla = %(table)s AND fila = %(pk)s",
            {"columns": list(columns), "table": model._meta.db_table, "pk": pk},
        )
        if current_operation() is None:
            # Nothing was left to blank in the row itself, but the erasure is still recorded.
            cursor.execute(
                "INSERT INTO historial_cambio (operacion_id, tabla, fila, accion, antes, despues) "
                "VALUES (carnaval_history_operation(), %s, %s, 'cambio', '{}', '{}')",
                [model._meta.db_table, pk],
            )


def forget_columns_where(model: type[Model], columns: Iterable[str], condition: str) -> None:
    """The same for many rows, deleted ones too. `condition` is SQL on `fila`."""
    names = literal("{" + ",".join(columns) + "}") + "::text[]"
    connection.cursor().execute(
        f"UPDATE historial_cambio SET antes = antes - {names}, despues = despues - {names} "
        f"WHERE tabla = {literal(model._meta.db_table)} AND (antes ?| {names} OR despues ?| {names}) AND {condition}"
    )


def forget_deleted(model: type[Model], pk: int, parts: Iterable[Field] = ()) -> None:
    """Remove all trace of a deleted record, and of the deleted rows that pointed to it by the keys in `parts`."""
    connection.cursor().execute("SELECT carnaval_history_operation()")
    for key in parts:
        rows = Cambio.objects.filter(tabla=key.model._meta.db_table)
        pointed = rows.filter(Q(**{f"antes__{key.column}": pk}) | Q(**{f"despues__{key.column}": pk}))
        _forget(
            key.model,
            list(pointed.exclude(fila__in=key.model._default_manager.values("pk")).values_list("fila", flat=True)),
        )
    _forget(model, [pk])


def _forget(model: type[Model], ids: list[int]) -> None:
    tables = [table for table in tracked_tables().values() if table.root is root_of(model)]
    Cambio.objects.filter(tabla__in=[table.name for table in tables], fila__in=ids).delete()
    # The admin's list of recent actions keeps labels.
    kinds = ContentType.objects.get_for_models(*(table.model for table in tables if not table.link)).values()
    LogEntry.objects.filter(content_type__in=kinds, object_id__in=map(str, ids)).delete()
