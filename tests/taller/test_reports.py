import re
from html import unescape
from io import BytesIO

import pytest
from openpyxl import load_workbook

from archivo.models import Documento
from entidades.models import Agrupacion, Persona
from obras.models import PIECE_MODELS, Letra
from taller.reports.gaps import SUBJECTS
from taller.reports.selection import Selection
from taller.reports.statistics import tallies
from tests.conftest import client_of, member_of
from tests.support import error_codes, results

pytestmark = pytest.mark.usefixtures("demo")

API = "/api/v1/informes/"


def lacking(api, clase, tipo, **filters):
    return {
        row["id"] for row in results(api.get(f"{API}carencias/registros/", {"clase": clase, "tipo": tipo, **filters}))
    }


@pytest.mark.parametrize(
    ("clase", "tipo", "filters", "ids"),
    [
        ("agrupaciones", "texto", {}, {1, 2, 4, 5, 6, 7, 9}),
        ("agrupaciones", "audio", {"anio": 2019}, {6, 7}),
        ("agrupaciones", "video", {"anio_desde": 2018, "modalidad": "chirigota"}, {2, 7}),
        # Work 4 has the audio of one of its pieces, and no audio can record works 5, 9 and 14.
        ("obras", "audio", {"anio": 2019}, {10, 11, 13}),
        ("obras", "imagen", {"anio_hasta": 2017}, {1, 12}),
        ("eventos", "texto", {}, {1, 3, 4, 5, 6, 7}),
        ("eventos", "texto", {"modalidad": "Cuarteto"}, {4}),
        ("personas", "video", {"anio": 2019, "modalidad": "Chirigota"}, {15, 16}),
        ("personas", "audio", {"anio": 2018, "modalidad": "Comparsa"}, {4, 6, 13}),
        ("personas", "audio", {"modalidad": "Comparsa"}, {10}),
        ("personas", "texto", {"sin_anio": "true"}, {25, 26, 27}),
    ],
)
def test_what_lacks_a_real_document(api, clase, tipo, filters, ids):
    assert lacking(api, clase, tipo, **filters) == ids


