import re

import pytest
from django.contrib import admin
from django.contrib.auth.models import Permission
from django.db import connection
from django.test.utils import CaptureQueriesContext

from archivo.models import Documento
from carnaval.core.admin.panels import page_url
from carnaval.core.records.catalogue import catalogue_models
from entidades.models import AgrupacionAnio, Entidad, Rol
from eventos.models import Evento
from obras.models import Letra, Obra
from prestamos.models import Reclamacion
from tests.carnaval.core.admin.forms import assert_saved, errors_of, new_row, shown_values, submit
from tests.carnaval.core.api.test_resources import NEW, VIEWS, build_of
from tests.support import as_written, effort, one_of_each, snapshot

pytestmark = pytest.mark.usefixtures("demo")

MODELS = [model for model in catalogue_models() if admin.site.is_registered(model) and model is not Reclamacion]
every_model = pytest.mark.parametrize("model", MODELS, ids=lambda model: model.__name__)
GROUP = "/admin/entidades/agrupacionanio/3/change/"
ADD_DOCUMENT = "/admin/archivo/documento/add/"


def filled_in(record):
    return sum(map(bool, vars(record).values()))


def test_every_resource_has_its_admin():
    assert set(MODELS) == {view.model for view in VIEWS.values()}


@every_model
def test_a_list_searches_sorts_and_filters(admin_client, model):
    url = page_url(model, "changelist")
    with CaptureQueriesContext(connection) as captured:
        page = admin_client.get(url).context["cl"]
    tables = [as_written(query["sql"]).partition(" WHERE ")[0] for query in captured]
    assert max(map(tables.count, tables)) <= 2
    record = page.result_list[0]
    words = {"Premio": "imaginario", "Inventario": "sala", "Politica": "socio"}
    word = words.get(model.__name__) or max(re.findall(r"\w+", str(record).partition(":")[0]), key=len)
    assert record in admin_client.get(url, {"q": word.upper()}).context["cl"].queryset
    columns = [f"-{column}" for column in range(1, len(page.list_display))]
    for order in effort([".".join(columns)], columns):
        assert admin_client.get(url, {"o": order}).context["cl"].result_count == model.objects.count()
    for spec in page.filter_specs:
        for choice in list(spec.choices(page))[1:2]:
            assert admin_client.get(url + choice["query_string"]).status_code == 200


@pytest.mark.parametrize("model", [m for m in MODELS if m is not Entidad], ids=lambda model: model.__name__)
def test_relations_use_autocomplete_and_saving_a_page_untouched_changes_nothing(admin_client, model):
    before = snapshot()
    # A contest has a page of its own.
    rows = model.objects.exclude(tipo_evento="concurso") if model is Evento else model.objects.all()
    records = list(rows.order_by("pk")[:9])
    for record in effort([max(records, key=filled_in)], records):
        page = admin_client.get(url := page_url(model, "change", record.pk))
        for field in page.context["adminform"].form:
            # A segment chooses among its document's own files.
            assert not hasattr(field.field, "queryset") or field.name == "fichero" or "admin-autocomplete" in str(field)
        assert_saved(admin_client.post(url, shown_values(page)))
    assert snapshot() == before


@pytest.mark.parametrize("route", NEW)
def test_every_record_can_be_created_and_deleted(admin_client, api, route):
    model = VIEWS[route].model
    # What the API made of the same values, with its relations as ids.
    made = api.post(f"/api/v1/{route}/", NEW[route]).json()
    api.delete(f"/api/v1/{route}/{made['id']}/")
    values = {
        name: [v["id"] if isinstance(v, dict) else v for v in made[name]]
        if isinstance(made[name], list)
        else made[name]
        for name in NEW[route]
    }
    values = {
        name: value["id"] if isinstance(value, dict) else value for name, value in values.items() if name != "signatura"
    }
    assert_saved(submit(admin_client, page_url(model, "add"), **values))
    record = model.objects.latest("pk")
    # Neither a number nor a signatura is given twice.
    following = made["etiqueta"].replace("001001", "001002").replace("2024/2 ", "2024/3 ")
    assert str(record) == re.sub(r"(?<=música |diseño )3", "4", following)
    assert admin_client.post(page_url(model, "delete", record.pk), {"post": "yes"}).status_code == 302
    assert not model.objects.filter(pk=record.pk).exists()


