"""Data that cannot be right get an `aviso` and a worklist. The ids are those of fixtures/demo.json."""

from html import unescape
from typing import NamedTuple

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from archivo.models import Documento
from carnaval.core.admin.panels import page_url
from carnaval.core.records.doubts import DOUBTS, doubts_about
from entidades.models import Agrupacion, Persona
from intercambio.importing.pipeline import import_files
from medios.models import Fichero, Segmento
from obras.models import Letra
from taller.admin.filters import worklist_url
from taller.reports.worklists import worklists
from tests.carnaval.core.rules.cases import CADIZ, THIS_YEAR
from tests.carnaval.core.rules.edits import drop, new, put
from tests.conftest import client_of, member_of
from tests.support import as_written, one_of_each, results

pytestmark = pytest.mark.usefixtures("demo")

API = "/api/v1/"


class Case(NamedTuple):
    code: str
    edits: list
    # The records that get the aviso, as `route/id:attr`. The first is in the worklist.
    noticed: str = ""

    def __str__(self):
        return f"{self.code}:{self.edits[-1]}"


CASES = [
    Case("agrupacion-sin-anios", [new("Agrupacion", id=500, **CADIZ)], "agrupaciones/500:anios"),
    Case("nacimiento-futuro", [put("Persona", 4, fec_nac=f"{THIS_YEAR + 1}-01-01")], "personas/4:fec_nac"),
    Case("rol-antes-de-nacer", [put("Persona", 12, fec_nac="1940-01-01")], "personas/12:fec_nac roles/32:persona"),
    Case("rol-antes-de-nacer", [put("Persona", 12, fec_nac="1925-01-01")]),
    Case("adulto-entre-menores", [put("Persona", 15, fec_nac="1980-01-01")], "personas/15:fec_nac roles/30:persona"),
    # Grown-ups direct them, and play for them.
    Case("adulto-entre-menores", [put("Persona", 16, fec_nac="1980-01-01")]),
    Case("autor-antes-de-nacer", [put("Letra", 11, autor=3)], "personas/3:fec_nac letras/11:autor"),
    Case(
        "autor-antes-de-nacer", [put("Letra", 12, fechas="1950", coautores=[3])], "personas/3:fec_nac letras/12:autor"
    ),
    Case(
        "categoria-distinta",
        [put("Participacion", 6, concurso=2)],
        "participaciones/6:concurso agrupaciones-anio/7:categoria",
    ),
    Case("categoria-distinta", [put("Concurso", 3, categoria="Categoría de ADULTOS")], "participaciones/6:concurso"),
    Case("categoria-distinta", [put("Concurso", 3, categoria="Infantiles")]),
    Case("categoria-distinta", [put("Concurso", 3, categoria="Juvenil e infantil")]),
    Case(
        "premio-desierto-con-ganador", [put("Premio", 1, desierto=True)], "premios/1:desierto participaciones/3:puesto"
    ),
    Case("moneda-de-otra-epoca", [put("Premio", 7, moneda="eur")], "premios/7:moneda"),
    Case("moneda-de-otra-epoca", [put("Premio", 1, moneda="esp")], "premios/1:moneda"),
    Case("digitalizado-sin-documento", [put("GestionDocumento", 21, esta_digitalizado=True)], "documentos/21:gestion"),
    Case("digitalizado-sin-documento", [put("GestionDocumento", 3, esta_digitalizado=True)]),
    Case("fecha-futura", [put("Documento", 6, fechas=str(THIS_YEAR + 2))], "documentos/6:fechas"),
    Case(
        "fecha-futura", [put("Documento", 9, fecha_grabacion="2190-01-01", fecha_emision=None)], "documentos/9:fechas"
    ),
    Case("fecha-futura", [put("Documento", 18, fechas=str(THIS_YEAR + 1))]),
    Case(
        "emitido-antes-de-grabarse",
        [put("Documento", 9, fecha_grabacion="2019-03-01", fecha_emision="2019-02-01")],
        "documentos/9:fecha_emision",
    ),
    Case("anterior-a-su-agrupacion", [put("Documento", 12, fechas="1991")], "documentos/12:fechas"),
    Case("anterior-a-su-agrupacion", [put("Documento", 10, fechas="años 90")], "documentos/10:fechas"),
    Case("anterior-a-su-agrupacion", [put("Documento", 12, fechas="2024")]),
    Case("concurso-de-otro-anio", [put("Documento", 15, fechas="1991")], "documentos/15:eventos"),
    Case("concurso-de-otro-anio", [put("Documento", 9, eventos=[4])], "documentos/9:eventos"),
    Case("concurso-de-otro-anio", [put("Documento", 17, eventos=[6])]),
    Case(
        "identificador-repetido",
        [put("Documento", 8, otros_identificadores="N-1\nN-2"), put("Documento", 3, codigo_referencia="n-2")],
        "documentos/8:otros_identificadores documentos/3:codigo_referencia",
    ),
    Case("identificador-repetido", [put("Documento", 6, codigo_referencia="N-1", otros_identificadores="N-1\nN-2")]),
    Case("musica-de-otro-genero", [put("Documento", 10, musicas=[2])], "documentos/10:musica"),
    Case("musica-de-otro-genero", [put("Letra", 5, genero_letra="estribillo")]),
    Case("segmento-de-dos-generos", [put("Segmento", 2, musica=2)], "segmentos/2:musica"),
    Case("evento-de-otro-anio", [put("Evento", 6, fecha_inicio="2018-02-16")], "eventos/6:fecha_inicio"),
    Case("evento-de-otro-anio", [put("Concurso", 2, fecha_fin="2091-03-01")], "concursos/2:fecha_inicio"),
    Case("evento-de-otro-anio", [put("Evento", 6, fecha_inicio="2018-11-16", fecha_fin="2020-01-06")]),
    Case("sesion-fuera-de-fechas", [put("Sesion", 1, fecha="2019-01-24")], "sesiones/1:fecha"),
    Case("sesion-fuera-de-fechas", [new("Sesion", id=500, concurso=1, fecha="2019-02-01")], "sesiones/500:fecha"),
    Case("sesion-fuera-de-fechas", [new("Sesion", id=500, concurso=1, fecha="2017-12-20")]),
    Case("reconocimiento-anticipado", [put("Reconocimiento", 3, agrupacion_anio=3)], "reconocimientos/3:evento"),
    Case("reconocimiento-anticipado", [put("Reconocimiento", 2, letra=9)], "reconocimientos/2:evento"),
    Case("reconocimiento-anticipado", [put("Reconocimiento", 3, agrupacion_anio=8)]),
    Case("actuacion-de-otra-agrupacion", [put("Actuacion", 4, documentos=[9])], "documentos/9:actuaciones"),
    Case("actuacion-de-otra-agrupacion", [put("Actuacion", 4, documentos=[20])]),
    Case("actuacion-de-otro-concurso", [put("Documento", 9, eventos=[3])], "documentos/9:actuaciones"),
    Case("actuacion-de-otro-concurso", [put("Documento", 9, eventos=[2, 3])]),
    Case("segmento-de-otra-agrupacion", [put("Segmento", 5, actuacion=2)], "segmentos/5:actuacion"),
    Case("segmento-de-otra-agrupacion", [put("Segmento", 5, actuacion=3)]),
    Case("segmento-de-otro-concurso", [put("Documento", 20, eventos=[3])], "segmentos/4:actuacion"),
    Case("segmento-de-otro-concurso", [put("Documento", 20, eventos=[6])]),
]
DOUBTFUL = [case for case in CASES if case.noticed]


