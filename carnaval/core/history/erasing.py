"""The only ways in which the history is ever rewritten."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import cast

from django.contrib.admin.models import LogEntry
from django.contrib.contenttypes.models import ContentType
from django.db import connection
from django.db.models import CharField, DateField, Field, Model, TextField
from django.dispatch import Signal

from carnaval.core.db.sql import literal
from carnaval.core.history import traces
from carnaval.core.history.actors import current_operation
from carnaval.core.history.merges import all_ids, fusion_model
from carnaval.core.history.models import Accion, Cambio
from carnaval.core.history.tables import root_of, table_of, tracked_tables
from carnaval.core.models import Record, target_of

# For apps that keep copies of a record's data outside the history. It is sent by the record's model, with `erasure`,
# in the erasure's transaction and before the history is rewritten.
erasing = Signal()

_naming_keys: list[Field] = []


@dataclass(frozen=True)
class Erasure:
    model: type[Record]
    # Its own, and those of the records that are merged into it.
    ids: frozenset[int]
    # None if the record is forgotten whole.
    columns: frozenset[str] | None
    # Every text that each erased column has held, under any of the ids. A date is in ISO form.
    texts: Mapping[str, frozenset[str]]
    # Every name that it has had. They are erased only if it is forgotten whole.
    names: frozenset[str]

    @property
    def is_whole(self) -> bool:
        return self.columns is None


def forget_with(model: type[Record], key: str) -> None:
    """When the record that this key named is erased whole, the history loses the deleted rows that it was in.

    If those are records of their own, and not parts of another, it loses only the key: they can still come back.
    """
    _naming_keys.append(cast(Field, model._meta.get_field(key)))


def erase_columns(model: type[Record], pk: int, columns: Collection[str]) -> None:
    """Remove the earlier values of a record's columns, wherever they went. The caller has blanked the row."""
    for each in _announce(model, pk, frozenset(columns)).ids:
        forget_columns(model, each, columns)


def erase_deleted(model: type[Record], pk: int, parts: Collection[Field] = ()) -> None:
    """Remove all trace of a deleted record. `parts` is as in `forget_deleted`."""
    ids = _announce(model, pk, None).ids
    if fusion := fusion_model(model):
        absorbed = Cambio.objects.filter(tabla=fusion._meta.db_table, despues__id_anterior__in=list(ids))
        _forget(fusion, list(absorbed.values_list("fila", flat=True)))
    keys = [key for key in _naming_keys if issubclass(model, target_of(key))]
    of_parts = [key for key in keys if table_of(key.model).related_field]
    for each in ids:
        forget_deleted(model, each, [*parts, *of_parts])
    for key in {*keys} - {*of_parts}:
        _forget_key(key, ids)


def _forget_key(key: Field, ids: Collection[int]) -> None:
    for side in ("antes", "despues"):
        connection.cursor().execute(
            f"UPDATE historial_cambio SET {side} = {side} || jsonb_build_object(%(column)s::text, NULL) "
            f"WHERE tabla = %(table)s AND ({side} ->> %(column)s)::bigint = ANY(%(ids)s)",
            {"column": key.column, "table": key.model._meta.db_table, "ids": list(ids)},
        )


def amend_deleted(model: type[Record], ids: Collection[int], values: Mapping[str, object], *, lacking: str) -> None:
    """Give these values to the deleted rows that lack a column: without what was erased, they could not come back."""
    deletions = Cambio.objects.filter(tabla=model._meta.db_table, fila__in=ids, accion=Accion.BAJA)
    for deletion in deletions.exclude(antes__has_key=lacking):
        deletion.antes.update(values)
        deletion.save(update_fields=["antes"])


def _announce(model: type[Record], pk: int, columns: frozenset[str] | None) -> Erasure:
    """Also clears the copies that are not in the record's own history."""
    ids = all_ids(model, pk)
    fields = [field for field in table_of(model).fields if isinstance(field, CharField | TextField | DateField)]
    erased = [field.attname for field in fields if columns is None or field.column in columns]
    texts: dict[str, set[str]] = defaultdict(set)
    names = set()
    for version in (version for each in ids for version in _versions(model, each)):
        names |= {str(version), getattr(version, "nombre_completo", "")}
        for column in erased:
            if text := str(getattr(version, column) or "").strip():
                texts[column].add(text)
    held = {column: frozenset(found) for column, found in texts.items()}
    erasure = Erasure(model, ids, columns, held, frozenset(names - {""}))
    erasing.send(model, erasure=erasure)
    names = set(erasure.names if erasure.is_whole else ())
    traces.take_from_heirs(model, ids, erased, names.union(*held.values()))
    traces.take_from_logs(names.union(*(held.get(column, ()) for column in columns or ())))
    return erasure


def _versions(model: type[Record], pk: int) -> Iterator[Record]:
    table = table_of(model)
    row = model._base_manager.filter(pk=pk).values(*(field.attname for field in table.fields)).first() or {}
    if row:
        yield model(**row)
    for change in Cambio.objects.filter(tabla=table.name, fila=pk).order_by("-pk"):
        read = table.values if change.accion == Accion.CAMBIO else table.whole_row
        for side in filter(None, (change.despues, change.antes)):
            row = {**row, **read(side)}
            yield model(**row)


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
        gone = Cambio.objects.filter(tabla=key.model._meta.db_table, accion=Accion.BAJA, **{f"antes__{key.column}": pk})
        gone = gone.exclude(fila__in=key.model._default_manager.values("pk"))
        _forget(key.model, list(gone.values_list("fila", flat=True)))
    _forget(model, [pk])


def _forget(model: type[Model], ids: list[int]) -> None:
    tables = [table for table in tracked_tables().values() if table.root is root_of(model)]
    Cambio.objects.filter(tabla__in=[table.name for table in tables], fila__in=ids).delete()
    # The admin's list of recent actions keeps labels.
    kinds = ContentType.objects.get_for_models(*(table.model for table in tables if not table.link)).values()
    LogEntry.objects.filter(content_type__in=kinds, object_id__in=map(str, ids)).delete()