@pytest.mark.parametrize("model", one_of_each(MODELS, build_of), ids=lambda model: model.__name__)
def test_someone_who_only_reads_sees_the_page(client, editor, model):
    editor.user_permissions.set(Permission.objects.filter(codename__regex="^(view|ver)_"))
    client.force_login(editor)
    record = model.objects.order_by("pk").last()
    response = client.get(page_url(model, "change", record.pk), follow=True)
    assert response.status_code == 200
    assert b'name="_save"' not in response.content


def test_a_piece_is_offered_only_works_of_its_type(admin_client):
    field = {"app_label": "obras", "model_name": "musica", "field_name": "obra", "term": "churro"}
    assert [found["id"] for found in admin_client.get("/admin/autocomplete/", field).json()["results"]] == ["4"]


def test_a_documents_form_follows_the_standard(admin_client):
    page = admin_client.get("/admin/archivo/documento/1/change/")
    form = page.context["adminform"].form
    elements = [field for field in form if re.match(r"3\.\d\.\d ", str(field.label))]
    assert len(elements) == 26
    assert all(field.help_text for field in elements)
    assert form["lengua"].label == "3.4.3 Lengua y escritura"
    assert [str(area.name)[:3] for area in page.context["adminform"] if str(area.name)[0] == "3"] == [
        f"3.{n}" for n in range(1, 8)
    ]


def test_a_rule_of_one_row_is_an_error_beside_its_field(admin_client):
    response = submit(admin_client, GROUP, nombre="los sereneros del WIFI", observaciones="Lo que escribí")
    assert errors_of(response) == {"nombre": ["agrupacion-nombre-unico"]}
    assert "Lo que escribí" in response.content.decode()


def test_a_rule_across_rows_keeps_what_was_typed_and_stores_nothing(admin_client):
    before = snapshot()
    singer = new_row("roles-2", 2, persona=4, tipo_voz="bajo", observaciones="Fila nueva")
    response = submit(admin_client, GROUP, nombre="Otro nombre", num_componentes=5, **singer)
    assert errors_of(response) == {"num_componentes": ["num-componentes"]}
    assert all(typed in response.content.decode() for typed in ("Otro nombre", "Fila nueva"))
    assert not list(response.context["messages"])
    assert snapshot() == before


def test_rules_of_inlines_and_of_the_management_record(admin_client):
    assert errors_of(submit(admin_client, GROUP, gestion__fuentes="")) == {"gestion__fuentes": ["gestion-fuentes"]}
    assert errors_of(submit(admin_client, GROUP, **new_row("roles-2", 2, persona=7, tipo_voz="bajo"))) == {
        "__all__": ["rol-unico"]
    }
    assert errors_of(submit(admin_client, "/admin/obras/obra/1/change/", titulo="Otro")) == {
        "titulo": ["documento-titulo"]
    }


def test_a_player_becomes_a_singer_in_one_save(admin_client):
    assert_saved(
        submit(
            admin_client,
            GROUP,
            **{"roles-3-0-DELETE": "on"},
            **new_row("roles-2", 2, persona=7, tipo_voz="bajo"),
        )
    )
    assert Rol.objects.get(agrupacion_anio=3, persona=7).tipo_rol == "voz"


def test_a_new_year_with_its_inlines_and_management_record(admin_client):
    year = {"nombre": "Nueva", "anio": 2018, "agrupacion": 19, "modalidad": 2, "categoria": "adultos"}
    rows = {
        **new_row("roles", 0, persona=5, tipo_cargo="director"),
        **new_row("participaciones", 0, concurso=1, puntos=7),
    }
    assert_saved(submit(admin_client, page_url(AgrupacionAnio, "add"), **year, **rows, gestion__fuentes="Un acta"))
    stored = AgrupacionAnio.objects.get(nombre="Nueva")
    assert (stored.roles.get().tipo_rol, stored.participaciones.get().puntos, stored.gestion.fuentes) == (
        "cargo",
        7,
        "Un acta",
    )


