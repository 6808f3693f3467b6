"""AtoM's sheet of accessions."""

from datetime import date
from io import StringIO

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command

from archivo.models import Documento
from carnaval.core.history.actors import acting
from carnaval.core.history.models import Via
from entidades.models import Empresa, Persona
from ingresos.models import Ingreso
from intercambio.importing import jobs
from intercambio.importing.undo import undo_import
from tests.intercambio.importing.test_jobs import API, press, upload
from tests.intercambio.standards.support import empty_archive
from tests.support import snapshot

HEADINGS = (
    "accessionNumber,acquisitionDate,acquisitionType,title,scopeAndContent,receivedExtentUnits,sourceOfAcquisition,"
    "donorName,donorStreetAddress,donorCity,donorPostalCode,donorTelephone,donorEmail,qubitParentSlug,miColumna,"
    "culture\n"
)
SHEET = (
    HEADINGS
    + """\
2019-1,2019-03-04,Gift,Libretos,De 1950,2 cajas,Su nieta,"Ola Mar, Ana",Sol 1,Rota,01520,600,a@example.org,,uno,es
2019-2,2019,Transfer,Actas,,,,,,,,,,no-existe,,en
2019-1,,,,,,,Luis Sal,,,,700,,,dos,es
,2021-05-06,Depósito,Cintas,,,,Anónimo,,,,800,,,,es
"""
)


def test_every_cell_is_kept_in_private_and_loading_again_or_undoing_is_exact(run):
    empty, report = snapshot(), run(SHEET)
    assert (report.errors, report.created) == ([], 3)
    assert sorted((each.row, each.code) for each in report.warnings) == [(3, "fecha-dudosa"), (3, "referencia-rota")]
    gift, transfer, deposit = Ingreso.objects.order_by("pk")
    assert (gift.numero, gift.tipo_ingreso, gift.fecha) == ("2019-1", "donacion", date(2019, 3, 4))
    assert gift.descripcion == "Libretos\n\nDe 1950\n\nVolumen: 2 cajas"
    assert gift.observaciones.split("\n\n") == [
        *("Procedencia: Su nieta", "miColumna: uno", "Otro cedente: Luis Sal; 700", "miColumna: dos")
    ]
    donor = Persona.objects.get(pk=gift.cedente_id)
    assert (str(donor), donor.domicilio, donor.cp, donor.telefono) == ("Ana Ola Mar", "Sol 1, Rota", "01520", "600")
    assert (donor.observaciones, donor.localidad) == ("Correo: a@example.org", "")
    assert donor not in Persona.objects.public()
    assert (transfer.tipo_ingreso, transfer.fecha) == ("otro", None)
    assert transfer.observaciones == "Fecha: 2019\n\nTipo de ingreso: Transfer\n\nDescripción en AtoM: no-existe"
    assert (deposit.numero, deposit.tipo_ingreso) == ("2021/1", "deposito")
    assert (deposit.observaciones, deposit.cedente.persona.telefono) == ("Contacto del cedente: 800", "")
    assert not Documento.objects.exists()
    loaded = snapshot()
    assert run(SHEET).unchanged == 3
    assert snapshot() == loaded
    undo_import(report.id)
    assert snapshot() == empty


def test_a_known_donor_loses_nothing_and_shows_nothing_new(run):
    company = Empresa.objects.create(nombre="Peña Sur", localidad="Cádiz", provincia="Cádiz", telefono="1")
    assert run(f"{HEADINGS}7,,,Actas,,,,Peña Sur,Sol 1,Rota,,600,,,,").errors == []
    company.refresh_from_db()
    assert (company.domicilio, company.localidad, company.telefono) == ("", "Cádiz", "1")
    assert company.contacto == "Domicilio: Sol 1, Rota\nTeléfono: 600"


def test_a_corrected_detail_does_not_come_back(run):
    run(SHEET)
    with acting(Via.ADMIN):
        Persona.objects.filter(nombre="Ana").update(telefono="611", observaciones="")
    before = snapshot()
    assert run(SHEET).errors == []
    assert snapshot() == before


def test_it_completes_what_a_description_cited_and_finds_a_slug(run):
    run("legacyId,identifier,title,levelOfDescription,accessionNumber\n1,A,Fondo,Fonds,7\n2,B,La Peña: actas,Fonds,")
    assert run(f"{HEADINGS}7,2020-01-02,Purchase,Actas,,,,,,,,,,la-pena-actas,,").updated == 1
    accession = Ingreso.objects.get(tipo_ingreso="compra")
    assert sorted(accession.documentos.values_list("codigo_referencia", flat=True)) == ["A", "B"]


def test_no_date_is_guessed_and_no_other_accession_is_overwritten(run):
    assert len(run("accessionNumber,acquisitionDate\n1,3/4/2020\n2,12/31/2020\n3,2020-04-03").warnings) == 2
    assert list(Ingreso.objects.order_by("pk").values_list("fecha", flat=True)) == [None, None, date(2020, 4, 3)]
    Ingreso.objects.create(numero="4", tipo_ingreso="compra", fecha=date(2001, 1, 1))
    assert [each.code for each in run("accessionNumber,acquisitionDate\n4,2020-04-03").errors] == [
        "ingreso-numero-unico"
    ]


@pytest.mark.django_db
def test_the_admin_and_the_api_load_it(admin_client, api):
    url = upload(admin_client, SHEET.encode())
    assert "2019-1" in admin_client.get(url).text
    status = press(admin_client, url, "comprobar").url
    jobs.run_next()
    admin_client.post(status, {"boton": "cargar"})
    jobs.run_next()
    assert Ingreso.objects.count() == 3
    api.post(API, {"fichero": SimpleUploadedFile("a.csv", b"accessionNumber,title\n9,Otro")}, format="multipart")
    jobs.run_next()
    assert Ingreso.objects.get(numero="9").descripcion == "Otro"


def test_accessions_travel_only_in_private(demo, run, tmp_path):
    def held():
        rows = Ingreso.objects.order_by("numero")
        own = [
            field.name
            for field in Ingreso._meta.concrete_fields
            if field.name not in ("id", "cedente", "datos_de_origen")
        ]
        return list(rows.values(*own)), [str(each.cedente) for each in rows]

    options = ("export_data", "--format", "atom-csv", "--kind", "ingresos", "--output", path := tmp_path / "a.csv")
    with pytest.raises(CommandError, match="privados"):
        call_command(*options)
    call_command(*options, "--private", stderr=StringIO())
    before, stored = held(), snapshot()
    assert run(path.read_bytes()).unchanged == 2
    assert snapshot() == stored
    empty_archive()
    assert run(path.read_bytes()).created == 2
    assert held() == before
