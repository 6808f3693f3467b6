"""What imports would make public, and what they keep of someone whose data is erased."""

from datetime import date
from pathlib import Path

import pytest
from django.core.management import call_command

from archivo.models import Documento
from entidades.actions import erase_private_data
from entidades.models import Persona
from intercambio.importing import jobs
from intercambio.models import Adjunto, FilaOrigen, Importacion
from prestamos.actions import anonymise
from prestamos.models import Lector
from taller.duplicates.merging import merge
from tests.database import check_as_a_commit
from tests.intercambio.importing.again.working import codes, delete, edit
from tests.intercambio.importing.running import counts, import_data, places
from tests.intercambio.importing.test_jobs import press, upload
from tests.support import sql

FONDS = "codigo_referencia,titulo,nivel_descripcion,publicado\nF,Fondo Pulpo,fondo,{}"
PEOPLE = "nombre,apellido1,apellido2,dni,domicilio,cp\nAna,Gil,Paz,00000001R,{},{}\nEva,Sol,Mar,,Calle Ancha,11002"


def is_published():
    check_as_a_commit()
    return Documento.objects.get().publicado


def answer(client, status, button):
    page = client.get(status)
    assert "Fondo Pulpo" in page.text.partition('id="disclosed"')[2]
    client.post(status, {"boton": button, "visto": page.context["seen"]})
    jobs.run_next()


def test_the_wizard_says_first_what_an_import_publishes(admin_client, load):
    load(fondo=FONDS.format("no"))
    assert not is_published()
    status = press(admin_client, upload(admin_client, FONDS.format("sí").encode()), "importar").url
    jobs.run_next()
    # From a page that had not said it.
    admin_client.post(status, {"boton": "importar"})
    jobs.run_next()
    assert not is_published()
    answer(admin_client, status, "importar")
    assert is_published()


def test_the_admin_says_first_what_an_undo_publishes(admin_client, load):
    load(fondo=FONDS.format("sí"))
    status = f"/admin/intercambio/importacion/{load(fondo=FONDS.format('no'))['id']}/change/"
    assert not is_published()
    admin_client.post(status, {"boton": "deshacer", "visto": admin_client.get(status).context["seen"]})
    jobs.run_next()
    assert not is_published()
    answer(admin_client, status, "deshacer")
    assert is_published()


def test_the_wizard_keeps_corrections_and_lists_what_it_replaces(admin_client, load):
    load(gente=PEOPLE.format("Calle Nueva", "11001"))
    edit(Persona.objects.get(nombre="Eva"), domicilio="Calle Estrecha")
    status = press(
        admin_client, upload(admin_client, PEOPLE.format("Calle <Vieja>", "11001").encode()), "comprobar"
    ).url
    jobs.run_next()
    page = admin_client.get(status).text
    assert all(text in page for text in ("Calle Nueva", "Calle &lt;Vieja&gt;", "se conserva «Calle Estrecha»"))
    assert '"domicilio","Calle Nueva","Calle <Vieja>"' in admin_client.get(status.replace("change", "cambios")).text


def kept():
    [(text,)] = sql("SELECT string_agg(i::text, ' ') FROM intercambio_importacion i")
    return text + " ".join(bytes(each.contenido).decode() for each in Adjunto.objects.all())


@pytest.mark.parametrize("is_deleted", [False, True])
def test_erasing_a_person_reaches_reports_files_and_rows(admin_client, load, is_deleted):
    load(gente=PEOPLE.format("Calle Nueva", "11001"))
    load(gente=PEOPLE.format("Calle Vieja", "11003").replace("Ancha", "Larga"))
    upload(admin_client, PEOPLE.format("", "").encode())
    upload(admin_client, FONDS.format("no").encode())
    secrets = ["Calle Nueva", "Calle Vieja", "11001", "11003", "00000001R", *["Ana Gil Paz"] * is_deleted]
    assert all(secret in kept() for secret in secrets)
    ana = Persona.objects.get(nombre="Ana")
    call_command("export_data", "--format=xlsx", "--kind=personas", "--private", "--output=antes.xlsx")
    if is_deleted:
        delete(ana)
    erase_private_data(ana.pk)
    assert [secret for secret in secrets if secret in kept()] == []
    assert all(text in kept() for text in ("Calle Ancha", "Fondo Pulpo"))
    assert all(each.report for each in Importacion.objects.filter(estado="cargada"))
    assert not FilaOrigen.objects.filter(registro=ana.pk).exclude(clave=0).exists()

    report = import_data(Path("antes.xlsx"))
    assert (counts(report)[:2], codes(report)) == ([0, 0], ["borrado-despues"] * is_deleted)
    assert not Persona.objects.exclude(dni="").exists()


def test_erased_data_does_not_return(load):
    sheet = PEOPLE.format("Calle Nueva", "")
    load("--skip-invalid", gente=sheet + "\nAna,Gil,Paz,,,Junto al faro de levante")
    assert "Junto al faro" in kept()
    erase_private_data(Persona.objects.get(nombre="Ana").pk)
    report = load(gente=sheet)
    assert places(report["warnings"]) == [(2, name, "correccion-conservada") for name in ("dni", "domicilio")]
    assert Persona.objects.get(nombre="Ana").domicilio == ""
    assert ("Calle Nueva" in kept(), "Junto al faro" in kept()) == (False, False)


def test_erased_data_does_not_return_to_the_person_who_absorbed_its_own(load):
    sheet = "nombre,apellido1,apellido2,telefono\nAna,Gil,Paz,555 001"
    load(gente=sheet, otra=sheet.replace("Ana", "Eva").replace("001", "002"))
    ana, eva = (Persona.objects.get(nombre=name) for name in ("Ana", "Eva"))
    erase_private_data(ana.pk)
    merge(eva, ana)
    assert codes(load("--keep-edits", gente=sheet)) == ["correccion-conservada"]
    assert Persona.objects.get(pk=eva.pk).telefono == "555 002"


def test_someone_who_was_erased_and_then_deleted_stays_in_the_bin(load):
    sheet = "nombre,apellido1,apellido2,telefono\nAna,Gil,Paz,555 001"
    load(gente=sheet)
    erase_private_data(Persona.objects.get(nombre="Ana").pk)
    delete(Persona.objects.get(nombre="Ana"))
    assert (codes(load(gente=sheet)), Persona.objects.filter(nombre="Ana").exists()) == (["borrado-despues"], False)


def test_the_row_of_someone_erased_and_merged_never_becomes_the_kept_person_s(load):
    sheet = "nombre,apellido1,apellido2,profesion\nAna,Gil,Paz,Sastra\nEva,Sol,Mar,Pintora"
    load(gente=sheet)
    ana, eva = (Persona.objects.get(nombre=name) for name in ("Ana", "Eva"))
    erase_private_data(eva.pk)
    merge(ana, eva)
    assert [counts(load(gente=sheet)) for _each in range(2)] == [[0, 0, 2]] * 2
    assert Persona.objects.get(pk=ana.pk).profesion == "Sastra"


def test_anonymising_reaches_a_deleted_readers_imports(load):
    sheet = "numero,nombre,apellidos,correo\n1,Ana,Gil Paz,{}@example.org"
    load(lectores=sheet.format("una"))
    load(lectores=sheet.format("otra"))
    assert "una@example.org" in kept()
    delete(Lector.objects.get())
    anonymise(date(2000, 1, 1))
    assert ("example.org" in kept(), "Gil Paz" in kept()) == (False, False)
    assert not FilaOrigen.objects.exclude(celdas={}).exists()
