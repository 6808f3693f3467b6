"""Every route goes through the same checks."""

from functools import cache
from random import Random

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from carnaval.urls import router
from tests.support import as_written, effort, error_codes, one_of_each, results, snapshot

pytestmark = pytest.mark.usefixtures("demo")

_NO_RECORDS = ("fondos", "importaciones", "informes", "buscar", "cambios", "registros-origen", "reclamaciones")
VIEWS = {route: view for route, view, _name in router.registry if route not in _NO_RECORDS}
CADIZ = {"localidad": "Cádiz", "provincia": "Cádiz"}
NEW = {
    **{route: {"nombre": "Nuevo"} for route in ("modalidades", "instrumentos", "actividades", "descriptores", "temas")},
    "formas-cantadas": {"nombre": "alma", "variantes": ["arma"]},
    "personas": {"nombre": "Ana", "apellido1": "Boya", "apellido2": "Faro", "fec_nac": "1970-01-31"},
    "empresas": {"nombre": "Nueva", "actividades": ["imprenta", 1], **CADIZ},
    "agrupaciones": CADIZ,
    "agrupaciones-anio": {
        "agrupacion": {"id": 19},
        "nombre": "Nueva",
        "anio": 2001,
        "modalidad": "duo",
        "categoria": "adultos",
    },
    "roles": {"agrupacion_anio": 1, "persona": 4, "tipo_rol": "orquesta", "instrumento": "Laud"},
    "usos-instrumento": {"agrupacion_anio": 1, "instrumento": 1},
    "eventos": {"nombre": "Nuevo", "anio": 2001, "tipo_evento": "homenaje", **CADIZ},
    "concursos": {"nombre": "Nuevo", "anio": 2001, "categoria": "adultos", **CADIZ},
    "premios": {"concurso": 1, "modalidad": "Coro", "puesto": 1, "cuantia": "10.50", "moneda": "ESP"},
    "participaciones": {"concurso": 2, "agrupacion_anio": 7},
    "sesiones": {"concurso": 1, "fase": "Final", "fecha": "2018-02-09"},
    "actuaciones": {"participacion": 5, "sesion": 3, "orden": 3, "puntuacion": "295.54"},
    "reconocimientos": {"evento": 7, "letra": 4},
    "lugares": {"nombre": "Nuevo", "generales": ["cadiz"]},
    "funciones": {"nombre": "Nuevo"},
    "creditos": {"documento": 12, "entidad": 27, "funcion": "fotógrafo"},
    "notas-conservacion": {"documento": 19, "fecha": "2024-05-06", "estado": "malo"},
    "ingresos": {"tipo_ingreso": "compra", "cedente": 17, "fecha": "2024-05-06"},
    "obras": {"tipo_obra": "musical", "agrupacion_anio": 7, "signatura": None},
    "letras": {
        "obra": 1,
        "genero_letra": "cuple",
        "autor": 3,
        "coautores": [4],
        "temas": ["mar"],
        "titulo": "Nueva",
    },
    "musicas": {"obra": 4, "genero_musica": "vals", "autor": 2},
    "disenios": {"obra": 5, "tipo_disenio": "atrezo", "autor": 17},
    "creaciones": {"disenio": 3, "entidad": 17},
    "depositos-legales": {"documento": 9, "deposito_legal": "XX 3-2021"},
    "segmentos": {"documento": 9, "inicio": "12:30", "fin": 800.5, "titulo": "Cuplé", "letra": 5, "personas": [4]},
    "tipos-ejemplar": {"nombre": "Nuevo"},
    "tipos-lector": {"nombre": "Nuevo"},
    "ejemplares": {"documentos": [8]},
    "lectores": {"nombre": "Nueva"},
    "politicas": {"tipo_lector": "Institución", "dias": 90},
    "prestamos": {"ejemplar": 2, "lector": 2},
    "inventarios": {"ubicacion": "Sala 2"},
}
HOSTILE = [
    '"\\u0000"',
    '"\\ud800"',
    "1" + "0" * 30,
    "1e999",
    "-1",
    "null",
    "[[]]",
    '{"id": {}}',
    f'"{"x" * 3000}"',
]
every_route = pytest.mark.parametrize("route", VIEWS)


def build_of(model):
    """All that the code which every model shares tells apart in one."""
    options = model._meta
    return model.__bases__, bool(options.many_to_many), hasattr(model, "gestion"), model.is_for_staff


# For what no model does in a way of its own.
each_build = pytest.mark.parametrize("route", one_of_each(NEW, lambda route: build_of(VIEWS[route].model)))


def filled_in(record):
    return tuple(map(bool, record.values()))


def test_the_routes_are_those_of_the_interface():
    assert set(VIEWS) == {*NEW, "entidades", "documentos", "ficheros"}


@every_route
def test_a_list_has_every_record_and_each_has_its_page(api, route):
    page = api.get(f"/api/v1/{route}/", {"page_size": 500}).json()
    assert page.keys() == {"count", "count_exact", "next", "previous", "results"}
    assert page["count"] == len(page["results"]) == VIEWS[route].model.objects.count() > 0
    first = page["results"][0]
    assert api.get(f"/api/v1/{route}/{first['id']}/").json() == first


