"""The API still serves a client that was written for the committed schema."""

from copy import deepcopy

import pytest

from tests.support import live_schema, released_schema
from tools import schema
from tools.compatibility import breaks


def test_nothing_breaks_the_committed_schema():
    live = live_schema()
    found = breaks(schema.read(), live)
    assert not found, "\n".join(found)
    # The docstrings of base classes are for maintainers, and say nothing about a route or a record.
    assert "Subclasses" not in live["paths"]["/api/v1/letras/"]["get"]["description"]
    assert "description" not in live["components"]["schemas"]["Letra"]


def test_nothing_breaks_the_released_schema():
    assert breaks(released_schema(), live_schema()) == []
    assert released_schema()["components"]["schemas"].keys() <= live_schema()["components"]["schemas"].keys()


def test_a_break_inside_an_expanded_record_is_found_among_records_that_all_lead_to_one_another():
    whole = schema.read()
    found = breaks(whole, changed(("components", "schemas", "Premio", "properties", "puesto"), GONE, whole))
    assert "GET /api/v1/premios/{id}/ 200 body.puesto: field removed" in found
    assert all(line.endswith(".puesto: field removed") for line in found)


def ref(name):
    return {"$ref": f"#/components/schemas/{name}"}


def body(content):
    return {"content": {"application/json": {"schema": content}}}


SMALL = {
    "paths": {
        "/a/": {
            "post": {
                "operationId": "create",
                "security": [{"token": []}, {}],
                "parameters": [{"in": "query", "name": "q", "schema": {"type": "string", "maxLength": 9}}],
                "requestBody": body(ref("In")),
                "responses": {"201": {**body(ref("Out")), "headers": {"ETag": {}}}, "404": {}},
            },
        },
    },
    "components": {
        "schemas": {
            "In": {
                "type": "object",
                "properties": {
                    "name": {"type": "string"},
                    "year": {"type": "integer", "minimum": 0, "nullable": True},
                    "genre": {"oneOf": [ref("Genre"), {"enum": [""]}]},
                    "links": {"type": "array", "items": {"oneOf": [{"type": "integer"}, {"type": "string"}]}},
                },
                "required": ["name"],
            },
            "Out": {
                "type": "object",
                "properties": {
                    "id": {"type": "integer"},
                    "day": {"type": "string", "format": "date", "nullable": True},
                    "genre": {"allOf": [ref("Genre")]},
                    "totals": {"type": "object", "additionalProperties": {"type": "integer"}},
                },
                "required": ["id"],
            },
            "Genre": {"type": "string", "enum": ["tango", "cuple"]},
        },
    },
}
POST = ("paths", "/a/", "post")
QUERY, CREATED = (*POST, "parameters", 0), (*POST, "responses", "201")
IN, OUT, GENRE = (("components", "schemas", name) for name in ("In", "Out", "Genre"))
SENT, READ = (*IN, "properties"), (*OUT, "properties")
GONE = object()


def changed(where, value, original=SMALL):
    node = document = deepcopy(original)
    for step in where[:-1]:
        node = node[step]
    if value is GONE:
        del node[where[-1]]
    else:
        node[where[-1]] = value
    return document


