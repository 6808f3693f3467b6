"""Objects, credits, places and recordings of performances, on a document's form and route."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from archivo.actions import update_documents
from archivo.models import Credito, Documento, Funcion, Lugar, NotaConservacion
from carnaval.core.actions import save_record
from carnaval.core.history.scope import Scope
from carnaval.core.history.undoing.restoring import restore
from entidades.models import Persona
from ingresos.models import Ingreso
from obras.models import Disenio
from tests.carnaval.core.admin.forms import assert_saved, new_row, submit
from tests.conftest import client_of
from tests.medios.making import image
from tests.support import error_codes, refused

pytestmark = pytest.mark.usefixtures("demo")

PAGE = "/admin/archivo/documento/"


def ids(rows):
    return [row["id"] for row in rows]


@pytest.fixture
def costume(admin_client):
    save_record(Ingreso.objects.get(pk=1), {"derechos": "Sin uso comercial."})
    response = submit(
        admin_client,
        f"{PAGE}add/?de_disenio=2&objeto=1&ingreso=1",
        **{"materiales": "Raso", "medidas": "3 m", "lugares": [3], "ubicacion": "Sala 2", "notas": "Se queda"},
        **new_row("creditos", 0, entidad=27, funcion=1),
        **new_row("notas_conservacion", 0, fecha="3/2/2024", estado="malo"),
    )
    assert_saved(response)
    return Disenio.objects.get(pk=2).documento


def parts(document):
    document.refresh_from_db()
    lists = (document.creditos, document.notas_conservacion, document.ingresos, document.lugares)
    texts = ("materiales", "medidas", "linea_credito", "forma_ingreso", "condiciones_reproduccion")
    return [*(rows.count() for rows in lists), *(bool(getattr(document, name)) for name in texts)]


def test_emptying_leaves_nothing_of_the_item_and_can_be_taken_back(costume, api, editor):
    url = f"/api/v1/documentos/{costume.pk}/vaciar/"
    assert (costume.tipo_documento, costume.tipo_soporte, costume.url_acceso) == ("objeto", "objeto", "publico")
    assert all(parts(costume))
    assert error_codes(client_of(editor).post(url)) == {"datos-privados"}
    assert api.post(url).status_code == 200
    assert not any(parts(costume))
    assert (costume.tipo_documento, costume.url_acceso, costume.notas) == ("imagen", "restringido", "Se queda")
    restore(costume, Scope(Documento, costume.pk).operations()[0], before=True)
    assert all(parts(costume))


@pytest.mark.parametrize(
    "note",
    [
        lambda document: save_record(Credito(), {"documento": document, "entidad_id": 27, "funcion_id": 1}),
        lambda document: save_record(
            NotaConservacion(), {"documento": document, "fecha": "2020-01-01", "nota": "Rota"}
        ),
        lambda document: document.ingresos.add(1),
    ],
)
def test_a_piece_is_not_deleted_with_what_its_placeholder_holds(note):
    note(Disenio.objects.get(pk=2).documento)
    with refused("protegido"):
        Disenio.objects.get(pk=2).delete()


def test_an_object_stays_one_with_its_photographs(admin_client, api):
    photo = SimpleUploadedFile("traje.png", image())
    assert_saved(submit(admin_client, f"{PAGE}add/?de_disenio=2", tipo_documento="objeto", adjuntar=photo))
    document = Disenio.objects.get(pk=2).documento
    assert (document.tipo_documento, document.tipo_soporte, document.ficheros.count()) == ("objeto", "objeto", 1)
    added = api.post("/api/v1/obras/5/documentos/", {"tipo_documento": "objeto", "estante": "3"}, format="json")
    assert added.json()["tipo_soporte"] == "objeto"
    assert "objeto=1" in admin_client.get("/admin/obras/disenio/2/change/").text
    assert "objeto=1" not in admin_client.get("/admin/obras/letra/2/change/").text


def test_a_recording_names_its_performance(api, admin_client):
    added = api.post("/api/v1/actuaciones/1/documentos/", {"tipo_soporte": "dvd", "estante": "3"}, format="json").json()
    assert (ids(added["actuaciones"]), ids(added["eventos"]), added["tipo_documento"]) == ([1], [2], "video")
    assert added["titulo"].startswith("Los últimos de la cola del churro, Semifinal, sesión 1")
    assert (added["anio_desde"], added["fecha_grabacion"], added["avisos"]) == (2019, "2019-02-24", [])
    photo = SimpleUploadedFile("foto.png", image())
    assert_saved(submit(admin_client, f"{PAGE}add/?actuacion=2", adjuntar=photo))
    assert Documento.objects.get(actuaciones=2, eventos=2).tipo_documento == "imagen"


def test_a_documents_credits_leave_hidden_people_out(api, visitor, client, editor):
    child = save_record(Persona(), {"nombre": "Oculta", "identidad_incompleta": True, "menor": True})
    save_record(Credito(), {"documento_id": 14, "entidad": child, "funcion_id": 1})
    whole, shown = (each.get("/api/v1/documentos/14/?expand=creditos").json()["creditos"] for each in (api, visitor))
    assert [credit["entidad"]["id"] for credit in whole] == [27, child.pk]
    assert [(credit["entidad"]["id"], credit["funcion"]["etiqueta"]) for credit in shown] == [(27, "Fotografía")]
    client.force_login(editor)
    assert "Oculta" not in client.get(f"{PAGE}14/change/").text
    assert_saved(submit(client, f"{PAGE}14/change/", titulo="Otra"))
    assert Credito.objects.filter(documento=14).count() == 2
    assert "Fotografía del tipo" not in (page := client.get("/admin/entidades/persona/27/change/").text)
    assert "Otra [ES.CA.ACC/5.1-2]" in page


def test_places_change_in_bulk():
    both = Documento.objects.filter(pk__in=[14, 15])
    update_documents(both, {}, add=[Lugar.objects.get(pk=3)], remove=[Lugar.objects.get(pk=2)])
    assert list(both.values_list("lugares", flat=True)) == [3, 3]


def test_a_marc_code_has_three_letters():
    assert save_record(Funcion(), {"nombre": "Rotulación", "codigo": "CLL"}).codigo == "cll"
    with refused("invalid"):
        save_record(Funcion(), {"nombre": "Otra", "codigo": "p1"})
