"""Writes many rows at once. Triggers run, so the rules and the history hold; signals do not."""

from collections import defaultdict, deque
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from operator import attrgetter
from typing import TypeVar

from django.db import connection, transaction
from django.db.models import Field, ManyToManyField, Model
from django.db.models.base import ModelState

from carnaval.core.db.copying import copy_rows
from carnaval.core.db.sql import rows_of

_M = TypeVar("_M", bound=Model)

_LARGEST_ID_BLOCK = 1024
# Only ever forwards: the id of a deleted record may still be cited somewhere.
_SEQUENCE_BEHIND = """
    SELECT name FROM pg_get_serial_sequence(%s, %s) name
    WHERE %s > coalesce(pg_sequence_last_value(name::regclass), 0)"""


def new_record(model: type[_M], values: Mapping[str, object]) -> _M:
    """As `model(**values)`, without working out the default of every other field again."""
    constant, computed, settable = _defaults(model)
    if model.__init__ is not Model.__init__ or not settable.issuperset(values):
        return model(**values)
    record = model.__new__(model)
    record.__dict__ = {"_state": ModelState(), **constant}
    for field in computed:
        setattr(record, field.attname, field.get_default())
    for name, value in values.items():
        setattr(record, name, value)
    return record


@cache
def _defaults(model: type[Model]) -> tuple[dict[str, object], list[Field], frozenset[str]]:
    """Those that never vary, the fields that work theirs out each time, and the names that may be given."""
    fields = model._meta.concrete_fields
    computed = [field for field in fields if field.has_default() and callable(field.default)]
    constant = {field.attname: field.get_default() for field in fields if field not in computed}
    return constant, computed, frozenset(name for field in fields for name in (field.name, field.attname))


def insert_records(model: type[Model], records: Iterable[Model]) -> None:
    """Into the model's own table, and not its parent's."""
    fields = model._meta.local_concrete_fields
    values = attrgetter(*(field.attname for field in fields))
    copy_rows(model._meta.db_table, [str(field.column) for field in fields], map(values, records))


def update_rows(fields: Sequence[Field], rows: Sequence[Sequence[object]]) -> None:
    """Each row is an id, and a value for each of these fields of one table."""
    options = fields[0].model._meta
    columns = [options.pk, *fields]
    # Without a length, so that the column refuses a long text and the cast does not cut it.
    arrays = ", ".join(f"%s::{str(field.cast_db_type(connection)).partition('(')[0]}[]" for field in columns)
    names = ", ".join(str(field.column) for field in columns)
    assignments = ", ".join(f"{field.column} = new.{field.column}" for field in fields)
    with connection.cursor() as cursor:
        cursor.execute(
            f"UPDATE {options.db_table} t SET {assignments} FROM unnest({arrays}) new ({names}) "
            f"WHERE t.{options.pk.column} = new.{options.pk.column}",
            [list(column) for column in zip(*rows, strict=True)],
        )


def link_columns(field: ManyToManyField) -> tuple[str, tuple[str, str]]:
    """The table of a many-to-many field, and its columns for the owner and the target."""
    return field.m2m_db_table(), (field.m2m_column_name(), field.m2m_reverse_name())


def delete_links(field: ManyToManyField, pairs: Sequence[tuple[int, int]]) -> None:
    table, columns = link_columns(field)
    with connection.cursor() as cursor:
        cursor.execute(
            f"DELETE FROM {table} WHERE ({', '.join(columns)}) IN (SELECT * FROM unnest(%s::bigint[], %s::bigint[]))",
            [list(column) for column in zip(*pairs, strict=True)],
        )


def advance_sequence(field: Field, pk: int) -> None:
    """Rolled back with the transaction, until whose end nobody else draws an id from it."""
    for (name,) in rows_of(_SEQUENCE_BEHIND, field.model._meta.db_table, field.column, pk):
        with transaction.atomic(savepoint=False), connection.cursor() as cursor:
            # It gives the sequence new storage, which is what a rollback discards.
            cursor.execute(f"ALTER SEQUENCE {name} INCREMENT 1")
            cursor.execute(
                "SELECT setval(%(name)s, greatest(%(pk)s, pg_sequence_last_value(%(name)s)))", {"name": name, "pk": pk}
            )


def new_ids(model: type[Model], count: int) -> list[int]:
    query = "SELECT nextval(name) FROM CAST(pg_get_serial_sequence(%s, 'id') AS regclass) name, generate_series(1, %s)"
    return [pk for (pk,) in rows_of(query, model._meta.db_table, count)] if count else []


