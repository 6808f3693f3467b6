"""Brings the database up to date the first time that a command connects to it."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from django.core.management import call_command
from django.db import InterfaceError, OperationalError, ProgrammingError
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.backends.signals import connection_created
from django.db.migrations.executor import MigrationExecutor

from carnaval.core.integrity import triggers
from carnaval.home import SetupError
from carnaval.postgres.waiting import announced

_LOCK = "hashtext('carnaval.upgrade')"


def on_first_connection() -> None:
    connection_created.connect(_upgrade)


@contextmanager
def alone(connection: BaseDatabaseWrapper) -> Iterator[None]:
    """Commands that start meanwhile wait, and find the schema finished."""
    with announced(lambda: "Esperando a otra orden, que está preparando o restaurando la base de datos…"):
        connection.cursor().execute(f"SELECT pg_advisory_lock({_LOCK})")
    try:
        yield
    finally:
        # A lost connection has released it.
        with suppress(OperationalError, InterfaceError):
            connection.cursor().execute(f"SELECT pg_advisory_unlock({_LOCK})")


def refuse_newer(executor: MigrationExecutor) -> None:
    """An app that this release lacks may be another program's."""
    loader = executor.loader
    if any(key not in loader.graph.nodes and key[0] in loader.migrated_apps for key in loader.applied_migrations):
        raise SetupError(
            "Esta base de datos es de una versión más reciente de Carnaval, y no se ha tocado. Actualice el programa."
        )


def _upgrade(connection: BaseDatabaseWrapper, **kwargs: object) -> None:
    connection_created.disconnect(_upgrade)
    with alone(connection):
        try:
            refuse_newer(executor := MigrationExecutor(connection))
            if executor.migration_plan(executor.loader.graph.leaf_nodes()) or not triggers.are_current(connection):
                print("Preparando la base de datos…", file=sys.stderr, flush=True)
                call_command("migrate", verbosity=0, interactive=False, skip_checks=True)
        except ProgrammingError as error:
            raise SetupError(f"No se pudo preparar la base de datos: {error}") from error