def avisos(client, path):
    return {(each["code"], each["attr"]) for each in client.get(f"{API}{path}/").json()["avisos"]}


def listed(client, slug):
    return [row["id"] for row in results(client.get(f"{API}informes/pendientes/registros/?lista={slug}"))]


def totals(client):
    return {each["lista"]: each["total"] for each in client.get(f"{API}informes/pendientes/").json()}


def apply(*edits):
    for edit in edits:
        edit.by_action()


def test_every_doubt_has_a_case_and_the_demo_has_none(api):
    assert {case.code for case in DOUBTFUL} == DOUBTS.keys()
    assert totals(api).keys().isdisjoint(DOUBTS)


@pytest.mark.parametrize("case", CASES, ids=str)
def test_the_aviso_and_the_worklist_agree(case, api, visitor):
    apply(*case.edits)
    places = [each.split(":") for each in case.noticed.split()]
    assert listed(api, case.code) == [int(path.split("/")[1]) for path, _attr in places[:1]]
    for path, attr in places:
        assert (case.code, attr) in avisos(api, path)
        answer = visitor.get(f"{API}{path}/")
        if answer.status_code == 200:
            assert (case.code in answer.text) != DOUBTS[case.code].is_private


@pytest.mark.parametrize("case", one_of_each(DOUBTFUL, lambda case: DOUBTS[case.code].parties[0].model), ids=str)
def test_the_admin_leads_from_the_home_page_to_the_record(case, admin_client, admin_user):
    apply(*case.edits)
    worklist = worklists(admin_user)[case.code]
    assert (worklist_url(worklist), 1) in [(link.url, n) for link, n in admin_client.get("/admin/").context["pending"]]
    [record] = admin_client.get(worklist_url(worklist)).context["cl"].result_list
    page = admin_client.get(page_url(worklist.model, "change", record.pk))
    assert str(DOUBTS[case.code].message) in unescape(page.text)


