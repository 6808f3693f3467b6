"""tests/leaks tries every route. These are the transitions, and what staff and visitors do get."""

from datetime import timedelta

import pytest
from django.core.management import call_command
from django.utils import timezone

from archivo.models import Documento
from carnaval.core.admin.panels import page_url
from consulta.index import embargoes, functions
from medios.models import Fichero
from obras.models import Letra
from tests.carnaval.core.admin.forms import errors_of, submit
from tests.conftest import client_of
from tests.intercambio.importing.running import import_data
from tests.support import error_codes, results, sql, triggers_off

pytestmark = pytest.mark.usefixtures("demo")

TODAY = timezone.localdate()
CLOSED = [{"acceso": "restringido"}, {"acceso": "embargo", "embargo_hasta": TODAY + timedelta(days=2)}]


def prefixed(prefix, rights):
    return {f"{prefix}_{name}": value for name, value in rights.items()}


def found(client, text):
    return {hit["tipo"]: hit["fragmento"] for hit in results(client.get("/api/v1/buscar/", {"q": text}))}


@pytest.mark.parametrize("rights", CLOSED)
def test_a_closed_file_answers_as_one_that_does_not_exist(api, visitor, rights):
    parts = ("", "contenido/", "paginas/1/", "paginas/1/miniatura/", "capitulos/")
    urls = [*(f"/api/v1/ficheros/1/{part}" for part in parts), "/api/v1/documentos/8/manifiesto/"]
    assert {visitor.get(url).status_code for url in urls} == {200}
    api.patch("/api/v1/ficheros/1/", rights)
    assert {visitor.get(url).status_code for url in urls} == {404}
    assert {api.get(url).status_code for url in urls} == {200}
    assert "ficheros" not in found(visitor, "monedero")
    assert "ficheros" in found(api, "monedero")


@pytest.mark.parametrize("rights", CLOSED)
def test_a_closed_transcription_is_for_staff_and_its_lyric_stays_public(api, visitor, rights):
    api.patch("/api/v1/letras/2/", prefixed("transcripcion", rights))
    assert visitor.get("/api/v1/letras/2/").json()["transcripcion"] == ""
    assert "cobertura" not in visitor.get("/letras/2/").text
    assert found(visitor, "cobertura") == {}
    assert "cobertura" not in found(visitor, "contraseña")["letras"]
    for text in ("cobertura", '"asoman los vecinos"', "cobert*", "movil contraseña"):
        assert "<mark>" in found(api, text)["letras"]


def test_who_cannot_read_a_transcription_neither_erases_nor_opens_it(api, editor, tmp_path):
    text, client = Letra.objects.get(pk=2).transcripcion, client_of(editor)
    api.patch("/api/v1/letras/2/", {"transcripcion_acceso": "restringido"})
    assert client.put("/api/v1/letras/2/", client.get("/api/v1/letras/2/").json()).status_code == 200
    assert error_codes(client.patch("/api/v1/letras/2/", {"transcripcion_acceso": "publico"})) == {"datos-privados"}
    call_command("export_data", "--format", "csv", "--kind", "letras", "--output", sheet := tmp_path / "letras.csv")
    assert "cobertura" not in sheet.read_text()
    assert import_data(sheet)["errors"] == []
    assert Letra.objects.get(pk=2).transcripcion == text


@pytest.mark.parametrize("by_the_worker", [False, True])
def test_an_embargo_ends_on_its_day_with_no_write(api, visitor, by_the_worker):
    api.patch("/api/v1/ficheros/1/", CLOSED[1])
    api.patch("/api/v1/letras/4/", prefixed("transcripcion", CLOSED[1]))
    assert found(visitor, "monedero") == {}
    functions.rebuild()
    sql("DELETE FROM carnaval_pending")
    with triggers_off():
        Fichero.objects.update(embargo_hasta=TODAY)
        Letra.objects.update(transcripcion_embargo_hasta=TODAY)
    assert visitor.get("/api/v1/ficheros/1/contenido/").status_code == 200
    assert "monedero" in visitor.get("/letras/4/").text
    assert found(visitor, "monedero") == {}
    sql(f"UPDATE {embargoes.TABLE} SET until = %s", TODAY)
    if by_the_worker:
        embargoes.lift.__wrapped__()
        assert sql(f"TABLE {embargoes.TABLE}") == []
    assert found(visitor, "monedero").keys() == {"letras", "ficheros"}


def test_a_url_is_for_staff_until_it_is_opened_and_is_only_a_link_if_it_is_of_the_web(api, visitor):
    assert visitor.get("/api/v1/documentos/9/").json()["enlace"] is None
    assert "example.org" not in visitor.get("/documentos/9/").text
    api.patch("/api/v1/documentos/9/", {"url_acceso": "publico", "url_titular": "Tele Inventada"})
    link = {"url": "https://example.org/demo/final.mp4", "titular": "Tele Inventada", "derechos": ""}
    assert visitor.get("/api/v1/documentos/9/").json()["enlace"] == link
    assert f'href="{link["url"]}"' in visitor.get("/documentos/9/").text
    api.patch("/api/v1/documentos/9/", {"url": "javascript:alert(1)"})
    assert "javascript:" not in visitor.get("/documentos/9/").text


@pytest.mark.parametrize(
    ("path", "prefix"), [("ficheros/1", ""), ("letras/2", "transcripcion_"), ("documentos/9", "url_")]
)
def test_public_with_an_embargo_date_to_come_is_refused(api, path, prefix):
    url, access, until = f"/api/v1/{path}/", f"{prefix}acceso", f"{prefix}embargo_hasta"
    assert api.patch(url, {access: "embargo", until: "2999-01-01"}).status_code == 200
    assert error_codes(api.patch(url, {access: "publico"})) == {"embargo-sin-efecto"}
    assert api.patch(url, {access: "publico", until: TODAY}).json()["avisos"] == []


def test_the_form_refuses_it_too_and_a_pair_that_is_stored_gets_a_notice(api, admin_client):
    refused = submit(admin_client, page_url(Fichero, "change", 1), embargo_hasta="01/01/2999")
    assert errors_of(refused) == {"embargo_hasta": ["embargo-sin-efecto"]}
    row = {"ficheros-0-embargo_hasta": "01/01/2999"}
    assert "a pesar de esta fecha" in submit(admin_client, page_url(Documento, "change", 8), **row).text
    Fichero.objects.filter(pk=1).update(embargo_hasta="2999-01-01")
    [notice] = api.patch("/api/v1/ficheros/1/", {"nombre": "libreto.pdf"}).json()["avisos"]
    assert (notice["code"], notice["attr"]) == ("embargo-sin-efecto", "embargo_hasta")
    Letra.objects.filter(pk=2).update(transcripcion_embargo_hasta="2999-01-01")
    assert [each["code"] for each in api.get("/api/v1/letras/2/").json()["avisos"]] == ["embargo-sin-efecto"]
