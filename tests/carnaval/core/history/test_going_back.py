import pytest
from django.contrib.admin.models import LogEntry

from archivo.models import Documento
from carnaval.core.admin.panels import page_url
from carnaval.core.history.lookup import deleted_records
from carnaval.core.history.models import Cambio, Operacion
from carnaval.core.integrity.verification import verify
from entidades.models import AgrupacionAnio, Persona, Rol
from medios.models import Segmento
from obras.models import Letra
from tests.carnaval.core.admin.forms import assert_saved, submit
from tests.carnaval.core.api.test_resources import NEW, VIEWS, each_build
from tests.conftest import client_of, member_of
from tests.support import results, snapshot

pytestmark = pytest.mark.usefixtures("demo")


def catalogue():
    return snapshot("obras.contadorsignatura", "archivo.codigoanterior")


def send(method, path, values=None):
    response = method(f"/api/v1/{path}/", values)
    assert response.status_code < 300, response.content
    return response.json() if response.content else None


def confirm(client, url):
    """Look at the page, which must change nothing, and press its button."""
    before = snapshot()
    page = client.get(url)
    assert not page.context.get("errors"), page.context["errors"]
    assert snapshot() == before
    response = client.post(url, {"visto": page.context["seen"]})
    assert response.url != url
    assert verify() == []
    return page.content.decode()


def links_on(client, model, pk):
    page = client.get(page_url(model, "history", pk))
    return [link.url for entry in page.context["entries"] for link in entry["links"]]


def test_the_page_marks_the_words_that_changed_and_keeps_text_as_text(api, admin_client):
    verse = "Por la orilla de la mar va cantando la marea una copla que no sabe si es de Cádiz o de fuera"
    send(api.patch, "letras/2", {"transcripcion": verse})
    send(api.patch, "letras/2", {"transcripcion": verse.replace("marea", "<script>"), "genero_letra": "pasodoble"})
    page = admin_client.get(page_url(Letra, "history", 2)).content.decode()
    for expected in ("la <del>marea</del> una", "la <ins>&lt;script&gt;</ins> una", "<del>Cuplé</del>"):
        assert expected in page
    assert "<ins>Pasodoble</ins>" in admin_client.get(page_url(Operacion, "change", Operacion.objects.first().pk)).text


def test_a_version_is_restored_with_its_parts_and_what_follows_from_it(api, admin_client):
    Documento.objects.get(pk=9).actuaciones.clear()
    original = catalogue()
    send(api.patch, "agrupaciones-anio/3", {"observaciones": "La buena", "presupuesto": "10.10"})
    good = catalogue()
    changes = {"nombre": "Otro nombre", "presupuesto": None, "gestion": {"observaciones": "Mal"}}
    send(api.patch, "agrupaciones-anio/3", changes)
    send(api.delete, "roles/14")
    send(api.patch, "usos-instrumento/1", {"total": 9})
    send(api.delete, "usos-instrumento/1")
    send(api.post, "roles", {"agrupacion_anio": 3, "persona": 4, "tipo_rol": "voz", "tipo_voz": "bajo"})
    send(api.delete, "participaciones/3")

    *_later, to_good, to_the_start = links_on(admin_client, AgrupacionAnio, 3)
    assert "<del>Otro nombre</del>" in confirm(admin_client, to_good)
    assert catalogue() == good
    assert results(api.get("/api/v1/agrupaciones-anio/3/historial/"))[0]["detalle"].startswith("Vuelta a la versión")
    confirm(admin_client, to_the_start)
    assert catalogue() == original


@pytest.mark.parametrize(
    ("route", "pk", "values"),
    [
        (
            "letras",
            4,
            {"titulo": "Otro", "fechas": "1990", "temas": [2, 3], "coautores": [], "signatura": 9, "autor": 4},
        ),
        ("documentos", 12, {"obras": [7], "eventos": [2], "descriptores": [5], "padre": 3, "fechas": "1900"}),
        ("documentos", 10, {"musica": None, "codigo_referencia": "A/3.2"}),
        ("personas", 3, {"fec_nac": "1900-01-02", "dni": "", "alias": "Otro"}),
        ("empresas", 17, {"actividades": [3]}),
        ("concursos", 2, {"nombre": "Otro", "categoria": "otra"}),
        ("roles", 18, {"agrupacion_anio": 9}),
        ("modalidades", 2, {"nombre": "Otra"}),
    ],
)
def test_a_change_is_taken_back(api, admin_client, route, pk, values):
    before = catalogue()
    send(api.patch, f"{route}/{pk}", values)
    [url] = links_on(admin_client, VIEWS[route].model, pk)
    confirm(admin_client, url)
    assert catalogue() == before


