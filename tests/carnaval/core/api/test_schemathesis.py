"""Generated requests, valid and not, to every operation of the schema."""

import json
import os

import pytest
import schemathesis
from django.core import signals
from django.core.wsgi import get_wsgi_application
from django.db import close_old_connections, transaction
from drf_spectacular.generators import SchemaGenerator
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from schemathesis import GenerationMode
from schemathesis.specs.openapi import checks

from carnaval.acceso.models import Token
from carnaval.urls import router

CHECKS = [
    schemathesis.checks.not_a_server_error,
    checks.status_code_conformance,
    checks.content_type_conformance,
    checks.response_schema_conformance,
]
EXAMPLES = int(os.environ.get("CARNAVAL_TEST_EXAMPLES", "3"))
ROUTES = sorted(["exportar", *(route for route, _view, _name in router.registry)])


@pytest.fixture(scope="module")
def schema():
    found = schemathesis.openapi.from_dict(
        json.loads(json.dumps(SchemaGenerator().get_schema(public=True), default=str))
    )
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


@pytest.mark.parametrize("route", ROUTES)
def test_no_server_error_and_no_answer_outside_the_schema(schema, demo, admin_user, route):
    headers = {"Authorization": f"Bearer {Token.issue(admin_user)}"}
    model = next((getattr(view, "model", None) for name, view, _basename in router.registry if name == route), None)
    ids = list(model.objects.order_by("pk").values_list("pk", flat=True)) if model else []
    statuses = set()
    for result in schema.include(path_regex=f"^/api/v1/{route}/").get_all_operations():
        operation = result.ok()
        can_be_wrong = bool(list(operation.iter_parameters()) or operation.body)
        for mode in GenerationMode if can_be_wrong else [GenerationMode.POSITIVE]:

            @settings(max_examples=EXAMPLES, suppress_health_check=list(HealthCheck), phases=[Phase.generate])
            @given(case=operation.as_strategy(generation_mode=mode), stored=st.sampled_from([*ids[:3], None]))
            def send(case, stored):
                # A random id would nearly always stop at a 404.
                if stored and case.path_parameters:
                    case.path_parameters["id"] = stored
                with transaction.atomic():
                    statuses.add(case.call_and_validate(headers=headers, checks=CHECKS).status_code)
                    transaction.set_rollback(True)

            send()
    assert 400 in statuses
    assert statuses & {200, 201} or route in ("fondos", "importaciones")
