import re

import pytest

from archivo.models import Documento, Tema
from carnaval.core.actions import save_record
from consulta.kinds import BY_NUMBER
from consulta.search import search
from consulta.search.facets import FACETS
from entidades.models import Agrupacion, Persona
from obras import actions
from obras.models import Letra
from tests.consulta.asking import found, lyric
from tests.support import effort, error_codes, sql


def ask(client, **query):
    response = client.get("/api/v1/buscar/", query)
    assert response.status_code == 200, response.content
    return response.json()


def test_a_result_names_its_route(visitor):
    hit, _in_the_libreto = ask(visitor, q="monedero")["results"]
    assert hit == {
        "tipo": "letras",
        "id": 4,
        "etiqueta": "La vez",
        "contexto": "Pasodoble · Los últimos de la cola del churro · Chirigota · 2019",
        "fragmento": "… con su bolsa y su <mark>monedero</mark>. / Por eso no tengo prisa, / por eso aquí sigo yo: / "
        "que en la cola de mi Cai / siempre me toca el sol.",
    }


def test_every_label_is_the_records_own(api):
    Agrupacion.objects.update(observaciones="Con algo que decir")
    Agrupacion.objects.create(localidad="Rota", provincia="Cádiz", variantes="Sin años")
    hits = search("", private=True, limit=500).hits
    assert {hit.shown.kind for hit in hits} == {kind for number, kind in BY_NUMBER.items() if number < 100}
    for shown in (hit.shown for hit in hits):
        label = str(shown.kind.model.objects.get(pk=shown.id))
        assert shown.etiqueta.endswith(f"({label}, página {shown.pagina})") if shown.pagina else shown.etiqueta == label
    for route, pk in {hit.shown.kind.route: hit.shown.id for hit in hits}.items():
        assert api.get(f"/api/v1/{route}/{pk}/").status_code == 200


def test_a_piece_and_its_placeholder_are_one_result():
    piece = lyric("Gaviota")
    piece.documento.notas = "Recogida en Puntales."
    piece.documento.save()
    assert found("gaviota") == found("puntales") == ["Gaviota"]
    assert found("gaviota", real="true") == []
    actions.add_document(piece, {"tipo_soporte": "papel", "estante": "1"})
    assert found("gaviota", real="true") == ["Gaviota", str(Letra.objects.get(pk=piece.pk).documento)]


def test_a_passage_is_escaped_and_cut_around_the_words(visitor):
    lyric(
        "<i>Gaviota</i>", "relleno " * 200 + '\n<script>alert("gaviota")</script> & <mark> de la bahía ' + "fin " * 200
    )
    fragment = ask(visitor, q="gaviota la bahia")["results"][0]["fragmento"]
    assert fragment.startswith(
        "… &lt;script&gt;alert(&quot;<mark>gaviota</mark>&quot;)&lt;/script&gt; &amp; &lt;mark&gt; de "
        "<mark>la</mark> <mark>bahía</mark> fin"
    )
    assert fragment.endswith("fin …") and len(fragment) < 300
    page = visitor.get("/buscar/", {"q": "gaviota <script>"}).text
    assert "<i>" not in page and "<script>" not in page and "&lt;i&gt;<mark>Gaviota</mark>" in page


@pytest.mark.parametrize("private", [False, True])
def test_a_lyrics_passage_comes_from_wherever_the_words_are(private):
    author = Persona.objects.create(nombre="Ana", apellido1="Gaviota", apellido2="Sur")
    lyric("Texto", "Una  GAVIOTA\n\n en\tel muelle", autor_id=author.pk)
    lyric("Firma", "Nada que ver", autor_id=author.pk)
    lyric("Tema", "Nada que ver").temas.add(Tema.objects.create(nombre="Gaviota reidora"))
    lyric("Gaviota con letra", "Nada\nque ver")
    lyric("Gaviota sin letra")
    hits = search("gaviota", {"tipo": "letras"}, private=private).hits
    assert {hit.shown.etiqueta: hit.passage for hit in hits} == {
        "Texto": "Una <mark>GAVIOTA</mark> / en el muelle",
        "Firma": "Ana <mark>Gaviota</mark> Sur",
        "Tema": "<mark>Gaviota</mark> reidora",
        "Gaviota con letra": "Nada / que ver",
        "Gaviota sin letra": str(Persona.objects.get(pk=1)),
    }