def test_restoring_brings_back_what_the_version_pointed_to(api, admin_client):
    before = catalogue()
    send(api.patch, "letras/9", {"temas": [6]})
    send(api.delete, "temas/3")
    confirm(admin_client, links_on(admin_client, Letra, 9)[0])
    assert catalogue() == before


def test_a_version_that_breaks_a_rule_today_is_refused(api, admin_client):
    name = Letra.objects.get(pk=9).temas.get(pk=3).nombre
    send(api.patch, "temas/3", {"nombre": "Otro"})
    send(api.post, "temas", {"nombre": name})
    [url] = links_on(admin_client, VIEWS["temas"].model, 3)
    before = snapshot()
    assert "Ya existe un término igual" in admin_client.get(url).context["errors"][0]
    assert admin_client.post(url).url == url
    assert snapshot() == before


def test_an_edit_made_after_the_preview_is_not_undone_unseen(api, admin_client):
    send(api.patch, "letras/2", {"transcripcion": "Uno"})
    [url] = links_on(admin_client, Letra, 2)
    seen = admin_client.get(url).context["seen"]
    send(api.patch, "letras/2", {"transcripcion": "Dos"})
    assert admin_client.post(url, {"visto": seen}).url == url
    assert Letra.objects.get(pk=2).transcripcion == "Dos"


@pytest.mark.parametrize(
    "path",
    [
        "agrupaciones-anio/7",
        "letras/9",
        "letras/1",
        "disenios/2",
        "documentos/12",
        "documentos/15",
        "eventos/6",
        "premios/1",
    ],
)
def test_a_deleted_record_comes_back_with_what_depended_on_it(api, admin_client, path):
    Documento.objects.get(pk=12).ejemplares.clear()
    Segmento.objects.filter(pk=5).update(letra=None)
    before = snapshot()
    send(api.delete, path)
    route, pk = path.split("/")
    model = VIEWS[route].model
    assert page_url(model, "history", pk) in admin_client.get("/admin/historial/borrado/").text
    assert page_url(model, "recover", pk) in admin_client.get(page_url(model, "history", pk)).text
    confirm(admin_client, page_url(model, "recover", pk))
    assert snapshot() == before
    assert not deleted_records().exists()
    assert "ya está en el catálogo" in admin_client.get(page_url(model, "recover", pk)).context["errors"][0]


@each_build
def test_every_kind_of_record_can_be_recovered(api, admin_client, route):
    pk = send(api.post, route, NEW[route])["id"]
    before = snapshot()
    send(api.delete, f"{route}/{pk}")
    confirm(admin_client, page_url(VIEWS[route].model, "recover", pk))
    assert snapshot() == before


def test_what_it_needs_comes_back_too_and_nothing_else(api, admin_client):
    Segmento.objects.filter(pk=5).update(letra=None)
    admin_client.post("/admin/obras/letra/", {"action": "delete_selected", "_selected_action": [8, 9], "post": "yes"})
    for path in ("obras/6", "participaciones/2", "temas/3"):
        send(api.delete, path)
    confirm(admin_client, page_url(Letra, "recover", 8))
    assert Letra.objects.get(pk=8).obra.signatura == 6
    gone = set(deleted_records().exclude(tabla="archivo_documento").values_list("tabla", "fila"))
    assert gone == {("obras_letra", 9), ("eventos_participacion", 2), ("archivo_tema", 3)}


