"""SQL that each session prepares when it first runs it.

By PREPARE and EXECUTE, since psycopg prepares only with its own binding of parameters, which Django leaves off.
"""

from collections.abc import Collection
from itertools import count
from typing import Generic, NamedTuple, TypeVar
from weakref import WeakKeyDictionary

from django.db import DEFAULT_DB_ALIAS, connections
from psycopg import sql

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
        connection = connections[DEFAULT_DB_ALIAS]
        with connection.cursor() as cursor:
            known = _names.setdefault(connection.connection, {})
            first = ""
            if (name := known.get(self)) is None:
                name = f"carnaval_{next(_numbers)}"
                first = f"PREPARE {name} {_listed(self.types)} AS {self.text};"
                if len(known) >= MAX_PREPARED:
                    first = f"DEALLOCATE {known.pop(next(iter(known)))};{first}"
            try:
                cursor.execute(f"{first}EXECUTE {name} {_listed([*map(_literal, values)])}")
            finally:
                # If it fails it stays forgotten: after a migration, it may have to be prepared again.
                known.pop(self, None)
            known[self] = name
            while cursor.nextset():
                pass
            return list(cursor.fetchall())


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
        return sql.quote(value)
    if all(type(each) is int and abs(each) <= _LARGEST for each in value):
        return f"'{{{','.join(map(str, value))}}}'"
    return f"ARRAY[{', '.join(map(_literal, value))}]::{type_of(value)}"
