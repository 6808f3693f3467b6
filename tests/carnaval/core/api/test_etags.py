import pytest

from tests.carnaval.core.api.test_resources import NEW, each_build
from tests.support import snapshot, sql

pytestmark = pytest.mark.usefixtures("demo")


@each_build
def test_every_route_sends_and_checks_etags(api, route):
    created = api.post(f"/api/v1/{route}/", NEW[route])
    url, etag = f"/api/v1/{route}/{created.json()['id']}/", created["ETag"]
    assert api.get(url)["ETag"] == etag
    assert api.get(url, HTTP_IF_NONE_MATCH=etag).status_code == 304
    for write in (api.put, api.patch, api.delete):
        assert write(url, created.json(), HTTP_IF_MATCH='"otro"').status_code == 412
    assert api.put(url, created.json(), HTTP_IF_MATCH=f'"otro", W/{etag}')["ETag"] == etag
    assert api.delete(url, HTTP_IF_MATCH="*").status_code == 204


@pytest.mark.parametrize(
    ("path", "statement"),
    [
        ("letras/4", "UPDATE archivo_documento SET titulo = 'Otro' WHERE id = 36"),
        ("letras/4", "DELETE FROM obras_letra_temas"),
        ("documentos/8", "UPDATE archivo_gestiondocumento SET observaciones = 'Otras'"),
        ("concursos/2", "UPDATE eventos_evento SET descripcion = 'Otra'"),
    ],
)
def test_a_change_by_any_route_makes_it_stale(api, path, statement):
    read = api.get(f"/api/v1/{path}/")
    sql(statement)
    before = snapshot()
    response = api.put(f"/api/v1/{path}/", read.json(), HTTP_IF_MATCH=read["ETag"])
    assert (response.status_code, response.json()["errors"][0]["code"]) == (412, "precondition_failed")
    assert snapshot() == before


def test_actions_check_it_too(api):
    for path in ("documentos/8/vaciar", "concursos/2/cambiar-anio", "obras/7/trasladar"):
        assert api.post(f"/api/v1/{path}/", {}, HTTP_IF_MATCH='"otro"').status_code == 412


def test_a_related_record_refreshes_the_cache_and_is_no_conflict(api):
    url = "/api/v1/letras/4/?fields=autor&expand=autor"
    etag = api.get(url)["ETag"]
    api.patch("/api/v1/personas/3/", {"nombre": "Otro"})
    assert api.get(url, HTTP_IF_NONE_MATCH=etag).status_code == 200
    assert api.patch("/api/v1/letras/4/", {"titulo": "Mío"}, HTTP_IF_MATCH=etag).status_code == 200


def test_no_shared_cache_keeps_an_answer(api):
    assert "private" in api.get("/api/v1/personas/3/")["Cache-Control"]
