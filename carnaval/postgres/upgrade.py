"""Brings the database up to date the first time that a command connects to it."""

import sys
from typing import Any

from django.core.management import call_command
from django.db import ProgrammingError
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.backends.signals import connection_created
from django.db.migrations.executor import MigrationExecutor

from carnaval.core import triggers
from carnaval.home import SetupError

_LOCK = "hashtext('carnaval.upgrade')"


def on_first_connection() -> None:
    connection_created.connect(_upgrade)


def _upgrade(connection: BaseDatabaseWrapper, **kwargs: Any) -> None:
    connection_created.disconnect(_upgrade)
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT pg_advisory_lock({_LOCK})")
        try:
            if _is_behind(connection):
                print("Preparando la base de datos…", file=sys.stderr, flush=True)
                call_command("migrate", verbosity=0, interactive=False, skip_checks=True)
        except ProgrammingError as error:
            raise SetupError(f"No se pudo preparar la base de datos: {error}") from error
        finally:
            cursor.execute(f"SELECT pg_advisory_unlock({_LOCK})")


def _is_behind(connection: BaseDatabaseWrapper) -> bool:
    executor = MigrationExecutor(connection)
    loader = executor.loader
    unknown = [key for key in loader.applied_migrations if key not in loader.graph.nodes]
    if any(app in loader.migrated_apps for app, _name in unknown):
        raise SetupError("Esta base de datos es de una versión más reciente de Carnaval. Actualice el programa.")
    return bool(executor.migration_plan(loader.graph.leaf_nodes())) or not triggers.are_current(connection)
