"""Brings the database up to date the first time that a command connects to it."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from django.apps import apps
from django.core.management import call_command
from django.core.management.sql import emit_post_migrate_signal
from django.db import InterfaceError, OperationalError, ProgrammingError, transaction
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.backends.signals import connection_created
from django.db.migrations.executor import MigrationExecutor

from carnaval.core.cache import token
from carnaval.core.integrity import triggers
from carnaval.home import SetupError
from carnaval.postgres import blank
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
            if _is_behind(executor) or not triggers.are_current(connection):
                print("Preparando la base de datos…", file=sys.stderr, flush=True)
                _prepare(executor)
            token.rearm(connection)
        except ProgrammingError as error:
            raise SetupError(f"No se pudo preparar la base de datos: {error}") from error


def _is_behind(executor: MigrationExecutor) -> bool:
    return bool(executor.migration_plan(executor.loader.graph.leaf_nodes()))


def _prepare(executor: MigrationExecutor) -> None:
    if blank.is_wanted(connection := executor.connection):
        # In one transaction, so a first start that is cut short leaves the database empty.
        with transaction.atomic(using=connection.alias):
            blank.play(executor)
            if not _is_behind(executor):
                # All that `migrate` would still do, without building the models again.
                emit_post_migrate_signal(verbosity=0, interactive=False, db=connection.alias, apps=apps, plan=[])
                return
    call_command("migrate", verbosity=0, interactive=False, skip_checks=True)