BREAKS = {
    "/a/: path removed": (POST[:2], GONE),
    ": operation removed": (POST, GONE),
    ": operationId changed from create to add": ((*POST, "operationId"), "add"),
    ": anonymous access removed": ((*POST, "security", 1), GONE),
    " query q: parameter removed": ((*QUERY, "in"), "header"),
    " query q: now required": ((*QUERY, "required"), True),
    " query q: type changed from string to integer": ((*QUERY, "schema", "type"), "integer"),
    " query q: maxLength tightened from 9 to 8": ((*QUERY, "schema", "maxLength"), 8),
    " request: now required": ((*POST, "requestBody", "required"), True),
    " request: media type application/json removed": ((*POST, "requestBody"), GONE),
    " request body.year: field removed": ((*SENT, "year"), GONE),
    " request body.year: now required": ((*IN, "required"), ["name", "year"]),
    " request body.year: no longer nullable": ((*SENT, "year", "nullable"), GONE),
    " request body.year: minimum tightened from 0 to 1": ((*SENT, "year", "minimum"), 1),
    " request body.links: maxItems tightened from None to 5": ((*SENT, "links", "maxItems"), 5),
    " request body.name: pattern changed from None to ^a": ((*SENT, "name", "pattern"), "^a"),
    " request body.name: format changed from None to uri": ((*SENT, "name", "format"), "uri"),
    " request body.name: now limited to a list of values": ((*SENT, "name"), ref("Genre")),
    " request body.genre: value 'cuple' removed": ((*GENRE, "enum"), ["tango"]),
    " request body.genre: value '' removed": ((*SENT, "genre"), ref("Genre")),
    " request body.links[]: type changed from integer or string to integer": (
        (*SENT, "links", "items", "oneOf", 1),
        GONE,
    ),
    " request body.id: now required": ((*POST, "requestBody"), body({"allOf": [ref("In"), {"required": ["id"]}]})),
    " 201: status removed": (CREATED, GONE),
    " 201: header ETag removed": ((*CREATED, "headers"), GONE),
    " 201: media type application/json removed": ((*CREATED, "content"), {"text/csv": {}}),
    " 201 body.id: field removed": ((*READ, "id"), GONE),
    " 201 body.id: no longer required": ((*OUT, "required"), GONE),
    " 201 body.id: type changed from integer to string": ((*READ, "id", "type"), "string"),
    " 201 body.id: type changed from integer to anything": ((*READ, "id"), {}),
    " 201 body.genre: now nullable": ((*READ, "genre", "nullable"), True),
    " 201 body.day: format changed from date to date-time": ((*READ, "day", "format"), "date-time"),
    " 201 body.totals.*: type changed from integer to number": (
        (*READ, "totals", "additionalProperties", "type"),
        "number",
    ),
}


@pytest.mark.parametrize("message", BREAKS)
def test_a_break_is_named(message):
    assert breaks(SMALL, changed(*BREAKS[message])) == [message if message[0] == "/" else f"POST /a/{message}"]


@pytest.mark.parametrize(
    ("where", "value"),
    [
        (("paths", "/b/"), {"get": {"responses": {}}}),
        ((*POST[:2], "get"), {"responses": {}}),
        ((*POST, "security"), GONE),
        ((*POST, "parameters"), [*SMALL["paths"]["/a/"]["post"]["parameters"], {"in": "query", "name": "cursor"}]),
        ((*POST, "requestBody"), body({"oneOf": [ref("In"), {"type": "array", "items": ref("In")}]})),
        ((*POST, "responses", "200"), {}),
        ((*POST, "responses", "404"), GONE),
        ((*QUERY, "schema", "maxLength"), 10),
        ((*SENT, "notes"), {"type": "string"}),
        ((*SENT, "year", "minimum"), GONE),
        ((*IN, "required"), GONE),
        ((*GENRE, "enum"), ["tango", "cuple", "popurri"]),
        ((*READ, "notes"), {"type": "string"}),
        ((*READ, "day", "nullable"), GONE),
        ((*READ, "genre"), SMALL["components"]["schemas"]["Genre"]),
        ((*OUT, "required"), ["id", "day"]),
    ],
)
def test_an_addition_passes(where, value):
    assert breaks(SMALL, changed(where, value)) == []


def test_a_schema_may_contain_itself():
    tree = changed((*READ, "parent"), {"allOf": [ref("Out")], "nullable": True})
    assert breaks(tree, tree) == []
    assert "POST /a/ 201 body.parent.day: field removed" in breaks(tree, changed((*READ, "day"), GONE, tree))


def test_the_file_takes_additions_and_refuses_breaks(tmp_path):
    file, wider = tmp_path / "openapi.json", changed((*READ, "año"), {"type": "integer"})
    schema.rewrite(file, SMALL)
    schema.rewrite(file, wider)
    with pytest.raises(SystemExit, match="año: field removed"):
        schema.rewrite(file, SMALL)
    assert schema.read(file) == wider