def columns_to_analyse(table: str) -> str:
    """SQL for a list, of the table in an expression. With one, ANALYZE spares the costly expressions of the indexes.

    Free text is left out, unless an index reads it.
    """
    return f"""(SELECT string_agg(quote_ident(attname), ', ') FROM pg_attribute
        WHERE attrelid = {table}::regclass AND attnum > 0 AND NOT attisdropped
            AND (atttypid NOT IN ('jsonb'::regtype, 'text'::regtype) OR atttypid = 'text'::regtype AND EXISTS (
                SELECT FROM pg_depend WHERE classid = 'pg_class'::regclass AND refclassid = classid
                    AND refobjid = attrelid AND refobjsubid = attnum)))"""


def analyse(tables: Sequence[str]) -> None:
    """Those that have grown by half, or were last seen holding only what a rollback left.

    The server would get round to it, but an embedded one stops with the command that loaded the rows.
    """
    with transaction.atomic(), connection.cursor() as cursor:
        # Told that a table is tiny, the planner would go on scanning it while it grows.
        cursor.execute(
            f"""SELECT c.oid::regclass || ' (' || {columns_to_analyse("c.oid")} || ')' FROM pg_class c
            WHERE c.oid = ANY(%s::regclass[])
                AND pg_relation_size(c.oid) / 8192 > greatest(20, 1.5 * least(relpages, reltuples))""",
            [list(tables)],
        )
        if large := [name for (name,) in cursor.fetchall()]:
            cursor.execute(f"SET LOCAL default_statistics_target = 20; ANALYZE (SKIP_LOCKED) {', '.join(large)}")


class Writer:
    """Queues new records, changed fields and links, in order."""

    def __init__(self) -> None:
        self._ids: dict[type[Model], _Ids] = {}
        self._empty()

    def _empty(self) -> None:
        self._new: dict[type[Model], list[Model]] = defaultdict(list)
        self._changed: dict[tuple[type[Model], int], tuple[Model, set[Field]]] = {}
        # True is a link to add, and False one to remove.
        self._links: dict[ManyToManyField, dict[tuple[int, int], bool]] = defaultdict(dict)

    def add(self, record: Model) -> None:
        """The record gets its id at once. It counts as `adding` until it is flushed."""
        model = record._meta.concrete_model or type(record)
        tables = [model, *model._meta.parents]
        if record.pk is None:
            if tables[-1] not in self._ids:
                self._ids[tables[-1]] = _Ids(tables[-1])
            record.pk = record.id = self._ids[tables[-1]].take()  # type: ignore[attr-defined]
        for table in tables:
            self._new[table].append(record)

    def restock(self) -> None:
        """Draw ids now for as many records again, which then need no query."""
        for ids in self._ids.values():
            ids.restock()

    def change(self, record: Model, field: Field) -> None:
        if not record._state.adding:
            self._changed.setdefault((field.model, record.pk), (record, set()))[1].add(field)

    def link(self, field: ManyToManyField, pair: tuple[int, int], *, is_linked: bool = True) -> None:
        if self._links[field].pop(pair, None) is None:
            self._links[field][pair] = is_linked

    def flush(self) -> None:
        new, changed, links = self._new, self._changed, self._links
        self._empty()
        alias = connection.alias
        # Changes first: one may free a name that a new record takes.
        alike = defaultdict(list)
        for record, fields in changed.values():
            ordered = tuple(sorted(fields))
            alike[ordered].append([record.pk, *(getattr(record, field.attname) for field in ordered)])
        for ordered, rows in alike.items():
            update_rows(ordered, rows)
        for model, records in new.items():
            insert_records(model, records)
            for record in records:
                record._state.adding, record._state.db = False, alias
        for field, pairs in links.items():
            if gone := [pair for pair, is_linked in pairs.items() if not is_linked]:
                delete_links(field, gone)
            if added := [pair for pair, is_linked in pairs.items() if is_linked]:
                copy_rows(*link_columns(field), added)


class _Ids:
    """Drawn in growing blocks, so that a small load leaves a small gap."""

    def __init__(self, model: type[Model]) -> None:
        self._model, self._size, self._used = model, 1, 0
        self._free: deque[int] = deque()

    def take(self) -> int:
        if not self._free:
            self._draw()
        self._used += 1
        return self._free.popleft()

    def restock(self) -> None:
        """With a few more than were taken since the last time."""
        while 4 * len(self._free) < 5 * self._used:
            self._draw()
        self._used = 0

    def _draw(self) -> None:
        self._free += new_ids(self._model, self._size)
        self._size = min((2 if self._size < 16 else 4) * self._size, _LARGEST_ID_BLOCK)