@pytest.mark.parametrize("subject", SUBJECTS)
def test_each_cell_opens_the_list_that_it_counts(admin_client, api, subject):
    query = {"clase": subject, **({} if subject == "personas" else {"anio_desde": 2019})}
    page = admin_client.get("/admin/taller/carencias/", query)
    cells = re.findall(r'class="shade-\d"><a href="([^"]+)"[^>]*>(\d+)<', page.content.decode())
    found = api.get(f"{API}carencias/", query).json()
    rows = [found["conjunto"], *found["anios"]][-len(cells) // 4 :]
    assert [int(count) for _url, count in cells] == [cell["faltan"] for row in rows for cell in row["tipos"]] != []
    for url, count in cells[2::4]:
        assert admin_client.get(unescape(url)).context["cl"].result_count == int(count)


def test_a_hidden_document_counts_only_for_those_who_see_it(api, editor):
    Documento.objects.filter(pk=17).update(publicado=False)
    assert lacking(api, "agrupaciones", "texto", anio=1932) == set()
    assert lacking(client_of(editor), "agrupaciones", "texto", anio=1932) == {8}


def test_the_worklists(api, admin_client, editor):
    totals = {each["lista"]: each["total"] for each in api.get(f"{API}pendientes/").json()}
    assert totals == {
        "sin-describir": Documento.objects.count() - 1,
        "sin-digitalizar": 10,
        "sin-verificar": 8,
        "sin-obras": 2,
        "por-devolver": 1,
    }
    assert {row["id"] for row in results(api.get(f"{API}pendientes/registros/?lista=sin-obras"))} == {7, 9}
    for link, count in admin_client.get("/admin/").context["pending"][:4]:
        assert admin_client.get(link.url).context["cl"].result_count == count
    assert [each["lista"] for each in client_of(editor).get(f"{API}pendientes/").json()] == ["sin-obras"]
    assert client_of(editor).get(f"{API}pendientes/registros/?lista=sin-verificar").status_code == 403


def test_the_statistics(api):
    Agrupacion.objects.filter(pk=21).update(localidad="CADIZ")
    found = api.get(f"{API}estadisticas/", {"anio_desde": 2018}).json()
    assert {name: [tuple(row.values()) for row in rows] for name, rows in found.items()} == {
        "anio": [("2018", 2, 2), ("2019", 4, 7)],
        "modalidad": [("Chirigota", 3, 6), ("Comparsa", 2, 2), ("Coro", 1, 1)],
        "composicion": [("Mixta", 4, 7), ("Femenina", 2, 2)],
        "localidad": [("Cádiz", 4, 7), ("San Fernando", 2, 2)],
    }


def download(client, url):
    return b"".join(client.get(url))


def test_everything_exports(admin_client):
    Agrupacion.objects.filter(pk=23).update(localidad="=1+1")
    lines = download(admin_client, "/admin/taller/carencias/?anio_desde=2019&formato=csv").decode("utf-8-sig").split()
    assert lines == ['"anio","total","sin_texto","sin_imagen","sin_audio","sin_video"', '"2019","4","3","3","2","1"']
    assert "'=1+1" in download(admin_client, "/admin/taller/estadisticas/?formato=csv").decode()
    book = load_workbook(BytesIO(download(admin_client, "/admin/taller/estadisticas/?formato=xlsx")))
    assert book.sheetnames == ["anio", "modalidad", "composicion", "localidad"]
    for query in ("pendiente=sin-obras", "falta-tipo=audio&falta-anio_desde=2019"):
        sheet = download(admin_client, f"/admin/entidades/agrupacionanio/exportar/csv/?{query}").decode()
        assert (len(sheet.splitlines()), "grumetes" in sheet) == (3, True)


@pytest.mark.parametrize(
    ("query", "code"),
    [
        ("anio=x", "invalid"),
        ("anio=99999999999", "max_value"),
        ("modalidad=Zarzuela", "does_not_exist"),
        ("otro=1", "unknown_parameter"),
        ("anio=1&anio_desde=2", "invalid"),
    ],
)
def test_a_wrong_filter_is_refused(api, query, code):
    assert error_codes(api.get(f"{API}carencias/?{query}")) == {code}


def test_a_wrong_filter_in_the_admin_is_shown(admin_client, visitor):
    for page in ("carencias", "estadisticas"):
        assert list(admin_client.get(f"/admin/taller/{page}/?anio_desde=x&formato=csv").context["form"].errors) == [
            "anio_desde"
        ]
    assert admin_client.get("/admin/obras/obra/?falta-tipo=x").url.endswith("?e=1")
    assert visitor.get(f"{API}carencias/").status_code == 401


def test_the_home_page_shows_recent_changes_to_those_who_may_see_them(admin_client, api, client):
    api.patch("/api/v1/temas/2/", {"nombre": "La mar"})
    page = admin_client.get("/admin/")
    assert [change["label"] for change in page.context["changes"]] == ["La mar"]
    assert "Primeros pasos" not in page.content.decode()
    client.force_login(member_of("Consulta"))
    assert "Últimos cambios" not in client.get("/admin/").content.decode()


@pytest.mark.parametrize("own", [{"titulo": "Al faro"}, {"transcripcion": "Faro de mi niñez"}])
def test_a_lyric_of_unknown_genre_is_not_the_whole_repertoire(api, admin_user, own):
    def counted():
        return sum(each.letras for each in tallies("anio", Selection(), admin_user))

    before = counted()
    recorded = Letra.objects.filter(documentos__tipo_documento="audio").exclude(obra__agrupacion_anio=None)
    work = next(each.obra for each in recorded if not each.obra.documentos.filter(tipo_documento="audio"))
    author = Persona.objects.filter(pk__in=lacking(api, "personas", "audio", sin_anio="true")).first()
    lyric = Letra.objects.create(obra=work, autor=author, genero_letra="sin_determinar")
    assert (counted(), author.pk in lacking(api, "personas", "audio")) == (before, False)
    Letra.objects.filter(pk=lyric.pk).update(**own)
    assert (counted(), author.pk in lacking(api, "personas", "audio")) == (before + 1, True)
    for model in PIECE_MODELS.values():
        assert set(model.objects.filter(model.standing_for_all())) == {
            x for x in model.objects.all() if x.stands_for_all
        }


def test_the_home_page_stops_counting_a_long_worklist(admin_client, monkeypatch):
    monkeypatch.setattr("taller.admin.home._MAX_COUNTED", 3)
    counts = {str(link.label): count for link, count in admin_client.get("/admin/").context["pending"]}
    assert counts["Documentos sin digitalizar"] == "más de 3"
    assert all(count == "más de 3" or count <= 3 for name, count in counts.items() if name != "Identidades incompletas")
