"""The admin's wizard and the API, with the worker run by hand."""

import json
from datetime import timedelta

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from archivo.models import Tema
from carnaval.core.history.models import Operacion
from entidades.models import AgrupacionAnio
from intercambio.importing import jobs
from intercambio.importing.mapping import Mapping
from intercambio.models import Adjunto, Importacion
from tests.conftest import client_of, member_of
from tests.intercambio.importing.sheets import SHEETS, xlsx
from tests.intercambio.importing.test_mappings import MAPPINGS
from tests.support import error_codes

pytestmark = pytest.mark.django_db

TYPED = "Grupo;Year;Ciudad;Color\nLos de <b>allí</b>;2012;Barbate (Cádiz);1\nOtros;pronto;Rota;2\n".encode("cp1252")
ADD, API = "/admin/intercambio/importacion/add/", "/api/v1/importaciones/"


def upload(client, content, **more):
    return client.post(ADD, {"fichero": SimpleUploadedFile("mi hoja.csv", content), **more}).url


def press(client, url, button, **changes):
    wizard = client.get(url).context["wizard"]
    fields = (field for form in (wizard.form, *wizard.recipes) for field in form)
    shown = {field.html_name: field.value() for field in fields if field.value()}
    return client.post(url, {**shown, "elegido": wizard.choice, "boton": button, **changes})


def test_the_wizard_from_upload_to_undo(admin_client):
    url = upload(admin_client, TYPED)
    page = admin_client.get(url)
    assert [each.main for each in page.context["columns"]][:3] == ["nombre", "anio", "localidad"]
    assert "Los de &lt;b&gt;allí" in page.text

    edits = {"categoria-constant": "Adultos", "localidad-split": "(", "localidad-part": 1}
    edits.update({"provincia-conversion": "", "provincia-capture": r"\((.*)\)"})
    saved = Mapping.load(press(admin_client, url, "mapeo", **edits).content)
    assert (saved.columns["localidad"].apply(["Barbate (Cádiz)"]), saved.keep) == ("Barbate", ["Color"])
    assert "no es un número" in admin_client.get(url).text

    status = press(admin_client, url, "comprobar").url
    assert "En cola" in admin_client.get(status).text
    assert (jobs.run_next(), jobs.run_next()) == (True, False)
    assert "Con errores" in admin_client.get(status).text
    assert "«pronto»" in admin_client.get(status.replace("change", "problemas")).text
    assert not AgrupacionAnio.objects.exists()

    admin_client.post(status, {"boton": "omitir"})
    jobs.run_next()
    assert AgrupacionAnio.objects.values_list("agrupacion__localidad", "agrupacion__provincia").get() == (
        "Barbate",
        "Cádiz",
    )
    assert Operacion.objects.values_list("usuario", "via", "detalle").first() == ("admin", "importacion", "mi hoja.csv")
    [refused] = Adjunto.objects.all()
    assert "Otros" in admin_client.get(status.replace("change", f"rechazadas/{refused.pk}")).text

    admin_client.post(status, {"boton": "importar"})
    assert not jobs.run_next()
    admin_client.post(status, {"boton": "deshacer"})
    jobs.run_next()
    assert (Importacion.objects.get().estado, AgrupacionAnio.objects.count()) == ("deshecha", 0)


@pytest.mark.parametrize("path", sorted(MAPPINGS.glob("*.json")), ids=lambda path: path.stem)
def test_a_saved_mapping_passes_through_the_wizard_whole(admin_client, path):
    mapping = Mapping.load(path.read_bytes())
    url = upload(
        admin_client, ",".join(sorted(mapping.headings)).encode(), mapeo=SimpleUploadedFile("m.json", path.read_bytes())
    )
    assert Mapping.load(press(admin_client, url, "mapeo").content).columns == mapping.columns


def test_another_kind_is_shown_before_anything_runs(admin_client):
    response = press(admin_client, upload(admin_client, TYPED), "importar", tipo="empresas")
    assert (response.context["wizard"].kind.name, jobs.run_next()) == ("empresas", False)


