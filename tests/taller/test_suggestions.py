from datetime import UTC, datetime

import pytest

from archivo.models import Documento
from carnaval.core.history.models import Operacion
from eventos.models import Premio
from obras.models import Letra, Musica
from tests.carnaval.core.admin.forms import new_row, shown_values
from tests.conftest import client_of
from tests.support import snapshot, sql

pytestmark = pytest.mark.usefixtures("demo")


def suggested(api, record):
    response = api.get(f"/api/v1/{record}/sugerencias/")
    assert response.status_code == 200, response.content
    return response.json()


def texts(found):
    by_field = {}
    for each in found:
        by_field.setdefault(each.get("campo") or each["field"], []).append(each.get("texto", each.get("text")))
    return by_field


def in_form(client, page, **typed):
    shown = client.get(page)
    url = f"{shown.context['suggestions_url']}?{page.partition('?')[2]}"
    return client.post(url, {**shown_values(shown), **typed}).json()["suggestions"]


def test_the_repertoire_comes_from_the_pieces_and_is_only_applied_on_request(api):
    for genre in ("cuple", "otro", "sin_determinar"):
        Letra.objects.create(obra_id=3, genero_letra=genre, autor_id=3)
    before = snapshot()
    [found] = suggested(api, "obras/3")
    assert found["valores"] == {
        "repertorio": "Presentación, pasodoble, 2 cuplés, estribillo, 1 de otro género y popurrí."
    }
    assert snapshot() == before
    assert api.patch("/api/v1/obras/3/", found["valores"]).status_code == 200
    assert [suggested(api, f"obras/{pk}") for pk in (3, 4, 5, 1)] == [[]] * 4


@pytest.fixture
def libreto():
    place = {
        "ubicacion": "Sede",
        "deposito": "Sala 2",
        "estante": "4",
        "contenedor": "Caja 9",
        "url": "https://example.org/x",
    }
    blank = dict.fromkeys(("volumen_soporte", "productores", "alcance_contenido", "condiciones_acceso"), "")
    Documento.objects.filter(pk=8).update(**place, **blank, padre=None)
    return "documentos/8"


def test_the_isadg_elements(api, libreto):
    found = texts(suggested(api, libreto))
    del found["fechas_descripcion"]
    assert found == {
        "volumen_soporte": ["Texto. Soporte: libro."],
        "productores": [
            "Pleamar Ostión, Ángela; Bajamar Caballa, Fulgencio; La chirigota del Mojarra",
            "Los últimos de la cola del churro (2019)",
        ],
        "alcance_contenido": ["Presentación, un pasodoble, un cuplé con su estribillo y popurrí."],
        "condiciones_acceso": ["Sujeto a depósito legal."],
        "localizacion_originales": ["Ubicación: Sede. Depósito: Sala 2. Estante: 4."],
        "unidades_relacionadas": ["Los últimos de la cola del churro. Actuación en la final [ES.CA.ACC/3+4+5-1]"],
    }


def test_neither_a_url_nor_a_hidden_record_is_proposed_for_a_public_element(api, libreto):
    Documento.objects.filter(pk=8).update(ubicacion="En www.example.org", deposito="", estante="example.org/x")
    Documento.objects.filter(pk=9).update(publicado=False)
    Documento.objects.filter(principal_de_letra=4).update(publicado=False)
    found = texts(suggested(api, libreto))
    assert not found.keys() & {"localizacion_originales", "unidades_relacionadas"}
    assert "Pleamar" not in str(found)


def test_private_data_suggests_nothing_to_those_who_cannot_see_it(editor, as_editor, visitor, libreto):
    for found in (suggested(client_of(editor), libreto), in_form(as_editor, "/admin/archivo/documento/8/change/")):
        assert not texts(found).keys() & {"localizacion_originales", "fechas_descripcion"}
        assert "Propiedad Intelectual" in texts(found)["condiciones_acceso"][0]
    assert visitor.get(f"/api/v1/{libreto}/sugerencias/").status_code == 401


def test_the_dates_of_the_description_come_from_the_history(api):
    pk = api.post("/api/v1/fondos/", {"titulo": "Fondo nuevo"}).json()["id"]
    Operacion.objects.update(fecha=datetime(2024, 2, 8, 23, 30, tzinfo=UTC))
    assert texts(suggested(api, f"documentos/{pk}"))["fechas_descripcion"] == ["Redactada el 9 de febrero de 2024."]
    api.patch(f"/api/v1/documentos/{pk}/", {"notas": "Revisado"})
    sql("UPDATE historial_operacion SET fecha = '2025-03-01 12:00Z' WHERE fecha > '2025-01-01'")
    assert texts(suggested(api, f"documentos/{pk}"))["fechas_descripcion"] == [
        "Redactada el 9 de febrero de 2024. Revisada el 1 de marzo de 2025."
    ]


def test_a_new_documents_form_gets_suggestions_from_what_is_typed(admin_client):
    typed = {"tipo_documento": "audio", "tipo_soporte": "vinilo_lp", "estante": "7", "eventos": [2], "padre": "x"}
    typed |= new_row("depositos_legales", 0, deposito_legal="XX 9-2019")
    found = texts(in_form(admin_client, "/admin/archivo/documento/add/?de_letra=9", **typed))
    assert found["volumen_soporte"] == ["Audio. Soporte: vinilo LP."]
    assert found["localizacion_originales"] == ["Estante: 7."]
    assert found["condiciones_acceso"] == ["Sujeto a depósito legal."]
    assert found["productores"][-1] == "Concurso Imaginario de Coplas (Cádiz, 2019)"
    assert found["unidades_relacionadas"] == ["Acta del jurado [ES.CA.ACC/E2-1]"]
    assert "XX 9" not in str(found)