def test_a_signatura_and_a_code_taken_meanwhile_are_replaced(api, admin_client):
    send(api.delete, "letras/7")
    newcomer = send(api.post, "letras", {"obra": 3, "genero_letra": "cuple", "autor": 3, "signatura": 5})
    send(api.patch, f"documentos/{newcomer['documento']['id']}", {"codigo_referencia": "ES.CA.ACC/3.5"})
    confirm(admin_client, page_url(Letra, "recover", 7))
    assert Letra.objects.get(pk=7).documento.codigo_referencia == "ES.CA.ACC/3.6"
    assert Documento.objects.with_code("ES.CA.ACC/3.5").get().pk == newcomer["documento"]["id"]


def test_a_document_fits_a_group_renamed_and_renumbered_meanwhile(api, admin_client):
    Documento.objects.get(pk=12).ejemplares.clear()
    send(api.delete, "documentos/12")
    send(api.patch, "agrupaciones-anio/5", {"nombre": "Las otras"})
    send(api.patch, "obras/7", {"signatura": 70})
    confirm(admin_client, page_url(Documento, "recover", 12))
    document = Documento.objects.with_code("ES.CA.ACC/7+8-1").get()
    assert (document.codigo_referencia, document.titulo) == ("ES.CA.ACC/70+8-1", "Las otras. Disco")


def test_the_bin_is_searched_without_accents(api, admin_client):
    send(api.delete, "eventos/7")
    send(api.delete, "eventos/6")
    found = admin_client.get("/admin/historial/borrado/", {"q": "CANAILLA"}).context["cl"].result_list
    assert [deletion.fila for deletion in found] == [7]


def all_the_history():
    return str([*Cambio.objects.values(), *Operacion.objects.values(), *LogEntry.objects.values()])


def test_private_data_is_erased_from_the_history_too(api, admin_client):
    secret = dict.fromkeys(["dni", "telefono", "domicilio", "cp", "observaciones"], "Secreto")
    pk = send(api.post, "personas", {"nombre": "Ana", "apellido1": "Boya", "fec_nac": "1777-07-07", **secret})["id"]
    send(api.delete, f"personas/{pk}")
    confirm(admin_client, page_url(Persona, "recover", pk))
    send(api.patch, f"personas/{pk}", {"telefono": "Secreto 2", "profesion": "Farera"})
    send(api.patch, "personas/3", {"telefono": "Ajeno"})

    url = f"/api/v1/personas/{pk}/borrar-datos-privados/"
    assert client_of(member_of("Catalogación", "Datos personales")).post(url).status_code == 403
    assert page_url(Persona, "erase", pk) in admin_client.get(page_url(Persona, "change", pk)).text
    assert "No se puede deshacer" in admin_client.get(page_url(Persona, "erase", pk)).text
    admin_client.post(page_url(Persona, "erase", pk))

    left = all_the_history() + str(snapshot())
    assert [trace for trace in ("Secreto", "1777", "Farera", "Ajeno") if trace in left] == ["Farera", "Ajeno"]
    assert "Datos privados" in results(api.get(f"/api/v1/personas/{pk}/historial/"))[0]["detalle"]
    assert client_of(member_of("Administración")).post(url).status_code == 204


def test_a_deleted_minor_can_be_forgotten_whole(api, admin_client):
    assert_saved(submit(admin_client, page_url(Persona, "change", 15), nombre="Secreto"))
    role = Rol.objects.get(persona=15).pk
    send(api.patch, f"roles/{role}", {"observaciones": "Secreto"})
    send(api.delete, f"roles/{role}")
    send(api.delete, "personas/15")
    send(api.post, "personas/15/borrar-datos-privados")
    assert "Secreto" not in all_the_history()
    assert admin_client.get(page_url(Persona, "recover", 15)).status_code == 404
    assert Operacion.objects.first().detalle == "Datos privados de la persona n.º 15 borrados"


@pytest.mark.parametrize(
    ("route", "pk", "hiding"),
    [("letras", 2, {"transcripcion_acceso": "restringido"}), ("documentos", 12, {"publicado": False})],
)
def test_restoring_a_version_lifts_no_restriction(api, admin_client, route, pk, hiding):
    model = VIEWS[route].model
    dates = model.objects.get(pk=pk).fechas
    send(api.patch, f"{route}/{pk}", {"fechas": "1900", **hiding})
    assert "sigue así" in confirm(admin_client, links_on(admin_client, model, pk)[0])
    assert model.objects.values("fechas", *hiding).get(pk=pk) == {"fechas": dates, **hiding}
