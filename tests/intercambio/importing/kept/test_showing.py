"""Kept cells are for staff who see private data, who may clear them or give them a field."""

import pytest
from django.test import Client

from carnaval.core.admin.panels import page_url
from carnaval.core.api.shapes import VIEWS
from entidades.models import AgrupacionAnio
from intercambio.exporting.remapping import KEEPING_KINDS, Remapping, targets
from intercambio.importing import jobs
from intercambio.importing.undo import undo_import
from intercambio.models import Estado, Importacion
from tests.intercambio.importing.again.working import edit
from tests.intercambio.importing.kept.test_storing import GROUPS, kept
from tests.intercambio.importing.running import counts, import_data

SHEET = (
    GROUPS.format("Zumo,Color,observaciones", "uva,<b>rojo</b>,")
    + "Los Bueyes,1991,adultos,coro,pera,,Ya tenía\nLos Patos,1992,adultos,coro,kiwi,,kiwi"
)
LISTING = "/admin/intercambio/columnas-guardadas/"


@pytest.fixture
def year(load):
    counts(load(a=SHEET))
    return AgrupacionAnio.objects.get(anio=1990)


def test_the_api_shows_them_only_with_private_data(year, api, visitor):
    url = f"/api/v1/agrupaciones-anio/{year.pk}/"
    cells = [{"columna": "Zumo", "valor": "uva"}, {"columna": "Color", "valor": "<b>rojo</b>"}]
    assert api.get(url).json()["datos_de_origen"] == cells
    assert "datos_de_origen" not in visitor.get(url).json()
    assert api.patch(url, {"datos_de_origen": [{"columna": "Zumo"}]}, format="json").status_code == 400
    assert api.patch(url, {"datos_de_origen": cells[:1]}, format="json").json()["datos_de_origen"] == cells[:1]
    assert api.patch(url, {"datos_de_origen": []}, format="json").json()["datos_de_origen"] == []


def test_a_page_shows_them_as_text_and_clears_those_that_are_chosen(year, admin_client, editor):
    url, clearing = (page_url(AgrupacionAnio, page, year.pk) for page in ("change", "borrar-datos-de-origen"))
    assert "&lt;b&gt;rojo" in admin_client.get(url).text
    other = Client()
    other.force_login(editor)
    assert "rojo" not in other.get(url).text
    assert [other.get(each).status_code for each in (url, clearing, LISTING)] == [200, 403, 403]
    assert admin_client.post(clearing, {"columnas": [":Color"]}).status_code == 302
    assert kept(AgrupacionAnio, anio=1990) == [("Zumo", "uva")]
    admin_client.post(clearing, {"columnas": [":Zumo"]})
    assert "datos-de-origen" not in admin_client.get(url).text


def test_every_kind_shows_them_and_exports_them(demo, run, admin_client, tmp_path):
    for kind in KEEPING_KINDS.values():
        record = kind.model.objects.order_by("pk").last()
        edit(record, datos_de_origen="Zumo: membrillo")
        assert "membrillo" in admin_client.get(page_url(kind.model, "change", record.pk), follow=True).text, kind.name
        assert "datos_de_origen" in VIEWS[kind.model].serializer_class().fields
        remapping = Remapping(kind, "zumo", targets(kind)[0].name, replaces=True)
        assert remapping.moved == 1, kind.name
    assert admin_client.get(LISTING).text.count("membrillo") == len(KEEPING_KINDS)


def remap(client, **form):
    response = client.post(f"{LISTING}agrupaciones/?columna=zumo", form, follow=True)
    job = Importacion.objects.first()
    while jobs.run_next():
        pass
    job.refresh_from_db()
    return response, job


def store(client, job):
    client.post(page_url(Importacion, "change", job.pk), {"boton": "importar"})
    jobs.run_next()
    job.refresh_from_db()
    assert job.estado == Estado.CARGADA


def stored():
    return list(AgrupacionAnio.objects.order_by("anio").values_list("observaciones", "datos_de_origen"))


def test_a_kept_column_is_given_a_field_without_its_file(year, admin_client):
    before = stored()
    assert LISTING in admin_client.get(page_url(Importacion, "changelist")).text
    response, job = remap(admin_client, campo="observaciones")
    assert "se quedan como están: 1" in response.text
    assert (job.estado, job.report.updated, stored()) == (Estado.COMPROBADA, 2, before)
    store(admin_client, job)
    assert stored() == [("uva", "Color: <b>rojo</b>"), ("Ya tenía", "Zumo: pera"), ("kiwi", "")]
    assert counts(import_data("--keep-edits", "a.csv")) == [0, 0, 3]
    assert "Todas las fichas" in remap(admin_client, campo="observaciones")[0].text
    undo_import(job.pk)
    assert stored() == before
    job = remap(admin_client, campo="observaciones", sustituir="on")[1]
    assert [(each.before, each.after) for each in job.report.changes] == [("Ya tenía", "pera")]


def test_a_cell_that_its_field_does_not_take_stays_kept(year, admin_client):
    before = stored()
    job = remap(admin_client, campo="anio", sustituir="on")[1]
    assert (job.estado, len(job.report.errors)) == (Estado.RECHAZADA, 3)
    job = remap(admin_client, campo="observaciones")[1]
    edit(year, observaciones="Escrito entretanto")
    store(admin_client, job)
    assert stored()[0] == ("Escrito entretanto", before[0][1])