def test_a_page_names_the_rows_of_its_inlines_for_those_who_may_know(admin_client, client):
    apply(put("Persona", 12, fec_nac="1940-01-01"))
    url = "/admin/entidades/agrupacionanio/8/change/"
    [notice] = admin_client.get(url).context["notices"]
    assert notice.startswith(f"«{Persona.objects.get(pk=12)}: ")
    client.force_login(member_of("Catalogación"))
    assert client.get(url).context["notices"] == []


def test_saving_a_form_warns_once(admin_client):
    values = {"concurso": 2, "modalidad": 2, "puesto": 1, "desierto": "on", "_continue": "1"}
    page = admin_client.post("/admin/eventos/premio/1/change/", values, follow=True)
    assert unescape(page.text).count(str(DOUBTS["premio-desierto-con-ganador"].message)) == 1
    assert any("desierto" in str(message) for message in page.context["messages"])


def test_a_hidden_record_raises_no_doubt_for_an_outsider(api, visitor, editor):
    apply(put("Documento", 10, musicas=[2]), put("Persona", 4, fec_nac="2190-01-01"))
    outsider = client_of(editor)
    assert listed(outsider, "musica-de-otro-genero") == [10]
    apply(put("Documento", 45, publicado=False))
    assert avisos(api, "documentos/10") == {("musica-de-otro-genero", "musica")}
    assert avisos(visitor, "documentos/10") == set()
    assert (listed(outsider, "musica-de-otro-genero"), list(totals(outsider))) == ([], ["sin-obras"])
    assert outsider.get(f"{API}informes/pendientes/registros/?lista=nacimiento-futuro").status_code == 403


def test_a_list_takes_one_query_for_its_avisos(visitor):
    Documento.objects.filter(pk__in=[10, 11, 12, 13]).update(fechas="1991")
    with CaptureQueriesContext(connection) as queries:
        rows = results(visitor.get(f"{API}documentos/"))
    assert {row["id"] for row in rows if row["avisos"]} == {10, 11, 12, 13}
    assert sum("carnaval_rules_doubts" in as_written(query["sql"]) for query in queries) == 1


def test_a_doubt_from_elsewhere_does_not_make_an_edit_stale(api):
    read = api.get(f"{API}premios/5/")
    apply(
        new("AgrupacionAnio", id=500, agrupacion=24, nombre="Los cuatro", anio=2019, modalidad=4, categoria="adultos")
    )
    apply(new("Participacion", agrupacion_anio=500, concurso=2, puesto=1))
    assert api.get(f"{API}premios/5/", HTTP_IF_NONE_MATCH=read["ETag"]).json()["avisos"]
    assert api.patch(f"{API}premios/5/", {"desierto": False}, HTTP_IF_MATCH=read["ETag"]).json()["avisos"] == []


def test_an_import_warns_on_each_row_once_all_its_sheets_are_in(tmp_path):
    sheet = tmp_path / "grupos.csv"
    heading = "nombre,anio,modalidad,categoria,concurso\n"
    sheet.write_text(f"{heading}Los grandes,2020,coro,adultos,Único\nLos chicos,2020,coro,infantil,Único\n", "utf-8")
    report = import_files([sheet])
    assert [(each.row, each.column, each.code) for each in report.warnings] == [(3, "categoria", "categoria-distinta")]
    prizes, entries = tmp_path / "premios.csv", tmp_path / "participaciones.csv"
    prizes.write_text("concurso,anio,modalidad,puesto,desierto\nÚnico,2020,coro,1,sí\n", "utf-8")
    entries.write_text("agrupacion,anio,concurso,puesto\nLos grandes,2020,Único,1\n", "utf-8")
    assert {each.file for each in import_files([prizes, entries]).warnings} == {prizes.name, entries.name}


