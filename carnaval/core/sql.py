from collections.abc import Iterator
from contextlib import contextmanager

from django.db import connection, transaction


def literal(text: object) -> str:
    return "'" + str(text).replace("'", "''") + "'"


@contextmanager
def one_snapshot() -> Iterator[None]:
    """Read the catalogue as it stood at one moment, while archivists go on working."""
    is_outermost = not connection.in_atomic_block
    with transaction.atomic():
        if is_outermost:
            connection.cursor().execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
        yield
