"""What the main public pages may cost with no cache. Raise a ceiling only for something that is worth it."""

import pytest
from django.contrib.auth.models import AnonymousUser
from django.db import connection
from django.db.models import Count
from django.test.utils import CaptureQueriesContext

from archivo.models import Documento
from carnaval.core.lists.paging import Listing
from consulta.search import search
from entidades.models import AgrupacionAnio, Persona
from eventos.models import Concurso
from obras.models import Letra

# Round trips, those of them that Django builds on each request, and kB.
CEILINGS = {
    "/": (22, 1, 7),
    "/anios/{year}/": (4, 0, 6),
    "/letras/{lyric}/": (14, 0, 9),
    "/documentos/{document}/": (13, 1, 11),
    "/agrupaciones-anio/{group}/": (23, 1, 17),
    "/personas/{person}/": (12, 1, 6),
    "/concursos/{contest}/": (10, 1, 15),
    "/api/v1/letras/": (5, 0, 10),
    "/api/v1/letras/?ordering=-titulo": (5, 0, 10),
    "/api/v1/letras/?expand=autor,obra,temas": (13, 0, 22),
    "/api/v1/letras/?obra={work}": (5, 2, 5),
    "/api/v1/letras/{lyric}/": (2, 0, 2),
    "/api/v1/documentos/": (6, 0, 68),
    "/api/v1/documentos/{document}/": (4, 0, 3),
    # In a test's transaction, three of a search's are for the index to catch up.
    "/api/v1/buscar/?q=monedero&tipo=letras": (5, 0, 2),
    "/api/v1/buscar/?q=cola": (6, 0, 9),
    "/api/v1/buscar/?q=cola+churro": (6, 0, 9),
    "/api/v1/buscar/completar/?q=los": (5, 0, 1),
    "/buscar/?q=cola": (6, 0, 17),
}


def fullest(model, relation):
    return model.objects.public().annotate(total=Count(relation)).order_by("-total", "pk")[0]


@pytest.fixture
def ids(demo):
    lyric, group = fullest(Letra, "documentos"), fullest(AgrupacionAnio, "roles")
    return {
        **{"lyric": lyric.pk, "work": lyric.obra_id, "group": group.pk, "year": group.anio},
        **{"document": fullest(Documento, "ficheros").pk, "person": fullest(Persona, "roles").pk},
        "contest": fullest(Concurso, "participaciones").pk,
    }


def test_the_main_pages_keep_within_their_ceilings(ids, client, settings):
    settings.CARNAVAL_CACHE, settings.CARNAVAL_ANONYMOUS_PER_MINUTE = False, 0
    over = {}
    for path, ceilings in CEILINGS.items():
        client.get(path.format(**ids))
        with CaptureQueriesContext(connection) as asked:
            response = client.get(path.format(**ids))
        assert response.status_code == 200, path
        queries = [each["sql"] for each in asked if "SAVEPOINT" not in each["sql"]]
        # Only Django quotes the names in its SQL.
        cost = len(queries), sum('"' in each for each in queries), round(len(response.content) / 1000)
        if any(spent > most for spent, most in zip(cost, ceilings, strict=True)):
            over[path] = cost
    assert over == {}


def test_a_visitors_search_for_a_word_of_a_lyric_takes_two_round_trips(
    demo, transactional_db, django_assert_num_queries
):
    with django_assert_num_queries(2):
        found = search("monedero", {"tipo": "letras"}, private=False)
    assert [hit.shown.etiqueta for hit in found.hits] == ["La vez"]


@pytest.mark.parametrize("size", [1, 7, 500])
@pytest.mark.parametrize("terms", [(), ("-pagina",), ("pagina",), ("autor",), ("-transcripcion",), ("anio", "id")])
def test_a_page_is_the_same_from_either_end_of_its_list(demo, size, terms):
    listing = Listing(Letra, AnonymousUser(), terms)
    every = list(listing.rows().values_list("pk", flat=True))
    assert listing.count() == len(every) > 7
    for offset in range(len(every) + 3):
        assert [row[0] for row in listing.at(offset, size)[0]] == every[offset : offset + size]