def test_the_real_samples_raise_no_doubt(samples):
    report = import_files([samples / "coac" / name for name in ("agrupaciones-2012.csv", "videos-2012.csv")])
    assert report.id
    for model in {party.model for doubt in DOUBTS.values() for party in doubt.parties}:
        assert doubts_about(model, model.objects.values_list("pk", flat=True), is_insider=True) == {}


def test_a_doubtful_value_has_a_worklist_too(api, editor):
    apply(put("Documento", 15, fechas="19201939", url="ver vídeo"), put("Persona", 4, dni="00000002A"))
    apply(put("Empresa", 18, cif="B0000000X"))
    idle = {"acceso": "publico", "embargo_hasta": "2190-01-01"}
    for model, pk, prefix in ((Fichero, 1, ""), (Letra, 4, "transcripcion_"), (Documento, 9, "url_")):
        model.objects.filter(pk=pk).update(**{prefix + name: value for name, value in idle.items()})
    Segmento.objects.filter(pk=1).update(fichero=None, fichero_borrado=99)
    expected = {"fechas-dudosas": 15, "url-dudosa": 15, "dni-dudoso": 4, "cif-dudoso": 18, "segmento-sin-fichero": 1}
    expected |= {"embargo-sin-efecto-fichero": 1, "embargo-sin-efecto-letra": 4, "embargo-sin-efecto-documento": 9}
    assert {slug: listed(api, slug) for slug in expected} == {slug: [pk] for slug, pk in expected.items()}
    assert expected.keys() - worklists(editor).keys() == {
        *("url-dudosa", "dni-dudoso", "segmento-sin-fichero", "embargo-sin-efecto-documento")
    }


def test_what_is_digital_already_needs_no_digitising(api):
    assert {6, 12, 13, 15} <= set(listed(api, "sin-digitalizar"))
    apply(put("Documento", 6, tipo_soporte="electronico"), put("Documento", 12, url="https://example.org/disco"))
    apply(put("Documento", 13, url="pedírselo a Paco"), put("GestionDocumento", 8, esta_digitalizado=False))
    assert set(listed(api, "sin-digitalizar")) == {13, 14, 15, 16, 17, 18, 19, 20}


def test_a_group_with_nothing_to_show_has_no_page_and_nothing_leads_to_one(visitor, admin_client):
    group = Agrupacion.objects.create(alias="Los zangolotinos", **CADIZ)
    page = f"/agrupaciones/{group.pk}/"

    def ways():
        connection.check_constraints()
        leading = ["/sitemap-agrupaciones.xml", "/buscar/?q=zangolotinos"]
        return [visitor.get(page).status_code == 200, *(page in visitor.get(url).text for url in leading)]

    assert ways() == [False] * 3
    assert "zangolotinos" not in visitor.get("/buscar/completar/?q=zangol").text
    assert f'href="{page}"' not in admin_client.get(page_url(Agrupacion, "change", group.pk)).text
    assert page_url(Agrupacion, "change", group.pk) in admin_client.get("/admin/buscar/?q=zangolotinos").text
    assert [row["id"] for row in results(visitor.get(f"{API}agrupaciones/?q=zangolotinos"))] == [group.pk]
    year = {"nombre": "Los del año", "anio": 1990, "modalidad": 2, "categoria": "adultos"}
    apply(new("AgrupacionAnio", id=500, agrupacion=group.pk, **year))
    assert ways() == [True] * 3
    apply(drop("AgrupacionAnio", 500))
    assert ways() == [False] * 3
    # A piece's page links to its authors.
    apply(put("Letra", 2, coautores=[group.pk]))
    assert visitor.get(page).status_code == 200
    apply(put("Documento", 34, publicado=False))
    assert ways() == [False] * 3
    apply(put("Agrupacion", group.pk, historia="Solo se sabe que salió antes de la guerra."))
    assert ways() == [True] * 3
