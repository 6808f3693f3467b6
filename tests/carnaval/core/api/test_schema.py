"""The schema tells the truth about ordinary calls, and says enough about each of them."""

import json
from contextlib import contextmanager
from itertools import groupby

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import transaction
from jsonschema import Draft202012Validator

from carnaval.core.api import shapes
from carnaval.core.api.schema.records import is_record
from carnaval.web import reference
from carnaval.web.examples import NO_ID
from tests.carnaval.core.api.test_resources import VIEWS
from tests.conftest import client_of
from tests.support import error_codes, live_schema


def operations():
    return [(path, method, each) for path, own in live_schema()["paths"].items() for method, each in own.items()]


def with_nulls(node):
    """OpenAPI 3.0's `nullable`, as JSON Schema says it."""
    if not isinstance(node, dict):
        return node
    plain = {key: with_nulls(value) for key, value in node.items()}
    return {"anyOf": [plain, {"type": "null"}]} if node.get("nullable") is True else plain


@pytest.fixture(scope="module")
def components():
    return with_nulls(live_schema()["components"])


def check(value, described, components):
    if "$ref" in described:
        described = components["responses"][described["$ref"].rpartition("/")[2]]
    body = described["content"]["application/json"]["schema"]
    Draft202012Validator({**body, "components": components}).validate(value)


def test_every_operation_is_worded_and_in_an_area():
    schema = live_schema()
    grouped = [tag for area in schema["x-tagGroups"] for tag in area["tags"]]
    assert grouped == [tag["name"] for tag in schema["tags"] if tag["description"]]
    contests = ["actuaciones", "concursos", "eventos", "participaciones", "premios", "sesiones"]
    assert {"name": "Concursos y eventos", "tags": contests} in schema["x-tagGroups"]
    for path, method, operation in operations():
        assert operation.get("summary") and operation.get("description"), f"Give {method} {path} a docstring."
        assert operation["tags"][0] in grouped, path
        assert all(each.get("description") or each["$ref"] for each in operation["responses"].values()), path
        assert {"503", "507", *(() if method == "get" else ["411"])} <= operation["responses"].keys(), path
    assert schema["paths"]["/api/v1/letras/"]["get"]["summary"] == "Listar letras"
    assert schema["paths"]["/api/v1/prestamos/{id}/renovar/"]["post"]["summary"] == "Renueva el préstamo"


def test_a_list_offers_fields_only_if_it_takes_them(api):
    for path, method, operation in operations():
        offered = {each["name"] for each in operation.get("parameters", ()) if not each.get("deprecated")}
        if method == "get" and "{" not in path and "fields" in offered:
            assert api.get(path, {"fields": "id"}).status_code == 200, path


def test_only_private_fields_and_expansions_may_be_missing():
    records = {name: each for name, each in live_schema()["components"]["schemas"].items() if is_record(each)}
    assert {"Persona", "Letra", "Importacion"} <= records.keys()
    for name, record in records.items():
        optional = [field for key, field in record["properties"].items() if key not in record["required"]]
        assert all(field.get("x-privado") or field.get("x-expand") for field in optional), name
    assert "dni" not in records["Persona"]["required"]


def test_responses_meet_the_schema_with_every_relation_expanded(demo, api, visitor, editor, components):
    # Otherwise any expanded record would pass for a brief one.
    brief = {**components["schemas"]["Relacion"], "additionalProperties": False}
    strict = {**components, "schemas": {**components["schemas"], "Relacion": brief}}
    clients = (api, visitor, client_of(editor))
    for route, view in VIEWS.items():
        described = live_schema()["paths"][f"/api/v1/{route}/"]["get"]["responses"]
        for client in clients:
            response = client.get(f"/api/v1/{route}/")
            check(response.json(), described[str(response.status_code)], strict)
        names = ",".join(shapes.relations(view.serializer_class()))
        check(api.get(f"/api/v1/{route}/", {"expand": names, "page_size": 3}).json(), described["200"], strict)


def test_a_client_that_uses_fields_has_a_schema_of_its_own(demo, visitor):
    partial = visitor.get("/api/schema/", {"format": "json", "parcial": "true"}).json()
    answer = visitor.get("/api/v1/letras/", {"fields": "titulo,autor.alias", "expand": "autor"}).json()
    check(answer, partial["paths"]["/api/v1/letras/"]["get"]["responses"]["200"], with_nulls(partial["components"]))
    assert partial["components"]["schemas"]["LetraRequest"]["required"] == ["autor", "genero_letra", "obra"]
    assert visitor.get("/api/schema/", {"format": "json"}).json() == live_schema()
    assert error_codes(visitor.get("/api/schema/", {"format": "json", "parcial": "quizá"})) == {"invalid_choice"}