def test_a_contest_is_offered_the_chirigotas_amounts_for_the_comparsa(api):
    Premio.objects.filter(pk=2).update(cuantia=None)
    for rank, amount in ((2, 900), (3, 700)):
        Premio.objects.create(concurso_id=2, modalidad_id=2, puesto=rank, cuantia=amount, moneda="eur")
    assert [found["valores"] for found in suggested(api, "premios/2")] == [{"cuantia": "3000.00", "moneda": "eur"}]
    found = suggested(api, "concursos/2")
    assert api.post("/api/v1/premios/", [each["valores"] for each in found]).status_code == 201
    paid = Premio.objects.filter(concurso=2, modalidad__nombre="Comparsa").order_by("puesto")
    assert [prize.cuantia for prize in paid] == [3000, 1500, 700]
    assert suggested(api, "concursos/2") == suggested(api, "premios/1") == []


def test_a_prize_that_is_only_typed_is_offered_too(admin_client):
    row = new_row("premios", 1, modalidad=2, puesto=1, cuantia="25000", moneda="esp")
    [found] = in_form(admin_client, "/admin/eventos/concurso/4/change/", **row)
    assert found["values"]["modalidad"] == {"id": 3, "text": "Comparsa"}
    assert (found["field"], found["values"]["cuantia"]) == ("premios", "25000.00")
    assert in_form(admin_client, "/admin/eventos/concurso/4/change/", **{"premios-TOTAL_FORMS": "x"}) == []


@pytest.mark.parametrize(
    ("model", "work", "genre", "expected"),
    [
        (Letra, 3, "tango", [{"genero_letra": "pasodoble"}]),
        (Letra, 10, "pasodoble", [{"genero_letra": "tango"}]),
        (Musica, 4, "vals", [{}]),
        (Letra, 10, "cuple", []),
        (Musica, 11, "tanguillo", []),
        (Letra, 12, "parodia", []),
        (Letra, 13, "tango", []),
    ],
)
def test_a_genre_that_is_unusual_for_the_modalidad(api, model, work, genre, expected):
    piece = model.objects.create(obra_id=work, autor_id=3, **{model.genre_field: genre})
    assert [found["valores"] for found in suggested(api, f"{model._meta.model_name}s/{piece.pk}")] == expected


def test_forms_suggest_before_anything_is_stored(admin_client):
    [genre] = in_form(admin_client, "/admin/obras/letra/add/?agrupacion_anio=9", genero_letra="tango")
    assert genre["values"] == {"genero_letra": "parodia"}
    [kind] = in_form(admin_client, "/admin/entidades/agrupacionanio/add/", nombre_anterior=4)
    assert kind["text"] == "Comparsa, adultos"


@pytest.mark.parametrize(
    ("page", "typed", "known"),
    [
        ("entidades/persona", {"nombre": "Angela", "apellido1": "Pleamar"}, ["Ángela Pleamar Ostión"]),
        ("entidades/persona", {"nombre": "N.Poniente"}, ["N. Poniente", "Nicomedes Poniente Erizo"]),
        ("entidades/persona", {"alias": "mojarra"}, ["Fulgencio Bajamar Caballa «El Mojarra»"]),
        ("entidades/persona", {"nombre": "Lucerito", "apellido1": "Chirla"}, []),
        ("entidades/empresa", {"nombre": "Taller El Forillo Imaginario, S.L."}, ["Talleres El Forillo Imaginario"]),
        ("entidades/agrupacion", {"alias": "Coro del Algibe"}, ["El coro del Aljibe"]),
        ("entidades/agrupacionanio", {"nombre": "Sereneros del wi-fi"}, ["Los sereneros del wifi (2018)"]),
        (
            "entidades/agrupacionanio",
            {"nombre": "Los seneneros del wifi", "anio": 2018},
            ["Los sereneros del wifi (2018)"],
        ),
        ("entidades/agrupacionanio", {"nombre": "Los seneneros del wifi", "anio": 2020}, []),
        ("entidades/agrupacionanio", {"alias": "coro del aljibe"}, ["El coro del Aljibe"]),
        ("archivo/tema", {"nombre": "Piropos"}, ["Piropo"]),
        ("archivo/tema", {"nombre": "exilio"}, ["Emigración"]),
        ("archivo/tema", {"nombre": "Política"}, []),
    ],
)
def test_a_likely_duplicate_is_pointed_out_while_it_is_typed(as_editor, page, typed, known):
    found = in_form(as_editor, f"/admin/{page}/add/", **typed)
    assert [each["record"]["text"] for each in found if each["record"]] == known


def test_the_api_has_a_persons_split_and_namesakes(api):
    found = {each["codigo"]: each for each in suggested(api, "personas/25")}
    assert found["posible-duplicado"]["registro"] == {"id": 5, "etiqueta": "Nicomedes Poniente Erizo"}
    split = api.patch("/api/v1/personas/25/", found["separar-nombre"]["valores"]).json()
    assert (split["nombre"], split["apellido1"], split["identidad_incompleta"]) == ("N.", "Poniente", True)
