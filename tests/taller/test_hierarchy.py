"""The tree, what a series passes on, and changes to many documents."""

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from archivo.actions import move_document
from archivo.filing import units_under
from archivo.models import Documento, GestionDocumento
from carnaval.core.history.models import Cambio, Operacion
from obras.actions import add_document
from tests.carnaval.core.admin.forms import assert_saved, shown_values, submit
from tests.carnaval.core.visibility.questions import agree
from tests.support import snapshot

pytestmark = pytest.mark.usefixtures("demo")

TREE, LIST = "/admin/taller/arbol/", "/admin/archivo/documento/"


def unit(pk):
    return Documento.objects.get(pk=pk)


def fill(parent, count):
    units = (
        Documento(
            codigo_referencia=f"X/{n}",
            titulo="Hoja",
            fechas="1990",
            padre_id=parent,
            tipo_documento="texto",
            nivel_descripcion="unidad_documental_simple",
        )
        for n in range(count)
    )
    made = Documento.objects.bulk_create(units)
    GestionDocumento.complete_fixture()
    return made


def branch(client, **query):
    page = client.get(f"{TREE}rama/", query).context
    return [(node["unit"].pk, node["count"]) for node in page["nodes"]], page["has_more"]


def test_a_branch_is_read_on_demand_and_in_parts(admin_client, as_editor):
    assert branch(admin_client) == ([(1, 2), (7, 1)], False)
    assert branch(admin_client, padre=1) == ([(2, 1), (5, 1)], False)
    assert branch(as_editor, padre=1) == ([(2, 1)], False)
    last = fill(4, 100)[-1]
    assert branch(admin_client, padre=4)[1]
    assert branch(admin_client, padre=4, desde=100) == ([(last.pk, 0)], False)
    assert admin_client.get(TREE, {"abrir": 17}).context["path"] == [1, 2, 3, 4, 17]


def test_any_moves_leave_the_order_that_was_asked_for():
    order = [17, *(each.pk for each in fill(4, 4))]

    @settings(max_examples=25, suppress_health_check=list(HealthCheck))
    @given(st.sampled_from(sorted(order)), st.sampled_from([None, *order]), st.booleans())
    def move(pk, beside, after):
        beside = None if beside == pk else beside
        move_document(unit(pk), unit(4), beside and unit(beside), after=after)
        order.remove(pk)
        order.insert(order.index(beside) + after if beside else len(order), pk)
        assert [each.pk for each in units_under(unit(4))] == order

    move()
    newest = add_document(unit(4), {"titulo": "La última"})
    assert units_under(unit(4)).last() == newest


def test_reordering_the_start_of_a_long_series_writes_little():
    first = fill(4, 50)[0]
    Cambio.objects.all().delete()
    move_document(first, unit(4), unit(17))
    assert Cambio.objects.count() == 1


def test_a_move_keeps_the_code_and_obeys_the_rules(admin_client, as_editor):
    assert "done" in admin_client.post(f"{TREE}mover/", {"documento": 4, "padre": 5, "antes_de": 6}).json()
    assert [each.codigo_referencia for each in units_under(unit(5))] == ["ES.CA.ACC/F1-1-1-1", "ES.CA.ACC/F1-2-1"]
    before = snapshot()
    refusals = [
        (admin_client, {"documento": 1, "padre": 3}, "nivel más alto"),
        (admin_client, {"documento": 6}, "Vincule el documento"),
        (admin_client, {"documento": 8, "padre": 7, "antes_de": 6}, "Otra persona"),
        (as_editor, {"documento": 6, "padre": 3}, "ya no está"),
    ]
    for client, move, cause in refusals:
        assert cause in client.post(f"{TREE}mover/", move).json()["error"]
    assert snapshot() == before


@pytest.fixture
def series():
    Documento.objects.filter(pk=1).update(
        productores="La peña", condiciones_acceso="Libre", condiciones_reproduccion="", lengua="Español"
    )
    Documento.objects.filter(pk=3).update(condiciones_acceso="Con cita", condiciones_reproduccion="Sin copias")


