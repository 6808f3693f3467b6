from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.db import connection, transaction
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.models import Model, QuerySet


def literal(text: object) -> str:
    return "'" + str(text).replace("'", "''") + "'"


def as_sql(rows: QuerySet[Model, object]) -> str:
    """A queryset, in no order and with its parameters written in."""
    return str(connection.ops.compose_sql(*rows.order_by().query.sql_with_params()))  # type: ignore[attr-defined]


def ask(query: str, *parameters: Any) -> Any:
    """The first value of the first row."""
    with connection.cursor() as cursor:
        cursor.execute(query, parameters or None)
        return cursor.fetchone()[0]


def rows_of(query: str, *parameters: Any) -> list[Any]:
    with connection.cursor() as cursor:
        cursor.execute(query, parameters or None)
        return list(cursor.fetchall())


class _ReadOnly(transaction.Atomic):
    pass


@contextmanager
def one_snapshot() -> Iterator[None]:
    """Read the catalogue as it stood at one moment, while archivists go on working."""
    if connection.in_atomic_block:
        with transaction.atomic():
            yield
        return
    with _ReadOnly(None, savepoint=True, durable=False):
        connection.cursor().execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
        yield


def may_have_written(database: BaseDatabaseWrapper) -> bool:
    """Whether a transaction is open that could hold writes of its own."""
    if database.in_atomic_block:
        return not isinstance(database.atomic_blocks[-1], _ReadOnly)
    return not database.get_autocommit()