@every_route
def test_every_stored_field_is_in_the_api(api, route):
    options = VIEWS[route].model._meta
    stored = {f.name for f in (*options.fields, *options.many_to_many) if not f.name.endswith("_ptr")} - {"documentos"}
    assert stored <= results(api.get(f"/api/v1/{route}/"))[0].keys()


@pytest.mark.parametrize("route", NEW)
def test_create_and_delete(api, route):
    before = snapshot("obras.contadorsignatura")
    created = api.post(f"/api/v1/{route}/", NEW[route])
    assert created.status_code == 201, created.content
    url = f"/api/v1/{route}/{created.json()['id']}/"
    assert api.get(url).json() == created.json()
    assert api.delete(url).status_code == 204
    assert snapshot("obras.contadorsignatura") == before


@pytest.mark.parametrize("route", [*NEW, "documentos", "ficheros"])
def test_a_record_can_be_put_back_unchanged(api, route):
    before = snapshot()
    for record in one_of_each(results(api.get(f"/api/v1/{route}/"))[:12], filled_in):
        assert api.put(f"/api/v1/{route}/{record['id']}/", record).json() == record
    assert snapshot() == before


@pytest.mark.parametrize("who", ["api", "visitor"])
@every_route
def test_queries_do_not_grow_with_the_list(request, route, who):
    client = request.getfixturevalue(who)

    def queries(size):
        with CaptureQueriesContext(connection) as captured:
            client.get(f"/api/v1/{route}/", {"page_size": size})
        return [as_written(query["sql"]).partition(" WHERE ")[0] for query in captured]

    long = queries(500)
    assert len(long) <= len(queries(1)) + 5
    # A document names entities in three lists: its producers, its subjects and its credits.
    assert max(map(long.count, long), default=0) <= (3 if route == "documentos" else 2)


@every_route
def test_each_field_filters_and_sorts(api, route):
    rows = results(api.get(f"/api/v1/{route}/", {"page_size": 500}))
    for name in rows[0].keys() - {"etiqueta", "avisos", "gestion", "estado", "paginas"}:
        row = next((row for row in rows if row[name] not in (None, "", [])), None)
        if row is None:
            continue
        value = row[name][0] if isinstance(row[name], list) else row[name]
        query = {name: value["id"] if isinstance(value, dict) else value, "page_size": 500}
        matching = [r for r in rows if r[name] == value or (isinstance(r[name], list) and value in r[name])]
        assert results(api.get(f"/api/v1/{route}/", query)) == matching, name
    keys = [f"-{name}" for name in VIEWS[route].filterset_class.sortable]
    for ordering in effort([",".join(keys)], keys):
        assert api.get(f"/api/v1/{route}/", {"ordering": ordering, "page_size": 1}).json()["count"] == len(rows)


@every_route
def test_an_unknown_parameter_is_refused(api, route):
    response = api.get(f"/api/v1/{route}/", {"nombre_mal": "x"})
    assert response.json()["errors"] == [
        {"code": "unknown_parameter", "detail": "No existe este parámetro.", "attr": "nombre_mal"}
    ]
    assert error_codes(api.get(f"/api/v1/{route}/", {"ordering": "nombre_mal"})) == {"invalid_choice"}
    assert results(api.get(f"/api/v1/{route}/", {"q": "zzzz %_\\'"})) == []


@pytest.mark.parametrize("route", NEW)
def test_an_unknown_field_is_refused(api, route):
    assert error_codes(api.post(f"/api/v1/{route}/", {**NEW[route], "nombre_mal": 1})) == {"unknown_field"}


@pytest.mark.parametrize("route", NEW)
def test_writing_needs_a_user_with_the_permission(visitor, django_user_model, route):
    assert visitor.post(f"/api/v1/{route}/", NEW[route]).status_code == 401
    visitor.force_login(django_user_model.objects.create_user("nadie"))
    assert visitor.post(f"/api/v1/{route}/", NEW[route]).status_code == 403
    assert visitor.patch(f"/api/v1/{route}/1/", {}).status_code == 403
    assert visitor.delete(f"/api/v1/{route}/1/").status_code == 403


@cache
def parsers():
    """How each field of each route is read."""
    return {
        (route, name): (type(field), field.allow_null, field.read_only)
        for route in (*NEW, "documentos")
        for name, field in VIEWS[route].serializer_class().fields.items()
    }


@pytest.mark.parametrize("route", [*NEW, "documentos"])
def test_no_value_in_any_field_is_a_server_error(api, route):
    record = results(api.get(f"/api/v1/{route}/"))[-1]
    typical, random = one_of_each(parsers(), parsers().get), Random(route)
    names = sorted(record.keys() - {"id", "etiqueta", "avisos"})
    alone = [{name: value} for name in names if (route, name) in typical for value in HOSTILE]
    # Each field is read before any error is answered.
    together = [{name: random.choice(HOSTILE) for name in names} for _turn in range(effort(1, 3))]
    for values in (*alone, *together):
        body = "{" + ", ".join(f'"{name}": {value}' for name, value in values.items()) + "}"
        response = api.patch(f"/api/v1/{route}/{record['id']}/", body, content_type="application/json")
        assert response.status_code in (200, 400), (body[:80], response.content)
