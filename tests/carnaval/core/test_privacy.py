import pytest
from django.contrib import admin
from django.contrib.auth.models import Permission

from archivo.choices import URL_RIGHTS
from archivo.models import DepositoLegal, Documento, GestionDocumento, NotaConservacion
from carnaval.core.admin.panels import page_url
from carnaval.core.models import KeepsColumns
from carnaval.core.records.catalogue import catalogue_models
from carnaval.core.text.kept import KEPT_FIELD
from entidades.models import Agrupacion, AgrupacionAnio, Empresa, GestionInformacion, Persona, Rol
from ingresos.models import Ingreso
from obras.models import Creacion, Letra, Obra
from tests.carnaval.core.api.test_resources import VIEWS
from tests.conftest import client_of
from tests.support import effort, error_codes, labels, one_of_each, results, steady_text

MARK = "Secreto"
# Written out here, so that the test does not trust the lists that it checks.
PRIVATE = {
    "personas": ["dni", "telefono", "domicilio", "cp", "fec_nac", "observaciones", "menor", "reservada", "publicada"],
    "empresas": ["telefono", "contacto", "reservada", "publicada"],
    "agrupaciones": ["contacto"],
    "agrupaciones-anio": ["presupuesto", "lugar_ensayo", "nombre_anterior_pendiente", "gestion"],
    "creaciones": ["coste"],
    "documentos": ["ubicacion", "deposito", "estante", "contenedor", "url", *URL_RIGHTS.names, "gestion", "ingresos"],
    "premios": ["automatico"],
    "segmentos": ["fichero", "fichero_borrado"],
}
WHOLLY_PRIVATE = {"depositos-legales", "ingresos", "notas-conservacion"}
CATALOGUE = [route for route, view in VIEWS.items() if not view.model.is_for_staff]
TRACES = [MARK, MARK.upper(), "7777", "1777-07-07"]


@pytest.fixture(autouse=True)
def _marked(demo):
    Persona.objects.filter(pk=3).update(
        fec_nac="1777-07-07", **dict.fromkeys(["dni", "telefono", "domicilio", "cp", "observaciones"], MARK)
    )
    Empresa.objects.update(telefono=MARK, contacto=MARK)
    Agrupacion.objects.update(contacto=MARK)
    AgrupacionAnio.objects.update(presupuesto=7777, lugar_ensayo=MARK, nombre_anterior_pendiente=MARK)
    Creacion.objects.create(disenio_id=3, entidad_id=17)
    Creacion.objects.update(coste=7777)
    GestionInformacion.objects.update(fuentes=MARK, observaciones=MARK)
    GestionDocumento.objects.update(observaciones=MARK)
    Ingreso.objects.update(descripcion=MARK)
    NotaConservacion.objects.update(nota=MARK)
    DepositoLegal.objects.update(generador=MARK)
    DepositoLegal.objects.filter(pk=1).update(deposito_legal=MARK)
    Documento.objects.exclude(tipo_soporte="no_disponible").update(**dict.fromkeys(PRIVATE["documentos"][:5], MARK))
    # Minors, an unpublished series with its letter, a lyric filed in it, and unpublished works and pieces.
    Persona.objects.filter(pk__in=[15, 16]).update(nombre=MARK)
    Rol.objects.filter(agrupacion_anio=7).update(observaciones=MARK)
    Documento.objects.filter(pk__in=[5, 6]).update(titulo=MARK)
    Documento.objects.filter(pk=17).update(titulo=MARK, padre=5)
    Documento.objects.filter(principal_de_letra=4).update(titulo=MARK, publicado=False)
    Documento.objects.filter(principal_de_obra=5).update(
        titulo=f"Los últimos de la cola del churro {MARK}", publicado=False
    )
    Creacion.objects.filter(disenio__obra=5).update(observaciones=MARK)
    work = Obra.objects.get(pk=13)
    work.titulo = MARK
    work.save()
    Documento.objects.filter(principal_de_obra=13).update(publicado=False)
    Letra.objects.filter(pk__in=[4, 11, 12]).update(transcripcion=MARK)


@pytest.fixture(params=["visitor", "editor"])
def outsider(request):
    found = request.getfixturevalue(request.param)
    return found if request.param == "visitor" else client_of(found)


def assert_clean(response):
    text = steady_text(response.content)
    assert not [trace for trace in TRACES if trace in text], response.request["PATH_INFO"]
    assert response.status_code < 500


def test_the_marks_show_with_the_permission(editor):
    editor.user_permissions.add(Permission.objects.get(codename="ver_datos_privados"))
    for route in {*PRIVATE, *WHOLLY_PRIVATE, "roles", "letras", "obras"} - {"premios"}:
        assert MARK in client_of(editor).get(f"/api/v1/{route}/").content.decode()


def test_no_route_shows_or_finds_a_mark(outsider):
    for route in CATALOGUE:
        listed = outsider.get(f"/api/v1/{route}/", {"page_size": 500})
        assert_clean(listed)
        if route in WHOLLY_PRIVATE:
            assert listed.status_code in (401, 403)
            continue
        assert results(outsider.get(f"/api/v1/{route}/", {"q": MARK})) == [], route
        shown = {row["id"] for row in results(listed)}
        for pk in set(VIEWS[route].model.objects.values_list("pk", flat=True)) - shown:
            assert outsider.get(f"/api/v1/{route}/{pk}/").status_code == 404, (route, pk)


