import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from carnaval.core.api import shapes
from tests.carnaval.core.api.test_resources import VIEWS
from tests.support import error_codes, results

pytestmark = pytest.mark.usefixtures("demo")

GROUP_PAGE = (
    "agrupacion,roles.persona,usos_instrumento,participaciones.concurso,participaciones.premio,"
    "obras.documentos,obras.letras.autor,obras.letras.temas,obras.musicas.autor,obras.disenios.creaciones.entidad"
)


def test_a_groups_page_in_one_request(visitor):
    page = visitor.get("/api/v1/agrupaciones-anio/3/", {"expand": GROUP_PAGE}).json()
    assert page["agrupacion"] == visitor.get("/api/v1/agrupaciones/19/").json()
    assert len(page["roles"]) == 7
    assert page["participaciones"][0]["premio"]["puesto"] == 1
    literary, _musical, graphic = page["obras"]
    assert [lyric["signatura"] for lyric in literary["letras"]] == [1, 2, 3, 4, 5]
    assert literary["letras"][0]["autor"] == visitor.get("/api/v1/personas/3/").json()
    assert [document["id"] for document in literary["documentos"]] == [8, 9]
    assert [made["entidad"]["tipo_entidad"] for made in graphic["disenios"][0]["creaciones"]] == ["persona", "empresa"]


def test_the_queries_are_for_each_path_and_not_for_each_record(visitor):
    def queries(**filters):
        with CaptureQueriesContext(connection) as captured:
            results(visitor.get("/api/v1/agrupaciones-anio/", {"expand": GROUP_PAGE, **filters}))
        return len(captured)

    assert queries() <= queries(id=3) + 3


def test_fields(visitor):
    assert results(visitor.get("/api/v1/temas/", {"fields": "nombre", "id": 1}))[0].keys() == {"nombre"}
    query = {"fields": "titulo,obra.signatura,autor.apellido1", "expand": "obra,autor,temas"}
    lyric = visitor.get("/api/v1/letras/4/", query).json()
    assert lyric.keys() == {"titulo", "obra", "autor", "temas"}
    assert lyric["obra"].keys() == {"id", "etiqueta", "signatura"}
    assert lyric["autor"].keys() == {"id", "etiqueta", "apellido1"}
    assert results(visitor.get("/api/v1/letras/", {**query, "id": 4})) == [lyric]


@pytest.mark.parametrize("route", VIEWS)
def test_whatever_is_offered_expands_and_can_be_sent_back(api, route):
    refusal = api.get(f"/api/v1/{route}/", {"expand": "nada"}).json()["errors"][0]["detail"]
    offered = refusal.partition("Elija entre: ")[2].strip("-.").replace(" ", "")
    plain, expanded = (results(api.get(f"/api/v1/{route}/", {"expand": names})) for names in ("", offered))
    assert all(row.keys() >= set(filter(None, offered.split(","))) for row in expanded)
    if route != "entidades":
        assert api.put(f"/api/v1/{route}/{plain[0]['id']}/", expanded[0]).json() == plain[0]


@pytest.mark.parametrize(
    ("query", "code"),
    [
        ("fields=nada", "unknown_field"),
        ("fields=presupuesto", "unknown_field"),
        ("fields=modalidad.nombre", "unknown_field"),
        ("expand=nombre", "invalid_choice"),
        ("expand=gestion", "invalid_choice"),
        ("expand=obras.documento.depositos_legales", "invalid_choice"),
        ("expand=" + "agrupacion.anios." * 3 + "roles", "too_deep"),
        ("expand=" + ",".join(f"a{n}" for n in range(41)), "max_length"),
    ],
)
def test_a_bad_shape_is_refused(visitor, query, code):
    assert error_codes(visitor.get(f"/api/v1/agrupaciones-anio/?{query}")) == {code}


def test_repeated_records_count_towards_the_limit(visitor, monkeypatch):
    monkeypatch.setattr(shapes, "MAX_EXPANDED_RECORDS", 40)
    assert visitor.get("/api/v1/obras/3/", {"expand": "letras.obra.letras"}).status_code == 200
    assert error_codes(visitor.get("/api/v1/obras/3/", {"expand": "letras.obra.letras.obra"})) == {"too_large"}
