import pytest
from django.contrib.auth.models import Permission

from archivo.models import Tema
from carnaval.core.api import bulk
from carnaval.core.history.models import Operacion
from tests.carnaval.core.api.test_resources import NEW, each_build
from tests.conftest import client_of
from tests.support import effort, error_codes, results, snapshot

pytestmark = pytest.mark.usefixtures("demo")


def errors(response):
    return [(error["attr"], error["code"]) for error in response.json()["errors"]]


@each_build
def test_every_collection_takes_a_list(api, route):
    url = f"/api/v1/{route}/"
    created = api.post(url, [NEW[route]])
    assert created.status_code == 201, created.content
    assert api.put(url, created.json()).json() == created.json()
    assert api.patch(url, [{"id": created.json()[0]["id"]}]).json() == created.json()


def test_a_list_creates_and_updates_in_order_as_one_operation(api):
    response = api.post("/api/v1/temas/", [{"nombre": "Z"}, {"id": 2, "descripcion": "Otra"}, {"nombre": "A"}])
    assert response.status_code == 201
    assert [(row["id"], row["descripcion"]) for row in response.json()] == [(1001, ""), (2, "Otra"), (1002, "")]
    assert Operacion.objects.count() == 1
    assert api.post("/api/v1/temas/", [{"id": 2}]).status_code == 200


def test_all_errors_come_by_position_and_nothing_is_stored(api):
    lyric = {"obra": 1, "genero_letra": "popurri", "autor": 3}
    before = snapshot()
    response = api.post(
        "/api/v1/letras/",
        [
            lyric,
            lyric,
            {**lyric, "genero_letra": "rap", "otro": 1},
            {**lyric, "obra": 4},
            {"id": 2, "coautores": [3]},
            {"id": 999},
            {"id": [1]},
            7,
            {**lyric, "genero_letra": "cuple"},
        ],
    )
    assert response.status_code == 400
    assert errors(response) == [
        ("1.genero_letra", "letra-genero-unico"),
        ("2.genero_letra", "invalid_choice"),
        ("2.otro", "unknown_field"),
        ("3.obra", "componente-tipo-obra"),
        ("4.coautores", "componente-autor"),
        ("5.id", "does_not_exist"),
        ("6.id", "does_not_exist"),
        ("7.non_field_errors", "invalid"),
    ]
    assert snapshot() == before


def test_a_later_item_may_mend_what_an_earlier_one_breaks(api):
    response = api.patch("/api/v1/obras/", [{"id": pk, "agrupacion_anio": 7} for pk in (7, 8)])
    assert response.status_code == 200, response.content
    assert {row["titulo"] for row in response.json()} == {"Los grumetes del barreño"}


def test_documents_are_added_to_an_anchor_in_bulk(api):
    added = api.post("/api/v1/letras/2/documentos/", [{"tipo_soporte": "papel", "estante": n} for n in "12"]).json()
    assert [row["codigo_referencia"] for row in added] == ["ES.CA.ACC/2.1", "ES.CA.ACC/2.1-2"]
    assert len(api.post("/api/v1/fondos/", [{"titulo": "Uno"}, {"titulo": "Dos"}]).json()) == 2
    assert api.post("/api/v1/documentos/", [{}]).status_code == 405
    assert api.patch("/api/v1/documentos/", [{"id": 8, "notas": "Una"}]).json()[0]["notas"] == "Una"


def test_the_limit(api, monkeypatch):
    response = api.post("/api/v1/temas/", [{"nombre": f"U{n}"} for n in range(1001)])
    assert (response.status_code, Tema.objects.count()) == (413, 7)
    assert "1000" in response.json()["errors"][0]["detail"]
    monkeypatch.setattr(bulk, "MAX_ITEMS", most := effort(20, bulk.MAX_ITEMS))
    assert api.post("/api/v1/temas/", [{"nombre": f"T{n}"} for n in range(most)]).status_code == 201
    assert Tema.objects.count() == 7 + most


def test_an_update_needs_a_list_with_ids_and_its_own_permission(api, editor):
    assert error_codes(api.patch("/api/v1/temas/", {"id": 1})) == {"not_a_list"}
    assert errors(api.patch("/api/v1/temas/", [{"nombre": "Uno"}])) == [("0.id", "required")]
    assert errors(client_of(editor).patch("/api/v1/personas/", [{"id": 15}])) == [("0.id", "does_not_exist")]
    editor.user_permissions.remove(Permission.objects.get(codename="change_tema"))
    assert client_of(editor).post("/api/v1/temas/", [{"id": 1, "nombre": "Uno"}]).status_code == 403


def test_an_item_may_carry_its_etag(api):
    items = [{"id": pk, "descripcion": "Mía", "if_match": api.get(f"/api/v1/temas/{pk}/")["ETag"]} for pk in (1, 2)]
    api.patch("/api/v1/temas/2/", {"descripcion": "Suya"})
    response = api.patch("/api/v1/temas/", items)
    assert (response.status_code, errors(response)) == (412, [("1.if_match", "precondition_failed")])
    assert results(api.get("/api/v1/temas/", {"descripcion": "Mía"})) == []
    assert api.patch("/api/v1/temas/", items[:1]).status_code == 200
