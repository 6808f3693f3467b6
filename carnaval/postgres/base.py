from collections.abc import Iterable
from contextlib import nullcontext
from functools import partial
from typing import Any

import psycopg
from django.conf import settings
from django.db.backends.base.base import NO_DB_ALIAS
from django.db.backends.postgresql import base, operations
from django.db.backends.postgresql.client import DatabaseClient

from carnaval.home import SetupError
from carnaval.postgres import client, embedded, pooler

_OLDEST_SERVER = 150000


class DatabaseOperations(operations.DatabaseOperations):
    def execute_sql_flush(self, sql_list: Iterable[str]) -> None:
        """`flush` empties every table at once, which is the one use of TRUNCATE that the rules allow."""
        super().execute_sql_flush(["SET LOCAL carnaval.flushing = on", *sql_list, "SET LOCAL carnaval.flushing = off"])


class _Shell(DatabaseClient):
    def runshell(self, parameters: Iterable[str]) -> None:
        with client.without_pg_variables() if self.connection.settings_dict.get("EMBEDDED") else nullcontext():
            super().runshell(parameters)


class DatabaseWrapper(base.DatabaseWrapper):
    client_class = _Shell
    ops_class = DatabaseOperations

    def get_connection_params(self) -> dict[str, Any]:
        if self.settings_dict.get("EMBEDDED"):
            # At every new connection, so that a server that was killed is started again.
            self.settings_dict.update(embedded.attach(settings.CARNAVAL_HOME))
        return super().get_connection_params()

    def get_new_connection(self, conn_params: dict[str, Any]) -> psycopg.Connection[Any]:
        is_embedded = self.settings_dict.get("EMBEDDED")
        with client.without_pg_variables() if is_embedded else nullcontext():
            connection: psycopg.Connection[Any] = super().get_new_connection(conn_params)
        try:
            if not is_embedded:
                pooler.refuse_shared_sessions(connection, partial(psycopg.connect, **conn_params))
            # Django asks for the server's own database, which may be in any encoding, only to create others.
            if self.alias != NO_DB_ALIAS:
                _refuse_unfit(connection.info)
        except BaseException:
            connection.close()
            raise
        return connection

    def init_connection_state(self) -> None:
        super().init_connection_state()
        if not self.settings_dict.get("EMBEDDED"):
            # The text functions' high cost would have small queries compiled, which takes longer than running them.
            self.connection.execute("SET jit = off")
            if not self.get_autocommit():
                self.connection.commit()


def _refuse_unfit(info: psycopg.ConnectionInfo) -> None:
    if info.server_version < _OLDEST_SERVER or info.parameter_status("server_encoding") != "UTF8":
        found = f"{info.parameter_status('server_version')}, en {info.parameter_status('server_encoding')}"
        raise SetupError(f"Hace falta PostgreSQL 15 o posterior con una base en UTF8. Este es {found}.")
