import gzip
import json
import os
import re
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache
from io import StringIO
from itertools import product
from pathlib import Path

import pytest
from django.apps import apps
from django.conf import settings
from django.core.management import call_command
from django.db import connection

from carnaval.core.db import statements
from carnaval.core.records.catalogue import catalogue_models
from carnaval.core.rules import Refusal
from carnaval.core.visibility import stored
from consulta.index import functions as index
from intercambio.standards.oai import ledger
from medios.processing import jobs
from tools import schema

DERIVED_TABLES = (stored.TABLE, *index.TABLES, ledger.TABLE)
live_schema = cache(schema.live)


@cache
def released_schema():
    return json.loads(gzip.decompress((Path(__file__).parent / "tools/released-openapi.json.gz").read_bytes()))


def effort(short, long):
    """How much a test tries: a little in every run, and much under `make soak`."""
    return long if os.environ.get("CARNAVAL_TEST_SOAK") else short


def one_of_each(cases, path):
    """The first case that takes each path through the code, or all of them in a soak."""
    cases, first = list(cases), {}
    for case in cases:
        first.setdefault(path(case), case)
    return effort(list(first.values()), cases)


def each_once(*choices):
    """Enough combinations to try each value, or all of them in a soak."""
    few = [tuple(values[turn % len(values)] for values in choices) for turn in range(max(map(len, choices)))]
    return effort(few, list(product(*choices)))


def catalogue_tables():
    configs = map(apps.get_app_config, settings.CATALOGUE_APPS)
    return sorted({model._meta.db_table for each in configs for model in each.get_models(include_auto_created=True)})


@contextmanager
def triggers_off():
    with connection.cursor() as cursor:
        cursor.execute("SET LOCAL session_replication_role = replica")
        yield
        cursor.execute("SET LOCAL session_replication_role = DEFAULT")


def run_media_jobs():
    """A commit would have queued them."""
    sql("SELECT carnaval_media_queue(true)")
    while jobs.run_next():
        pass


def sql(statement, *parameters):
    with connection.cursor() as cursor:
        cursor.execute(statement, parameters or None)
        return cursor.fetchall() if cursor.description else None


def as_written(query):
    """With each prepared statement's own SQL in place of the EXECUTE that names it."""
    texts = {name: each.text for each, name in statements._names.get(connection.connection, {}).items()}
    return re.sub(r"EXECUTE (\w+)", lambda found: texts.get(found[1], found[0]), query)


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


@cache
def _every_row():
    """A link is its two ends, as in a dump."""
    records = catalogue_models()
    links = [field.remote_field.through for model in records for field in model._meta.local_many_to_many]
    return " UNION ALL ".join(
        f"SELECT '{model._meta.label_lower}' model, to_jsonb(t){row} fields FROM {model._meta.db_table} t"
        for models, row in ((records, ""), (links, " - 'id'"))
        for model in models
    )


def snapshot(*ignored):
    """Every row of the catalogue but those of some models, to compare with a later one. Much quicker than a dump."""
    return [row for row in sql(f"SELECT * FROM ({_every_row()}) t ORDER BY 1, 2") if row[0] not in ignored]


def steady_text(content):
    """Without a form's random tokens and the time of the answer, which may hold any digits."""
    return re.sub(r'(?<=")[A-Za-z0-9]{64}(?=")|<responseDate>[^<]*', "", content.decode(errors="replace"))


def is_from_cache(response):
    return response.status_code in (200, 304) and response.wsgi_request.resolver_match is None


def error_codes(response):
    assert response.status_code == 400, response.content
    return {error["code"] for error in response.json()["errors"]}


def results(response):
    assert response.status_code == 200, response.content
    return response.json()["results"]


def labels(response):
    return [row["etiqueta"] for row in results(response)]