def test_a_private_field_has_no_value_filter_or_order(outsider):
    for route, names in PRIVATE.items():
        assert not results(outsider.get(f"/api/v1/{route}/"))[0].keys() & set(names)
        for name in (name.replace("gestion", "gestion__observaciones") for name in names):
            for query in ({name: "1"}, {f"{name}__gte": "1"}, {f"{name}__isnull": "true"}, {"ordering": name}):
                codes = error_codes(outsider.get(f"/api/v1/{route}/", query))
                assert codes <= {"unknown_parameter", "invalid_choice"}, (route, query)


def test_only_the_listed_fields_are_private(api, visitor):
    for route in {*CATALOGUE} - WHOLLY_PRIVATE:
        whole, public = (results(client.get(f"/api/v1/{route}/"))[0].keys() for client in (api, visitor))
        kept = [KEPT_FIELD] * issubclass(VIEWS[route].model, KeepsColumns)
        assert whole - public == {*PRIVATE.get(route, ()), *kept}


def test_filtering_by_a_hidden_record_finds_nothing(outsider):
    for query in (
        "documentos/?letra=4",
        "documentos/?obras=5",
        "documentos/?padre=5",
        "roles/?persona=15",
        "roles/?agrupacion_anio=7",
    ):
        assert results(outsider.get(f"/api/v1/{query}")) == []


def test_a_minor_becomes_public_only_for_something_else(visitor):
    Rol.objects.create(agrupacion_anio_id=1, persona_id=15, tipo_rol="voz", tipo_voz="bajo")
    Letra.objects.filter(pk=4).update(autor=16)
    assert [row["id"] for row in results(visitor.get("/api/v1/personas/", {"q": MARK}))] == [15]
    assert len(labels(visitor.get("/api/v1/roles/", {"persona": 15}))) == 1
    Letra.objects.get(pk=2).coautores.add(16)
    assert visitor.get("/api/v1/entidades/16/").status_code == 200


def test_unpublishing_a_fonds_hides_everything_under_it(visitor):
    Documento.objects.filter(pk=1).update(publicado=False)
    for url in ("documentos/4", "documentos/8", "obras/3", "letras/5"):
        assert visitor.get(f"/api/v1/{url}/").status_code == 404


def test_writing_without_the_permission_leaves_private_data_intact(editor):
    api = client_of(editor)
    for url in ("/api/v1/personas/3/", "/api/v1/documentos/9/", "/api/v1/documentos/10/"):
        response = api.put(url, api.get(url).json())
        assert response.status_code == 200
        assert_clean(response)
    assert Persona.objects.get(pk=3).dni == MARK
    assert (Documento.objects.get(pk=9).obras.count(), Documento.objects.get(pk=10).letras.count()) == (3, 1)
    assert error_codes(api.patch("/api/v1/personas/3/", {"dni": "1"})) == {"unknown_field"}
    assert_clean(api.delete("/api/v1/personas/3/"))
    assert_clean(api.delete("/api/v1/instrumentos/1/"))


def test_a_document_added_to_a_hidden_work_is_hidden(api, visitor):
    api.patch("/api/v1/documentos/1/", {"publicado": False})
    added = api.post("/api/v1/obras/3/documentos/", {}).json()
    assert visitor.get(f"/api/v1/documentos/{added['id']}/").status_code == 404


def test_no_admin_page_shows_a_mark(client, editor):
    client.force_login(editor)
    # The lists of terms hold no mark, and their pages are one.
    models = filter(admin.site.is_registered, catalogue_models())
    for model in one_of_each(models, lambda model: type(admin.site.get_model_admin(model))):
        assert_clean(client.get(page_url(model, "changelist")))
        assert_clean(client.get(page_url(model, "add")))
        ids = list(model.objects.order_by("pk").values_list("pk", flat=True)[:13])
        # The third and the seventh have most of the marks.
        for pk in effort(ids[2:7:4] or ids[-1:], ids):
            assert_clean(client.get(page_url(model, "change", pk)))
            assert_clean(client.get(page_url(model, "delete", pk)))


def test_the_admin_cannot_be_asked_about_private_fields(client, editor):
    client.force_login(editor)
    for query in ("dni=1", "dni__startswith=S", "fec_nac__isnull=True", "roles__observaciones=1"):
        assert client.get(f"/admin/entidades/persona/?{query}").status_code == 400
    assert client.get("/admin/entidades/persona/", {"q": MARK}).context["cl"].result_count == 0
    field = {"app_label": "obras", "model_name": "letra", "field_name": "autor", "term": MARK}
    assert client.get("/admin/autocomplete/", field).json()["results"] == []


def test_the_whole_catalogue_can_be_closed(settings, visitor, api):
    settings.CARNAVAL_PUBLIC = False
    for url in ("/api/v1/", "/api/v1/temas/", "/api/v1/temas/1/", "/api/schema/", "/api/docs/"):
        assert (visitor.get(url).status_code, api.get(url).status_code) == (401, 200)
    assert visitor.get("/").status_code == 302