def test_a_faulty_step_or_file_is_explained(admin_client):
    response = press(
        admin_client, upload(admin_client, TYPED), "importar", **{"nombre-capture": "(", "anio-constant": "1"}
    )
    assert all(text in response.text for text in ("No es una expresión regular válida", "pero no ambos"))
    assert "No es una hoja de cálculo" in admin_client.get(upload(admin_client, b"%PDF-1.4")).text
    assert not jobs.run_next()


def test_a_sheet_that_lacks_a_column_is_shown_as_it_was_typed(admin_client):
    page = admin_client.get(upload(admin_client, b"nombre,modalidad,director\nLos de antes,Coro,Ana")).text
    assert all(text in page for text in ("Falta responder:", "Año", "Los de antes"))


def test_a_whole_workbook(admin_client):
    url = upload(admin_client, xlsx(SHEETS))
    assert len(admin_client.get(url).context["preview"].sheets) == len(SHEETS)
    press(admin_client, url, "importar")
    jobs.run_next()
    assert Importacion.objects.get().report.created == sum(len(rows) - 1 for rows in SHEETS.values())


def send(api, content, **options):
    return api.post(API, {"fichero": SimpleUploadedFile("hoja.csv", content), **options}, format="multipart")


def test_the_api(api):
    mapping = SimpleUploadedFile("m.json", json.dumps({"kind": "temas", "columns": {"tema": "A"}}).encode())
    queued = send(api, b"A\nUno\n" + b"x" * 300, map=mapping, skip_invalid=True)
    url = f"{API}{queued.json()['id']}/"
    assert (queued.status_code, queued.json()["estado"], api.get(f"{url}informe/").status_code) == (
        202,
        "pendiente",
        404,
    )
    jobs.run_next()
    report, job = api.get(f"{url}informe/").json(), api.get(API, {"estado": "cargada"}).json()["results"][0]
    assert (report["created"], report["errors"][0]["code"], job["hechas"]) == (1, "max_length", 2)
    assert "xxx" in api.get(f"{url}rechazadas/{job['rechazadas'][0]}/").text

    api.patch(f"/api/v1/temas/{Tema.objects.get().pk}/", {"descripcion": "Mía"})
    assert api.post(f"{url}deshacer/").status_code == 202
    jobs.run_next()
    assert "tema «Uno»" in api.get(url).json()["impedimentos"][0]
    assert error_codes(send(api, b"a", map=SimpleUploadedFile("m", b"{"), otro=1)) == {"mapeo", "unknown_field"}


def test_the_api_takes_constants_and_counts_what_is_new(api):
    sheet = b"nombre,director\nLos del muelle,Ana Ficticia\nLos del faro,Ana Ficticia"
    url = f"{API}{send(api, sheet, constant=['anio=2012', 'categoria = Adultos']).json()['id']}/informe/"
    jobs.run_next()
    assert api.get(url).json()["new_records"] == {"personas": 1, "agrupaciones": 2, "integrantes": 2}
    assert set(AgrupacionAnio.objects.values_list("anio", "categoria")) == {(2012, "adultos")}
    assert error_codes(send(api, sheet, constant="anio")) == {"invalid"}


def test_importing_takes_both_groups(client, visitor):
    for groups, expected in (
        (["Catalogación"], 403),
        (["Datos personales"], 403),
        (["Catalogación", "Datos personales"], 202),
    ):
        client.force_login(user := member_of(*groups))
        assert send(client_of(user), b"tema\nUno").status_code == expected
        assert (client.get(ADD).status_code == 200) == (expected == 202)
    assert visitor.get(API).status_code == 401


def test_an_upload_may_be_larger_than_a_form_but_has_its_limit(api, settings):
    assert send(api, b"a" * 6 * 2**20).status_code == 202
    settings.MAX_UPLOAD_BYTES = 2**20
    assert send(api, b"a" * 2 * 2**20).status_code == 413


def test_a_job_that_keeps_dying_is_given_up_and_its_file_expires(api):
    send(api, b"tema\nUno")
    Importacion.objects.update(estado="en_curso", intentos=5)
    jobs.run_next()
    assert "interrumpido" in Importacion.objects.get(estado="rechazada").report.errors[0].detail
    Importacion.objects.update(fecha=timezone.now() - timedelta(days=31))
    jobs.purge.__wrapped__()
    assert not Adjunto.objects.exists()
