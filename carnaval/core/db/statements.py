"""SQL that each session prepares when it first runs it.

By PREPARE and EXECUTE, since psycopg prepares only with its own binding of parameters, which Django leaves off.
"""

from collections.abc import Collection, Sequence
from itertools import count, islice
from typing import Generic, NamedTuple, TypeVar
from weakref import WeakKeyDictionary

from django.db import DEFAULT_DB_ALIAS, connections
from psycopg import sql

from carnaval.core.db.sql import literal

Value = int | str | Collection[int | str] | None
_Row = TypeVar("_Row", covariant=True)

# Each takes some 100 kB of the session's memory. The main pages of the catalogue, the API and the admin need 220.
MAX_PREPARED = 250
_LARGEST = 2**63 - 1

_numbers = count(1)
# The names that each session knows, the least recently used first.
_names: WeakKeyDictionary[object, dict["Statement[object]", str]] = WeakKeyDictionary()


def type_of(value: Value) -> str:
    if isinstance(value, bool):
        return "boolean"
    if value is None or isinstance(value, int):
        return "bigint"
    if isinstance(value, str):
        return "text"
    return "text[]" if isinstance(next(iter(value), None), str) else "bigint[]"


class Statement(NamedTuple, Generic[_Row]):
    # With $1, $2 and so on.
    text: str
    types: tuple[str, ...] = ()

    def run(self, *values: Value) -> list[_Row]:
        return run_together([(self, values)])[0]


def run_together(calls: Sequence[tuple[Statement[_Row], Sequence[Value]]]) -> list[list[_Row]]:
    """The rows of each statement, in one round trip."""
    connection = connections[DEFAULT_DB_ALIAS]
    with connection.cursor() as cursor:
        known, first = _names.setdefault(connection.connection, {}), list[str]()
        used: dict[Statement[object], str] = {}
        for statement in dict.fromkeys(statement for statement, _values in calls):
            if (name := known.get(statement)) is None:
                name = f"carnaval_{next(_numbers)}"
                first.append(f"PREPARE {name} {_listed(statement.types)} AS {statement.text}")
            used[statement] = name
        idle = (each for each in known if each not in used)
        for oldest in list(islice(idle, max(len(known) + len(first) - MAX_PREPARED, 0))) if first else ():
            first.append(f"DEALLOCATE {known.pop(oldest)}")
        runs = (f"EXECUTE {used[statement]} {_listed([*map(_literal, values)])}" for statement, values in calls)
        try:
            cursor.execute(";".join([*first, *runs]))
        finally:
            # If it fails they stay forgotten: after a migration, one may have to be prepared again.
            for each in used:
                known.pop(each, None)
        known.update(used)
        results, found = cursor.cursor, []
        for position in range(len(first) + len(calls)):
            if position >= len(first):
                found.append(results.fetchall())
            results.nextset()
        return found


def quoted(text: str) -> str:
    """As `sql.quote`, which is ten times as slow."""
    return literal(text) if text.isprintable() and "\\" not in text else sql.quote(text)


def _listed(items: Collection[str]) -> str:
    return f"({', '.join(items)})" if items else ""


def _literal(value: Value) -> str:
    if value is None:
        return "NULL"
    if isinstance(value, bool):
        return str(value)
    if isinstance(value, int):
        # As in Django's filters, a number that no column could hold matches nothing.
        return str(int(value)) if abs(value) <= _LARGEST else "NULL"
    if isinstance(value, str):
        return quoted(value)
    if all(type(each) is int and abs(each) <= _LARGEST for each in value):
        return f"'{{{','.join(map(str, value))}}}'"
    return f"ARRAY[{', '.join(map(_literal, value))}]::{type_of(value)}"
