"""Used by released migrations: what it does must not change."""

from collections.abc import Mapping, Sequence
from typing import Any

from django.db.backends.base.schema import BaseDatabaseSchemaEditor


def insert_numbered(model: Any, rows: Sequence[Mapping[str, object]], editor: BaseDatabaseSchemaEditor) -> None:
    """Insert rows with ids from 1, the same in every archive, so that fixtures can refer to them."""
    for pk, values in enumerate(rows, start=1):
        model.objects.using(editor.connection.alias).create(pk=pk, **values)
    table = [model, *model._meta.get_parent_list()][-1]._meta.db_table
    editor.execute("SELECT setval(pg_get_serial_sequence(%s, 'id'), %s)", [table, len(rows)])
