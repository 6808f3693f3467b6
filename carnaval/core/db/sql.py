from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.db import connection, transaction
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


@contextmanager
def one_snapshot() -> Iterator[None]:
    """Read the catalogue as it stood at one moment, while archivists go on working."""
    is_outermost = not connection.in_atomic_block
    with transaction.atomic():
        if is_outermost:
            connection.cursor().execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
        yield
