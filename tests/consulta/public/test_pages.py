import json
import re
from collections import Counter
from html import unescape

from django.db import connection
from django.test.utils import CaptureQueriesContext

from archivo.models import Documento
from consulta.index import functions as index
from entidades.models import Persona
from obras.models import Letra
from taller.duplicates.merging import merge
from tests.consulta.asking import lyric
from tests.support import effort
from tests.taller.test_growth import grow

PAGES = [
    *("/", "/buscar/?q=cola", "/anios/", "/anios/2019/", "/modalidades/", "/modalidades/2/", "/temas/", "/temas/1/"),
    *("/fondos/", "/cdu/", "/agrupaciones/19/", "/agrupaciones-anio/3/", "/personas/3/", "/empresas/17/", "/obras/3/"),
    *("/letras/4/", "/disenios/1/", "/concursos/2/", "/documentos/3/", "/documentos/8/", "/descriptores/4/"),
    *("/lugares/", "/musicas/1/", "/eventos/7/", "/personas/27/"),
]


def text_of(client, path):
    response = client.get(path)
    assert response.status_code == 200, path
    return " ".join(unescape(re.sub("<[^>]+>", " ", response.text.partition("<main")[2].partition(">")[2])).split())


def structured(client, path):
    return json.loads(re.search(r'ld\+json">(.*?)</script>', client.get(path).text)[1])


def in_order(text, *parts):
    return bool(re.search(".*".join(map(re.escape, parts)), text))


def test_every_link_leads_somewhere_and_every_page_is_in_the_sitemap(client):
    seen, pending, opened = set(), {"/"}, Counter()

    def is_due(path):
        """Every link is held to the sitemap. A few pages of each kind are opened, or all of them in a soak."""
        opened[kind := re.sub("[0-9]+", "", path)] += 1
        return effort(opened[kind] <= 3, True)

    while pending:
        pending.remove(path := min(pending))
        seen.add(path)
        if not is_due(path):
            continue
        response = client.get(path)
        assert response.status_code == 200, path
        assert not re.search(r'(src|href)="(https?:)?//', response.text), path
        pending |= set(re.findall(r'<a\s[^>]*href="(/(?!admin|api|buscar|segmentos)[^"#?]*)', response.text)) - seen

    def listed(path):
        return re.findall("<loc>http://testserver(.*?)</loc>", client.get(path).text)

    mapped = {path for section in listed("/sitemap.xml") for path in listed(section)}
    placeholders = {
        f"/documentos/{pk}/"
        for pk in Documento.objects.filter(tipo_soporte="no_disponible").values_list("pk", flat=True)
    }
    assert len(seen) > effort(80, 120) and seen - mapped <= placeholders
    assert [path for path in sorted(mapped - seen) if is_due(path) and client.get(path).status_code != 200] == []
    assert "Sitemap: http://testserver/sitemap.xml" in client.get("/robots.txt").text


def test_what_each_page_tells(client):
    told = {
        "/agrupaciones/19/": ["2017", "Los fareros sin bombilla", "2018", "2019", "cola del churro", "Premio 1.º"],
        "/agrupaciones-anio/3/": ["821 puntos", "Letras", "La vez", "Músicas", "Diseños", "Voces", "Tenor", "Bombo"],
        "/personas/3/": ["2019", "Integrante Segunda", "Letra", "La vez", "Diseño", "2018", "La contraseña", "2017"],
        "/concursos/2/": ["Chirigota", "1.º Los últimos de la cola del churro Premio 1.º 821", "euros"],
        "/documentos/8/": [
            "Actividad artística",
            "Identificación",
            "3.1.5",
            "24 páginas",
            "Cómo citarlo",
            "ES.CA.ACC/3.",
        ],
        "/anios/": ["1932 1 agrupación", "2019 4 agrupaciones"],
        "/modalidades/": ["Chirigota 4 agrupaciones"],
        "/temas/": ["Emigración 2", "Piropo 3"],
        "/temas/3/": ["1 resultado", "El mapa", "Más general Sociedad"],
        "/temas/7/": ["Más específico Crítica social Emigración", "Buscar también"],
        "/temas/4/": ["Relacionado Mar"],
    }
    assert [path for path, parts in told.items() if not in_order(text_of(client, path), *parts)] == []


def test_a_lyric_keeps_its_verses_and_its_text_stays_text(client):
    piece = lyric("</script><b>", "Uno <i>\nDos\n\nTres")
    page = client.get(f"/letras/{piece.pk}/").text
    assert "<p><span>Uno &lt;i&gt;<br></span><span>Dos<br></span></p><p><span>Tres<br></span></p>" in page
    assert "<b>" not in page and structured(client, f"/letras/{piece.pk}/")["name"] == "</script><b>"


def test_schema_org(client):
    song = structured(client, "/letras/4/")
    assert (song["@context"], song["@type"]) == ("https://schema.org", "MusicComposition")
    assert [each["url"] for each in song["lyricist"]] == [f"http://testserver/personas/{pk}/" for pk in (3, 4)]
    assert song["lyrics"]["text"] == Letra.objects.get(pk=4).transcripcion
    assert structured(client, "/documentos/8/")["isPartOf"][0]["@type"] == "ArchiveComponent"
    assert structured(client, "/")["potentialAction"]["target"] == "http://testserver/buscar/?q={q}"


def test_addresses_are_stable(client):
    merge(Persona.objects.get(pk=5), Persona.objects.get(pk=25))
    assert client.get("/personas/25/")["Location"] == "/personas/5/"
    assert client.get("/eventos/2/")["Location"] == "/concursos/2/"
    missing = ["/personas/15/", f"/letras/{10**30}/", "/anios/1500/", "/documentos/1/?pagina=7", "/sitemap-x.xml"]
    assert {client.get(path).status_code for path in missing} == {404}
    assert {client.get(f"/buscar/?pagina={page}").status_code for page in ("x", "-1", "999", "9" * 30)} == {200}


def test_unpublishing_a_fonds_hides_what_it_holds_at_once(client):
    Documento.objects.filter(pk=1).update(publicado=False)
    assert {client.get(path).status_code for path in ("/documentos/8/", "/obras/3/", "/letras/4/")} == {404}
    assert ["/letras/4/" in client.get(path).text for path in ("/agrupaciones-anio/3/", "/buscar/?q=vez")] == [
        False
    ] * 2


def test_a_closed_archive_asks_for_a_login(client, editor, settings):
    settings.CARNAVAL_PUBLIC = False
    paths = [*PAGES, "/sitemap.xml", "/sitemap-letras.xml", "/buscar/completar/?q=los"]
    assert {client.get(path)["Location"].partition("?")[0] for path in paths} == {"/admin/login/"}
    assert client.get("/api/v1/buscar/?q=cola").status_code == 401
    client.force_login(editor)
    assert {client.get(path).status_code for path in paths} == {200}


def test_no_page_takes_more_queries_as_the_archive_grows(client):
    def queries():
        index.refresh()
        counts = {}
        for path in PAGES:
            with CaptureQueriesContext(connection) as captured:
                client.get(path)
            counts[path] = len(captured)
        return counts

    grow(0)
    small = queries()
    for n in effort([1], [1, 2]):
        grow(n)
    assert {path: count for path, count in queries().items() if count > small[path]} == {}
