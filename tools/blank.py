"""Records the SQL that the migrations run on an empty embedded database, for new data folders: `make blank`."""

from collections.abc import Callable, Mapping, Sequence

import django
from django.db import connection
from django.db.migrations import Migration
from django.db.migrations.executor import MigrationExecutor
from psycopg import ClientCursor

from carnaval.postgres import blank

_PREFACE = "-- Written by `make blank`, from the migrations. Do not edit it.\n"
_Params = Sequence[object] | Mapping[str, object] | None


def record() -> str:
    parts = [_PREFACE]

    def begin(action: str, migration: Migration | None = None, fake: bool | None = False) -> None:
        if action == "apply_start" and migration:
            assert migration.atomic, f"{migration} cannot share a transaction."
            parts.append(f"\n{blank.heading(migration)}")

    def note(execute: Callable[..., object], sql: str, params: _Params, many: bool, context: object) -> object:
        assert not many
        if _changes_something(sql):
            parts.append(f"{ClientCursor(connection.connection).mogrify(sql, params).strip().removesuffix(';')};\n")
        return execute(sql, params, many, context)

    assert blank.is_wanted(connection), "It needs a new data folder, and no DATABASE_URL."
    executor = MigrationExecutor(connection, begin)
    with connection.execute_wrapper(note):
        executor.migrate(executor.loader.graph.leaf_nodes())
    return "".join(parts)


def _changes_something(sql: str) -> bool:
    is_question = sql.split()[0] == "SELECT" and "FROM" in sql.split()
    return not (is_question or "django_migrations" in sql or sql.startswith(("SAVEPOINT", "RELEASE")))


if __name__ == "__main__":
    django.setup()
    blank.RECORDING.write_text(record(), encoding="utf-8", newline="\n")