def inherited(record):
    return [record[name] for name in ("productores", "condiciones_acceso", "condiciones_reproduccion", "lengua")]


def test_a_new_record_starts_with_its_series_producer_conditions_and_language(series, api, admin_client):
    made = api.post("/api/v1/documentos/3/documentos/", {"titulo": "Uno", "lengua": ""}).json()
    assert inherited(made) == ["La peña", "Con cita", "Sin copias", ""]
    url = f"{LIST}add/?de_documento=3"
    assert inherited(shown_values(admin_client.get(url))) == ["La peña", "Con cita", "Sin copias", "Español"]
    assert_saved(submit(admin_client, url, titulo="Dos", productores=""))
    assert inherited(vars(Documento.objects.get(titulo="Dos"))) == ["", "Con cita", "Sin copias", "Español"]


def in_bulk(client, action, ids, url=LIST, **values):
    return client.post(url, {"action": action, "_selected_action": ids, "aplicar": "1", **values})


@pytest.mark.parametrize(
    ("action", "values", "result"),
    [
        ("ubicar", {"estante": "9", "tipo_soporte": "otro"}, {"estante": "9", "tipo_soporte": "otro"}),
        (
            "ubicar",
            {"ubicacion": "Sótano", "sustituir": "on"},
            {"ubicacion": "Sótano", "estante": "", "contenedor": ""},
        ),
        (
            "estado",
            {"esta_descrito": "no", "en_deposito": "si"},
            {"gestion__esta_descrito": False, "gestion__en_deposito": True},
        ),
        ("publicar", {"publicado": "no"}, {"publicado": False}),
        ("descriptores", {"poner": [1, 2], "quitar": [3]}, {"descriptores": 2}),
        ("lugares", {"poner": [1, 2], "quitar": [3]}, {"lugares": 2}),
        ("archivar", {"padre": 7}, {"padre": 7}),
    ],
)
def test_a_bulk_action_changes_the_selection_and_can_be_undone(admin_client, action, values, result):
    before, others = snapshot(), list(Documento.objects.exclude(pk__in=[8, 15]).order_by("pk").values())
    assert admin_client.post(LIST, {"action": action, "_selected_action": [8, 15]}).context["count"] == 2
    assert in_bulk(admin_client, action, [8, 15], **values).status_code == 302
    assert Documento.objects.filter(pk__in=[8, 15], **result).count() == 2
    assert list(Documento.objects.exclude(pk__in=[8, 15]).order_by("pk").values()) == others
    response = admin_client.post(f"/admin/taller/deshacer/{Operacion.objects.first().pk}/")
    if action == "publicar":
        assert not Documento.objects.public().filter(pk__in=[8, 15]).exists()
        agree(admin_client, response)
    assert snapshot() == before


def test_a_bulk_action_takes_a_whole_filtered_list(admin_client):
    fill(4, 60)
    url = f"{LIST}?padre=4&publicado__exact=1"
    in_bulk(admin_client, "publicar", [17], url, select_across="1", publicado="no")
    assert Documento.objects.filter(publicado=False).count() == 62


@pytest.mark.parametrize(
    ("action", "values", "cause"),
    [
        ("ubicar", {"estante": "9"}, "Actividad artística"),
        ("archivar", {"padre": 4}, "nivel más alto"),
        ("estado", {}, "ningún cambio"),
    ],
)
def test_a_refused_bulk_action_changes_none(admin_client, action, values, cause):
    before = snapshot()
    assert cause in str(in_bulk(admin_client, action, [2, 8], **values).context["form"].errors)
    assert snapshot() == before


def test_private_fields_and_other_operations_are_out_of_reach(as_editor, admin_client, api):
    before = snapshot()
    in_bulk(as_editor, "ubicar", [8], estante="9")
    in_bulk(as_editor, "publicar", [5], publicado="si")
    assert "padre" in in_bulk(as_editor, "archivar", [8], padre=5).context["form"].errors
    assert snapshot() == before
    api.patch("/api/v1/temas/2/", {"nombre": "La mar"})
    assert admin_client.post(f"/admin/taller/deshacer/{Operacion.objects.first().pk}/").status_code == 403
