import json
from contextlib import contextmanager
from io import StringIO

import pytest
from django.apps import apps
from django.conf import settings
from django.core.management import call_command
from django.db import connection

from carnaval.core.rules import Refusal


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


@contextmanager
def refused(code):
    with pytest.raises(Refusal) as caught:
        yield caught
    assert code in caught.value.codes, caught.value


def dump():
    output = StringIO()
    call_command("dumpdata", stdout=output)
    return json.loads(output.getvalue())


def error_codes(response):
    assert response.status_code == 400, response.content
    return {error["code"] for error in response.json()["errors"]}


def results(response):
    assert response.status_code == 200, response.content
    return response.json()["results"]


def labels(response):
    return [row["etiqueta"] for row in results(response)]