def test_a_document_needs_an_anchor(admin_client):
    count = Documento.objects.count()
    for query in ("", "?de_obra=999", "?de_obra=x"):
        assert admin_client.post(ADD_DOCUMENT + query, {"titulo": "Suelto"}).url == "/admin/archivo/documento/"
    assert Documento.objects.count() == count
    assert f'"{ADD_DOCUMENT}"' not in admin_client.get("/admin/").content.decode()


def test_adding_a_document_fills_the_placeholder_and_keeps_the_rest(admin_client):
    placeholder = Documento.objects.filter(principal_de_letra=2)
    placeholder.update(notas="Ya escrito")
    deposit = new_row("depositos_legales", 0, deposito_legal="XX 9-2018")
    response = submit(
        admin_client, f"{ADD_DOCUMENT}?de_letra=2", tipo_soporte="papel", url="mal", _continue=1, **deposit
    )
    filled = placeholder.get()
    assert response.url.startswith(page_url(Documento, "change", filled.pk))
    assert (filled.titulo, filled.notas, filled.url, filled.depositos_legales.count()) == (
        "La contraseña",
        "Ya escrito",
        "mal",
        1,
    )
    page = admin_client.get(response.url).content.decode()
    assert "mal formada" in page
    assert 'href="mal"' not in page


@pytest.mark.parametrize(
    ("query", "code"),
    [("fondo=1", "F3"), ("de_documento=3", "F1-1-1-2"), ("de_evento=2", "E2-3"), ("de_obra=14", "14-2")],
)
def test_adding_from_each_anchor(admin_client, query, code):
    assert_saved(submit(admin_client, f"{ADD_DOCUMENT}?{query}", titulo="Nuevo"))
    assert Documento.objects.get(titulo="Nuevo").codigo_referencia == f"ES.CA.ACC/{code}"


def test_changing_a_documents_links(admin_client):
    url = "/admin/archivo/documento/9/change/"
    assert errors_of(submit(admin_client, url, letra=4, eventos=[])) == {"tipo_documento": ["vinculos-por-tipo"]}
    assert_saved(submit(admin_client, url, obras=[3, 4]))
    assert Documento.objects.get(pk=9).codigo_referencia == "ES.CA.ACC/3+4-1"


def test_a_protected_delete_names_what_is_in_the_way(admin_client):
    assert (
        "Tango de los relojeros [ES"
        in admin_client.post("/admin/obras/letra/11/delete/", {"post": "yes"}).content.decode()
    )
    selected = {"action": "delete_selected", "_selected_action": [2, 11], "post": "yes"}
    assert "No se puede borrar" in admin_client.post("/admin/obras/letra/", selected).content.decode()
    assert Letra.objects.filter(pk__in=[2, 11]).count() == 2
    assert "reservados" in admin_client.get("/admin/entidades/persona/2/delete/").content.decode()


def test_operations(admin_client):
    url = "/admin/eventos/concurso/4/cambiar-anio/"
    assert "Los fareros sin bombilla (1987)" in admin_client.get(url).content.decode()
    assert "entre 1700" in admin_client.post(url, {"anio": 1000}).content.decode()
    assert admin_client.post(url, {"anio": 1988}).status_code == 302
    assert AgrupacionAnio.objects.get(pk=9).anio == 1988
    assert admin_client.get("/admin/obras/obra/7/trasladar/").status_code == 200
    assert admin_client.post("/admin/obras/obra/7/trasladar/", {"agrupacion_anio": 7}).status_code == 302
    assert Obra.objects.filter(agrupacion_anio=7).count() == 2
    assert admin_client.post("/admin/archivo/documento/17/vaciar/").status_code == 302
    assert not Documento.objects.get(pk=17).is_real
    assert admin_client.post("/admin/archivo/documento/9/vaciar/").status_code == 403


def test_typed_text_stays_text(admin_client):
    assert_saved(submit(admin_client, GROUP, nombre="<b>100%</b> {x}"))
    for url in (
        GROUP,
        "/admin/obras/obra/",
        "/admin/obras/obra/3/delete/",
        "/admin/archivo/documento/9/change/",
        f"{ADD_DOCUMENT}?de_obra=3",
    ):
        page = admin_client.get(url).content.decode()
        assert "&lt;b&gt;100%" in page
        assert "<b>100" not in page
