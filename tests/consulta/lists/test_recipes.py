"""The API guide's recipes, read from the guide and asked of the demo as a visitor."""

import re
from pathlib import Path

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from entidades.models import AgrupacionAnio
from obras.models import Letra
from tests.consulta.lists.expected import hide_some
from tests.support import error_codes, results

pytestmark = pytest.mark.usefixtures("demo")

_GUIDE = (Path(__file__).parents[3] / "docs/api.md").read_text(encoding="utf-8")
_RECIPES = _GUIDE.partition("\n## Recipes\n")[2].partition("\n## ")[0]
CAREER, SHARED, FIRST_PRIZES, DECADE, FOUND = (f"/api/v1/{url}" for url in re.findall("```\n(.+)\n```", _RECIPES))


def test_an_authors_career(visitor):
    career = [
        (year["anio"], year["modalidad"]["etiqueta"], [entry["premio"]["id"] for entry in year["participaciones"]])
        for year in results(visitor.get(CAREER))
    ]
    assert career == [(2018, "Comparsa", [6]), (2019, "Chirigota", [1]), (2019, "Comparsa", [3])]


def test_the_groups_that_two_people_shared(visitor):
    def years(query):
        return {each["id"] for each in results(visitor.get(f"/api/v1/agrupaciones-anio/?{query}"))}

    both = years("personas=3") & years("personas=4")
    shared = AgrupacionAnio.objects.filter(roles__persona=3).filter(roles__persona=7).distinct().order_by("anio")
    assert results(visitor.get(SHARED)) == list(shared.values("nombre", "anio")) != []
    assert years("personas=3,4") == both < years("personas__in=3,4") == years("personas=3") | years("personas=4")


def test_first_prizes(visitor):
    [winner] = results(visitor.get(FIRST_PRIZES))
    assert (winner["agrupacion_anio"]["id"], winner["premio"]["id"]) == (4, 6)


def test_a_themes_lyrics_of_a_decade(visitor):
    expected = Letra.objects.filter(pk__in=[8, 9]).order_by("pk").values("titulo", "transcripcion")
    assert results(visitor.get(DECADE)) == list(expected)
    assert all(each["transcripcion"] for each in expected)


def test_a_hit_with_its_record(visitor):
    [hit] = results(visitor.get(FOUND))
    assert hit["registro"] == visitor.get("/api/v1/letras/4/?expand=autor,obra.agrupacion_anio").json()


def test_hits_of_every_kind_are_expanded_as_their_routes_give_them(visitor):
    hide_some()
    with CaptureQueriesContext(connection) as queries:
        hits = results(visitor.get("/api/v1/buscar/?page_size=500&expand=registro"))
    assert len(queries) < len(hits)
    assert len(hits) == visitor.get("/api/v1/buscar/").json()["count"]
    for hit in {hit["tipo"]: hit for hit in hits}.values():
        assert hit["registro"] == visitor.get(f"/api/v1/{hit['tipo']}/{hit['id']}/").json()
    for path in ("autor", "registro.nada", "registro.depositos_legales"):
        assert error_codes(visitor.get(f"/api/v1/buscar/?expand={path}")) == {"invalid_choice"}


def test_a_facet_takes_several_values(visitor):
    def count(query):
        return visitor.get(f"/api/v1/buscar/?{query}").json()["count"]

    assert (
        count("modalidad__in=Coro,Murga")
        == count("modalidad=Coro") + count("modalidad=Murga")
        > count("modalidad=Coro")
    )
    assert count("tipo__in=letras&tipo__in=musicas") == 16
    assert error_codes(visitor.get("/api/v1/buscar/?anio=1&anio__in=2")) == {"repeated_parameter"}
    assert error_codes(visitor.get("/api/v1/buscar/?anio__in=2019,x")) == {"invalid_choice"}


def test_a_persons_pages_show_their_groups_prizes(visitor, admin_client):
    assert re.findall('class="prize">(.+?)<', visitor.get("/personas/4/").text).count("Premio 1.º") == 2
    panel = admin_client.get("/admin/entidades/persona/4/change/").text.partition("Premios y puestos")[2]
    assert re.findall("/eventos/premio/([0-9]+)/", panel) == ["6", "1", "3"]
