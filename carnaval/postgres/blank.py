"""Fills a new data folder's database with the SQL that the migrations ran when `make blank` recorded them.

Replaying them takes Django seconds, nearly all spent building each step's models.
"""

import hashlib
import inspect
import re
from itertools import takewhile
from pathlib import Path

from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.migrations import Migration
from django.db.migrations.executor import MigrationExecutor

RECORDING = Path(__file__).with_suffix(".sql")


def heading(migration: Migration) -> str:
    """What goes before a migration's SQL. It no longer matches once the migration has been edited."""
    source = Path(inspect.getfile(type(migration))).read_text(encoding="utf-8")
    return f"-- Migration {migration} {hashlib.sha256(source.encode()).hexdigest()[:16]}\n"


def recorded(executor: MigrationExecutor) -> list[tuple[Migration, str]]:
    """Each migration with its SQL, in order, up to the first that is not as it was recorded."""
    known = {heading(each): each for each in executor.loader.disk_migrations.values()}
    _preface, *parts = re.split(r"^(-- Migration .+\n)", RECORDING.read_text(encoding="utf-8"), flags=re.MULTILINE)
    sections = zip(parts[::2], parts[1::2], strict=True)
    return [(known[title], sql) for title, sql in takewhile(lambda section: section[0] in known, sections)]


def is_wanted(connection: BaseDatabaseWrapper) -> bool:
    """It was recorded on the embedded server. On another, a migration may find other extensions, and do otherwise."""
    return bool(connection.settings_dict.get("EMBEDDED")) and not connection.introspection.table_names()


def play(executor: MigrationExecutor) -> None:
    """Call it inside a transaction. Migrations that were not recorded are left for `migrate`."""
    sections, rows = recorded(executor), executor.recorder.migration_qs
    executor.recorder.ensure_schema()
    for _migration, sql in sections:
        # A table cannot be altered while checks of its rows are waiting for the commit.
        executor.connection.cursor().execute(f"{sql}SET CONSTRAINTS ALL IMMEDIATE; SET CONSTRAINTS ALL DEFERRED")
    rows.bulk_create(rows.model(app=each.app_label, name=each.name) for each, _sql in sections)
    executor.loader.build_graph()
