"""Every operation of the schema gets a plain request, and each handler gets generated ones, valid and not."""

import os
import re
from functools import cache

import pytest
import schemathesis
from django.core import signals
from django.core.wsgi import get_wsgi_application
from django.db import close_old_connections, transaction
from django.urls import resolve
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from schemathesis import GenerationMode
from schemathesis.specs.openapi import checks

from carnaval.acceso.models import Token
from carnaval.core.api.schema.records import with_optional_fields
from carnaval.urls import router
from tests.carnaval.core.api.test_resources import NEW
from tests.support import effort, live_schema, one_of_each


@cache
def partial_schema():
    return schemathesis.openapi.from_dict(with_optional_fields(live_schema()))


def body_conformance(context, response, case):
    """To the schema a download is bytes, even if they are JSON-LD."""
    if "fields" in (case.query or ()):
        partial_schema()[case.path][case.method].validate_response(response, case=case)
    elif "content-disposition" not in response.headers:
        checks.response_schema_conformance(context, response, case)


CHECKS = [
    schemathesis.checks.not_a_server_error,
    checks.status_code_conformance,
    checks.content_type_conformance,
    body_conformance,
]
# Its client for WSGI asks for gzip, and cannot read it.
PLAIN = {"Accept-Encoding": "identity"}
EXAMPLES = int(os.environ.get("CARNAVAL_TEST_EXAMPLES", effort(2, 20)))
ROUTES = sorted(["exportar", *(route for route, _view, _name in router.registry)])


@pytest.fixture(scope="module")
def schema():
    found = schemathesis.openapi.from_dict(live_schema())
    found.app = get_wsgi_application()
    return found


@pytest.fixture(autouse=True)
def _keep_the_tests_transaction(settings):
    settings.ALLOWED_HOSTS = ["localhost"]
    for signal in (signals.request_started, signals.request_finished):
        signal.disconnect(close_old_connections)
    yield
    for signal in (signals.request_started, signals.request_finished):
        signal.connect(close_old_connections)


def test_the_routes_cover_the_schema(schema):
    assert {path.split("/")[3] for path in schema.raw_schema["paths"]} == set(ROUTES)


def handler_of(operation):
    """Most routes share theirs."""
    view = resolve(re.sub("{.*?}", "1", operation.path)).func
    return getattr(view.cls, view.actions[operation.method]).__qualname__


@pytest.fixture(scope="module")
def operations(schema):
    return [result.ok() for result in schema.get_all_operations()]


@pytest.fixture(scope="module")
def generated(operations):
    """A lyric has every sort of field, and takes far less to generate than a document."""
    lyrics_first = sorted(operations, key=lambda operation: not operation.path.startswith("/api/v1/letras/"))
    return {operation.label for operation in one_of_each(lyrics_first, handler_of)}


def plain_case(operation, route, pk):
    """One that should succeed, for the operations that every record has."""
    rest, values = operation.path.split("/", 4)[4], {}
    if operation.body and "application/json" in {body.media_type for body in operation.body}:
        record = NEW.get(route, {}) if operation.method == "post" else {}
        is_bulk = not rest and operation.method != "post"
        values = {"body": [{"id": pk}] if is_bulk else record, "media_type": "application/json"}
    return operation.Case(path_parameters=dict.fromkeys(re.findall("{(.*?)}", rest), pk), **values)


@pytest.mark.parametrize("route", ROUTES)
def test_no_server_error_and_no_answer_outside_the_schema(operations, generated, demo, admin_user, route):
    headers = {**PLAIN, "Authorization": f"Bearer {Token.issue(admin_user)}"}
    model = next((getattr(view, "model", None) for name, view, _basename in router.registry if name == route), None)
    ids = list(model.objects.order_by("pk").values_list("pk", flat=True)) if model else []
    own = [operation for operation in operations if operation.path.startswith(f"/api/v1/{route}/")]
    statuses = set()

    def send(case, **options):
        with transaction.atomic():
            statuses.add(case.call_and_validate(headers=headers, checks=CHECKS, **options).status_code)
            transaction.set_rollback(True)

    send(plain_case(own[0], route, 1), params={"nombre_mal": "x"})
    for operation in own:
        send(plain_case(operation, route, ids[-1] if ids else 1))
        can_be_wrong = bool(list(operation.iter_parameters()) or operation.body)
        modes = GenerationMode if can_be_wrong else [GenerationMode.POSITIVE]
        for mode in modes if operation.label in generated else ():

            @settings(max_examples=EXAMPLES, suppress_health_check=list(HealthCheck), phases=[Phase.generate])
            @given(case=operation.as_strategy(generation_mode=mode), stored=st.sampled_from([*ids[:3], None]))
            def send_generated(case, stored):
                # A random id would nearly always stop at a 404.
                if stored and case.path_parameters:
                    case.path_parameters["id"] = stored
                send(case)

            send_generated()
    assert 400 in statuses
    assert statuses & {200, 201} or route in ("fondos", "importaciones")


def test_an_answer_cut_down_with_fields_is_in_the_partial_schema(schema, demo):
    case = schema["/api/v1/letras/"]["GET"].Case(query={"fields": "titulo"})
    assert case.call_and_validate(headers=PLAIN, checks=CHECKS).json()["results"][0].keys() == {"titulo"}


def test_a_range_past_the_end_is_in_the_schema(schema, demo, admin_user):
    headers = {**PLAIN, "Authorization": f"Bearer {Token.issue(admin_user)}", "Range": "bytes=999999999-"}
    case = schema["/api/v1/ficheros/{id}/contenido/"]["GET"].Case(path_parameters={"id": 1})
    assert case.call_and_validate(headers=headers, checks=CHECKS).status_code == 416
