"""Documents and files start with the terms of their accession."""

import re
from datetime import date

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from archivo.models import Documento
from carnaval.core.actions import save_record
from ingresos.models import Ingreso
from medios.models import Fichero
from obras.models import Disenio
from tests.carnaval.core.admin.forms import assert_saved, errors_of, submit
from tests.conftest import client_of
from tests.medios.making import image, send
from tests.support import error_codes

pytestmark = pytest.mark.usefixtures("demo")

PAGE = "/admin/archivo/documento/"
PHOTO = {"titulo": "Nueva", "tipo_soporte": "fotografia", "ubicacion": "Sala 9"}
TEXTS = ("forma_ingreso", "linea_credito", "condiciones_reproduccion")
TERMS = ("Depósito, 2 de enero de 2025.", "Colección Inventada", "Sin uso comercial.")
RIGHTS = ("acceso", "embargo_hasta", "titular", "derechos")
CLOSED = ("embargo", "2999-01-01", "Titular Secreta", "Sin uso comercial.")


@pytest.fixture
def deposit():
    values = {"tipo_ingreso": "deposito", "fecha": date(2025, 1, 2), "cedente_id": 26, "linea_credito": TERMS[1]}
    return save_record(Ingreso(), {**values, **dict(zip(RIGHTS, CLOSED, strict=True))})


def add(api, anchor, **values):
    response = api.post(f"/api/v1/{anchor}/documentos/", values, format="json")
    assert response.status_code == 201, response.content
    return response.json()


def of(record, names, prefix=""):
    return tuple(record[prefix + name] for name in names)


def test_a_document_starts_with_its_accessions_terms_unless_given(api, deposit):
    for anchor, values in (
        ("documentos/7", {"ingresos": [deposit.pk]}),
        (f"ingresos/{deposit.pk}", {"padre": 7}),
        (f"ingresos/{deposit.pk}", {"nivel_descripcion": "coleccion"}),
        (f"ingresos/{deposit.pk}", {"disenio": 2}),
    ):
        added = add(api, anchor, **PHOTO, **values)
        assert (of(added, TEXTS), of(added, RIGHTS, "url_")) == (TERMS, CLOSED)
        assert [each["id"] for each in added["ingresos"]] == [deposit.pk]
    assert added["id"] == Disenio.objects.get(pk=2).documento_id
    own = add(api, "documentos/7", **PHOTO, ingresos=[deposit.pk], linea_credito="", url_acceso="publico")
    assert of(own, ("linea_credito", "url_acceso", "url_embargo_hasta")) == ("", "publico", None)
    loose = api.post(f"/api/v1/ingresos/{deposit.pk}/documentos/", PHOTO, format="json")
    assert error_codes(loose) == {"documento-anclado"}


def test_filling_a_placeholder_keeps_its_texts_and_its_accession(api, deposit):
    save_record(Disenio.objects.get(pk=2).documento, {"linea_credito": "Anterior", "ingresos": [deposit]})
    added = add(api, "disenios/2", **PHOTO, ingresos=[2])
    assert added["linea_credito"] == "Anterior\nÁlbum familiar, colección particular"
    assert ([each["id"] for each in added["ingresos"]], added["url_acceso"]) == ([2, deposit.pk], "embargo")


def test_files_start_with_the_most_closed_rights_and_stored_ones_stay(api, deposit):
    def attach(colour, **values):
        return of(send(api, 15, image(colour=colour), **values).json(), RIGHTS)

    attach("red")
    api.patch("/api/v1/documentos/15/", {"ingresos": [2]}, format="json")
    assert list(Fichero.objects.filter(documento=15).values_list("acceso", flat=True)) == ["restringido"]
    assert Documento.objects.get(pk=15).url_acceso == "restringido"
    assert attach("blue") == ("publico", None, "", "")
    assert attach("pink", embargo_hasta="2998-01-01")[:2] == ("embargo", "2998-01-01")
    deposit.documentos.add(15)
    assert attach("green") == CLOSED
    assert attach("black", acceso="publico", titular="Otro") == ("publico", None, "Otro", CLOSED[3])


def test_an_outsider_learns_nothing_and_loses_nothing(editor, client, deposit):
    outsider = client_of(editor)
    deposit.documentos.add(15)
    client.force_login(editor)
    # A static file's hash may hold any digits.
    page = re.sub('"/static/[^"]+"', "", client.get(f"{PAGE}15/change/").text)
    assert not [text for text in (deposit.numero, "Secreta", "2999", 'name="ingresos"') if text in page]
    assert_saved(submit(client, f"{PAGE}15/change/", titulo="Otro", ingresos=[]))
    read = outsider.get("/api/v1/documentos/15/").json()
    assert "ingresos" not in read
    assert outsider.put("/api/v1/documentos/15/", read, format="json").status_code == 200
    assert list(deposit.documentos.values_list("pk", flat=True)) == [15]
    assert client.get(f"{PAGE}add/?ingreso={deposit.pk}").status_code == 302
    assert client.get(f"{PAGE}?ingresos={deposit.pk}").status_code == 400
    assert outsider.post(f"/api/v1/ingresos/{deposit.pk}/documentos/", {}, format="json").status_code == 404

    sent = send(outsider, 15, image()).json()
    assert of(sent, RIGHTS) == ("restringido", None, "", "")
    assert Fichero.objects.get(pk=sent["id"]).titular == "Titular Secreta"
    opened = send(outsider, 15, image(colour="blue"), acceso="publico").json()
    assert Fichero.objects.get(pk=opened["id"]).titular == ""


def test_the_form_asks_where_it_goes_and_shows_the_terms(admin_client, deposit):
    url = f"{PAGE}add/?ingreso={deposit.pk}"
    assert "Bajo embargo; hasta el 01/01/2999; Titular Secreta" in admin_client.get(url).text
    assert errors_of(submit(admin_client, url, **PHOTO)) == {"__all__": ["documento-anclado"]}
    assert_saved(submit(admin_client, f"{url}&fondo=1", titulo="Fondo nuevo"))
    scan = SimpleUploadedFile("foto.png", image())
    assert_saved(submit(admin_client, url, titulo="Nueva", linea_credito="", adjuntar=scan))
    added = deposit.documentos.get(titulo="Nueva")
    assert (added.padre.titulo, added.forma_ingreso, added.linea_credito) == ("Fondo nuevo", TERMS[0], "")
    assert of(vars(added.ficheros.get()), RIGHTS) == ("embargo", date(2999, 1, 1), *CLOSED[2:])


def test_the_most_closed_wins_over_what_the_form_proposed(admin_client, deposit):
    assert_saved(submit(admin_client, f"{PAGE}add/?ingreso=2", **PHOTO, padre=7, ingresos=[2, deposit.pk]))
    added = deposit.documentos.get()
    assert (added.url_acceso, added.linea_credito) == ("embargo", f"Álbum familiar, colección particular\n{TERMS[1]}")


def test_a_document_of_a_hidden_piece_starts_hidden_from_an_accession_too(admin_client):
    save_record(Documento.objects.get(pk=13), {"publicado": False})
    assert_saved(submit(admin_client, f"{PAGE}add/?ingreso=2", **PHOTO, disenio=1, padre=7))
    assert not Documento.objects.get(titulo="Nueva").publicado
