import json
import os
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from io import StringIO

import pytest
from django.apps import apps
from django.conf import settings
from django.core.management import call_command
from django.db import connection, transaction

from carnaval.core.rules import Refusal
from consulta.index import functions as index
from intercambio.standards.oai import ledger
from medios.processing import jobs

DERIVED_TABLES = (*index.TABLES, ledger.TABLE)


def effort(short, long):
    """How much a test marked `soak` tries: a little in every run, and much under `make soak`."""
    return long if os.environ.get("CARNAVAL_TEST_SOAK") else short


def catalogue_tables():
    return sorted(
        {
            model._meta.db_table
            for label in settings.CATALOGUE_APPS
            for model in apps.get_app_config(label).get_models(include_auto_created=True)
        }
    )


@contextmanager
def triggers_off():
    with connection.cursor() as cursor:
        cursor.execute("SET LOCAL session_replication_role = replica")
        yield
        cursor.execute("SET LOCAL session_replication_role = DEFAULT")


def copy_demo_in():
    """The demo archive in place of whatever is stored, with no history."""
    with transaction.atomic(), triggers_off(), connection.cursor() as cursor:
        tables = [*catalogue_tables(), *DERIVED_TABLES]
        cursor.execute("".join(f"DELETE FROM {name}; INSERT INTO {name} TABLE demo.{name};" for name in tables))
        cursor.execute("DELETE FROM historial_cambio; DELETE FROM historial_operacion")
        cursor.execute(
            "SELECT setval(oid, 1000) FROM pg_class "
            "WHERE relkind = 'S' AND relname ~ '^(entidades|archivo|eventos|obras|medios|prestamos|consulta)_'"
        )


def run_media_jobs():
    """A commit would have queued them."""
    sql("SELECT carnaval_media_queue(true)")
    while jobs.run_next():
        pass


def sql(statement, *parameters):
    with connection.cursor() as cursor:
        cursor.execute(statement, parameters or None)
        return cursor.fetchall() if cursor.description else None


def in_threads(*jobs):
    def run(job):
        try:
            return job()
        finally:
            connection.close()

    with ThreadPoolExecutor(len(jobs)) as pool:
        return list(pool.map(run, jobs))


@contextmanager
def refused(code):
    with pytest.raises(Refusal) as caught:
        yield caught
    assert code in caught.value.codes, caught.value


def dump():
    output = StringIO()
    call_command("dumpdata", stdout=output)
    return json.loads(output.getvalue())


def fingerprint():
    """Differs if any row does. Much quicker than a dump."""
    rows = " UNION ALL ".join(f"SELECT t::text FROM {table} t" for table in catalogue_tables())
    return sql(f"SELECT md5(string_agg(t, '' ORDER BY t)) FROM ({rows}) every_row")


def error_codes(response):
    assert response.status_code == 400, response.content
    return {error["code"] for error in response.json()["errors"]}


def results(response):
    assert response.status_code == 200, response.content
    return response.json()["results"]


def labels(response):
    return [row["etiqueta"] for row in results(response)]