def test_the_schema_is_built_once_for_a_language(visitor, monkeypatch):
    first = visitor.get("/api/schema/", {"format": "json"})
    monkeypatch.setattr(reference, "SchemaGenerator", None)
    assert visitor.get("/api/schema/", {"format": "json", "lang": "xx"}).content == first.content
    assert first["Content-Type"] == "application/vnd.oai.openapi+json"


def test_the_examples_of_answers_meet_the_schema(components):
    for name, component in live_schema()["components"]["schemas"].items():
        if is_record(component) or name.startswith("Paginated"):
            validator = Draft202012Validator({"$ref": f"#/components/schemas/{name}", "components": components})
            validator.validate(component["example"])


def send_example(api, path, method, pk=None):
    """As «Try it out» does, once the reader has typed an id."""
    url = path.replace("{id}", str(pk))
    kind, sent = next(iter(live_schema()["paths"][path][method]["requestBody"]["content"].items()))
    assert "example" in sent, f"Give {method} {path} an example, in carnaval/web/examples.py."
    if kind == "multipart/form-data":
        file = SimpleUploadedFile("temas.csv", b"tema\nEl mar\n")
        return api.post(url, {**sent["example"], "fichero": file}, "multipart")
    body = json.dumps(sent["example"])
    assert len(body) < 200
    return api.generic(method, url, body.replace(f'"id": {NO_ID}', f'"id": {pk}'), "application/json")


@contextmanager
def undone():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


# The records of the demo that these examples suit. The others are tried on what their own route's example creates.
SUBJECTS = {"documentos/{id}/segmentos": 9, "documentos/{id}/documentos": 1, "participaciones/{id}/trasladar": 5}
CREATED_BY = {"documentos": "eventos/{id}/documentos/nuevo", "ficheros": "ficheros"}


def test_every_example_of_a_request_is_accepted(demo, api, components, settings):
    settings.EMAIL_HOST = "correo.example"

    def attempt(path, method, operation, pk):
        response = send_example(api, path, method, SUBJECTS.get("/".join(path.split("/")[3:6]), pk))
        assert response.status_code in (200, 201, 202), (method, path, response.json())
        if response["Content-Type"] == "application/json":
            body, described = response.json(), operation["responses"][str(response.status_code)]
            check(body, described, components)
            if response.status_code != 200 and isinstance(body, dict):
                assert {"ETag", "Location"} <= described["headers"].keys()
                found = api.get(response["Location"])
                assert (found.json()["etiqueta"], found["ETag"]) == (body["etiqueta"], response["ETag"])

    with_body = [each for each in operations() if "requestBody" in each[2]]
    for route, group in groupby(with_body, lambda each: each[0].split("/")[3]):
        edits = []
        for path, method, operation in group:
            if "{id}" in path or method != "post":
                edits.append((path, method, operation))
                continue
            with undone():
                attempt(path, method, operation, None)
        with undone():
            creator = f"/api/v1/{CREATED_BY.get(route, f'{route}/nuevo')}/"
            pk = edits and send_example(api, creator, "post", 5).json()["id"]
            for edit in edits:
                with undone():
                    attempt(*edit, pk)


def test_an_example_for_a_list_changes_nothing_until_it_is_given_an_id(demo, api):
    assert error_codes(send_example(api, "/api/v1/personas/", "patch", NO_ID)) == {"does_not_exist"}


def test_one_record_is_created_alike_by_both_routes(demo, api, visitor):
    for url, name in (("/api/v1/temas/", "Uno"), ("/api/v1/temas/nuevo/", "Otro")):
        assert visitor.post(url, {"nombre": name}).status_code == 401
        made = api.post(url, {"nombre": name})
        assert (made.status_code, made["Location"]) == (201, f"/api/v1/temas/{made.json()['id']}/")
    assert "Location" not in api.post("/api/v1/temas/", [{"nombre": "Tercero"}])
    assert error_codes(api.post("/api/v1/temas/nuevo/", [{"nombre": "Cuarto"}])) == {"invalid"}
    assert api.post("/api/v1/letras/999/documentos/nuevo/", {}).status_code == 404