def test_a_visitors_lyric_shows_its_present_context_and_all_of_its_text():
    def shown():
        [hit] = search("gaviota", {"tipo": "letras"}, private=False).hits
        return hit.shown.contexto, hit.shown.texto

    piece = lyric("Texto", "Una gaviota")
    [whole] = search("gaviota", {"tipo": "letras"}, private=True).hits
    assert shown() == (whole.shown.contexto, "Una gaviota")
    year = piece.obra.agrupacion_anio
    save_record(year, {"nombre": "Los de otro nombre"})
    assert "Los de otro nombre" in shown()[0]
    Documento.objects.filter(pk=piece.documento_id).update(alcance_contenido="Y su descripción")
    assert shown()[1] == "Una gaviota\nY su descripción"
    Letra.objects.filter(pk=piece.pk).update(titulo="Gaviota", transcripcion_acceso="restringido")
    assert shown()[1] == "Y su descripción"


@pytest.mark.parametrize("tail", ["", "…", "ω"])
def test_a_passage_marks_every_use_of_a_word_in_view(tail):
    lyric("Larga", "cañas " * 10 + "ÑOÑO " + "relleno " * 10 + f"ñoños, ñoñoz {tail} " + "relleno " * 20 + "ñoño")
    [hit] = search("ñoño", {"tipo": "letras"}, private=False).hits
    assert re.findall("<mark>(.*?)</mark>", hit.passage) == ["ÑOÑO", "ñoños"]


def test_a_facet_is_the_same_whichever_others_are_wanted():
    Persona.objects.filter(pk=3).update(localidad='Rota\x1f\\ "')
    every = search("", private=False)
    for names in [*([name] for name in FACETS), ["anio", "modalidad", "genero", "autor"]]:
        few = search("", private=False, facets=names, limit=0)
        assert (few.count, few.facets) == (every.count, {name: every.facets[name] for name in names})


@pytest.mark.parametrize("private", [False, True])
@pytest.mark.parametrize("text", ["", "cola O mar"])
def test_a_facets_count_is_what_choosing_it_gives(text, private):
    Persona.objects.filter(pk=3).update(localidad="CADIZ")
    facets = search(text, private=private).facets
    assert [name for name in FACETS if not facets[name]] == []
    assert "CADIZ" not in [value.valor for value in facets["localidad"]]
    for name, values in facets.items():
        for value in effort([values[0], values[-1]], values):
            assert search(text, {name: value.valor}, private=private, facets=(), limit=1).count == value.total, value


def test_counts_are_the_catalogues(visitor):
    body = ask(visitor, tipo="letras", modalidad="chirigota", facetas="genero")
    assert body["count"] == Letra.objects.public().filter(obra__agrupacion_anio__modalidad=2).count()
    cuples = Letra.objects.public().filter(obra__agrupacion_anio__modalidad=2, genero_letra="cuple").count()
    assert list(body["facetas"]) == ["genero"]
    assert {"valor": "cuple", "etiqueta": "Cuplé", "total": cuples} in body["facetas"]["genero"]


def test_pages_cover_every_result_once(visitor):
    body, seen = {"next": "/api/v1/buscar/?q=cola&page_size=7"}, []
    while body["next"]:
        body = visitor.get(body["next"]).json()
        seen += [hit["etiqueta"] for hit in body["results"]]
    assert seen == found("cola") and len(seen) == body["count"] > 14
    assert visitor.get("/api/v1/buscar/?q=cola&page=9").status_code == 404


@pytest.mark.parametrize("name", sorted({*FACETS, "facetas", "page_size", "otro"} - {"localidad"}))
def test_a_wrong_parameter_is_named(visitor, name):
    response = visitor.get("/api/v1/buscar/", {name: "x'%s"})
    assert error_codes(response) and response.json()["errors"][0]["attr"] == name


def test_only_staff_with_the_permission_find_what_is_private(api, visitor, client, editor, admin_client):
    minor = Persona.objects.get(pk=15)
    assert [ask(each, q=str(minor))["count"] for each in (api, visitor)] == [1, 0]
    client.force_login(editor)
    link = "/admin/entidades/persona/15/change/"
    assert [link in each.get("/admin/buscar/", {"q": minor.nombre}).text for each in (admin_client, client)] == [
        True,
        False,
    ]
    assert "/personas/15/" not in admin_client.get("/buscar/", {"q": minor.nombre}).text


def test_private_fields_are_not_in_the_index(api):
    Persona.objects.filter(pk=3).update(domicilio="Callejón Reservadísimo")
    assert ask(api, q="reservadisimo")["count"] == 0
    assert sql("SELECT 1 FROM consulta_palabra WHERE clave = 'reservadisimo'") == []


def test_an_admin_list_finds_by_the_index_too(admin_client):
    for text in ("bajado", "autor:mojarra cuples NO wifi", "aplica", "(" * 20 + "bajado"):
        listed = admin_client.get("/admin/obras/letra/", {"q": text}).context["cl"].result_list
        assert [str(each) for each in listed] == ["La aplicación"]
    assert admin_client.get("/admin/obras/letra/", {"q": "anio:100%"}).status_code == 200
