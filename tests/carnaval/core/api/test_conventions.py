from io import StringIO

import pytest
from django.core.management import CommandError, call_command
from rest_framework.test import APIClient

from carnaval.acceso.models import Token
from tests.support import error_codes, labels, results

pytestmark = pytest.mark.usefixtures("demo")


def test_a_relation_reads_as_id_and_label(visitor):
    year = visitor.get("/api/v1/agrupaciones-anio/7/").json()
    assert year["modalidad"] == {"id": 2, "etiqueta": "Chirigota"}
    assert year["agrupacion"] == {"id": 22, "etiqueta": "Los grumetes del barreño"}


def test_a_broken_rule_names_its_id_and_its_field(api):
    response = api.patch("/api/v1/agrupaciones-anio/1/", {"gestion": {"en_prensa": True}})
    assert response.json()["type"] == "validation_error"
    assert [(e["code"], e["attr"]) for e in response.json()["errors"]] == [("gestion-fuentes", "gestion.fuentes")]
    assert api.patch("/api/v1/obras/1/", {"titulo": "Otro"}).json()["errors"][0]["attr"] == "titulo"
    assert api.patch("/api/v1/concursos/2/", {"anio": 2001}).json()["errors"][0]["attr"] == "non_field_errors"


def test_lists_are_in_spanish_order(visitor):
    assert labels(visitor.get("/api/v1/personas/"))[:2] == ["Ángela Pleamar Ostión", "Anónimo"]
    assert labels(visitor.get("/api/v1/agrupaciones-anio/", {"ordering": "-nombre"}))[0].startswith("¡Ojú")
    by_author = results(visitor.get("/api/v1/letras/", {"ordering": "autor,-id"}))
    assert [row["id"] for row in by_author[:3]] == [9, 8, 11]


def test_filters(visitor, api):
    assert labels(visitor.get("/api/v1/entidades/", {"q": "nono BOCANA"})) == ["El Ñoño de la Bocana"]
    assert len(labels(visitor.get("/api/v1/agrupaciones-anio/", {"modalidad": "comparsa", "anio__gte": 2019}))) == 1
    assert len(labels(visitor.get("/api/v1/obras/", {"agrupacion_anio__isnull": "true"}))) == 2
    assert len(labels(visitor.get("/api/v1/documentos/", {"agrupacion_anio": 3, "tipo_documento": "video"}))) == 2
    assert [row["id"] for row in results(api.get("/api/v1/documentos/", {"gestion__esta_descrito": "true"}))] == [8]


@pytest.mark.parametrize(
    "query",
    [
        "homonimo=quizas",
        "anio=dos",
        "categoria=senior",
        "anio=1&anio=2",
        "page_size=501",
        "page_size=0",
        "q=%00",
        "agrupacion=x",
    ],
)
def test_a_bad_parameter_is_refused(visitor, query):
    assert len(error_codes(visitor.get(f"/api/v1/agrupaciones-anio/?{query}"))) == 1


def test_following_next_gives_every_row_once(visitor):
    page = {"next": "/api/v1/documentos/?page_size=7&ordering=tipo_documento"}
    ids = []
    while page["next"]:
        page = visitor.get(page["next"]).json()
        ids += [row["id"] for row in page["results"]]
    assert len(set(ids)) == len(ids) == page["count"]


def test_documents_are_added_from_their_anchor_only(api):
    assert api.post("/api/v1/documentos/", {"titulo": "Suelto"}).status_code == 405
    assert api.post("/api/v1/entidades/", {}).status_code == 405
    assert api.post("/api/v1/letras/999/documentos/", {}).status_code == 404
    assert error_codes(api.post("/api/v1/letras/2/documentos/", {"letra": 3})) == {"vinculos-por-tipo"}


@pytest.mark.parametrize(
    ("route", "pk", "link"),
    [
        ("obras", 1, "obras"),
        ("letras", 2, "letra"),
        ("musicas", 3, "musica"),
        ("disenios", 3, "disenio"),
        ("eventos", 2, "eventos"),
        ("documentos", 3, "padre"),
    ],
)
def test_each_anchor_takes_a_document(api, visitor, route, pk, link):
    url = f"/api/v1/{route}/{pk}/documentos/"
    values = {
        "titulo": "Los fareros sin bombilla",
        "tipo_soporte": "papel",
        "estante": "1",
        "gestion": {"en_deposito": True},
    }
    assert visitor.post(url, values).status_code == 401
    created = api.post(url, values)
    assert created.status_code == 201
    assert created.json()["gestion"]["en_deposito"] is True
    assert created.json() in results(api.get("/api/v1/documentos/", {link: pk}))


@pytest.mark.parametrize(
    ("body", "status", "code"),
    [
        ("{", 400, "parse_error"),
        ("7", 400, "invalid"),
        ("null", 400, "null"),
        ('{"\\ud800": 1}', 400, "parse_error"),
        ('{"nombre": ' + "9" * 5000 + "}", 400, "parse_error"),
        ("[" * 11 + "]" * 11, 400, "too_deep"),
        ("[" * 100_000, 400, "too_deep"),
        (" " * 6 * 2**20, 413, "too_large"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_a_bad_body_names_its_cause(api, body, status, code):
    response = api.post("/api/v1/temas/", body, content_type="application/json")
    assert response.status_code == status
    assert code in {error["code"] for error in response.json()["errors"]}


def test_an_unknown_route_answers_in_json(visitor):
    for url in ("/api/v1/nada/", f"/api/v1/temas/{'9' * 19}/", "/api/v1/temas/x/", "/api/v1/temas/%0A/"):
        assert visitor.get(url).json()["errors"][0]["code"] == "not_found"


def test_the_token_command(admin_user):
    output = StringIO()
    call_command("token", "admin", stdout=output)
    secret = output.getvalue().removesuffix("\n")
    api = APIClient(HTTP_AUTHORIZATION=f"Bearer {secret}")
    assert api.post("/api/v1/temas/", {"nombre": "Uno"}).status_code == 201
    assert secret not in str(list(Token.objects.values()))
    admin_user.is_active = False
    admin_user.save()
    assert api.get("/api/v1/temas/").status_code == 401
    with pytest.raises(CommandError, match="nadie"):
        call_command("token", "nadie")


def test_a_session_writes_only_with_its_csrf_token(admin_user):
    browser = APIClient(enforce_csrf_checks=True)
    browser.force_login(admin_user)
    assert browser.post("/api/v1/temas/", {"nombre": "Uno"}).status_code == 403
    csrf = browser.get("/admin/").cookies["csrftoken"].value
    assert browser.post("/api/v1/temas/", {"nombre": "Uno"}, HTTP_X_CSRFTOKEN=csrf).status_code == 201


def test_the_schema_validates_with_no_warning():
    output = StringIO()
    call_command("spectacular", "--validate", "--fail-on-warn", "--format=openapi-json", stdout=output)
    assert "/api/v1/letras/{id}/documentos/" in output.getvalue()


def test_a_write_never_seems_to_succeed_when_it_was_not_read(api):
    chunked = api.generic("PATCH", "/api/v1/temas/1/", HTTP_TRANSFER_ENCODING="chunked")
    assert (chunked.status_code, chunked.json()["errors"][0]["code"]) == (411, "length_required")
    moved = api.post("/api/v1/temas?fields=id", {"nombre": "Mar"})
    assert (moved.status_code, moved["Location"]) == (308, "/api/v1/temas/?fields=id")
