"""The page that starts from the user's sheet."""

import json
import re
from contextlib import closing

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from django.db import connections

from archivo.models import Documento
from entidades.models import AgrupacionAnio, Rol
from intercambio.admin.wizard import preview
from intercambio.importing import jobs
from intercambio.importing.mapping import Mapping
from intercambio.importing.pipeline import ONE_AT_A_TIME
from intercambio.models import Importacion
from obras.models import Letra
from tests.intercambio.admin.pages import Page
from tests.intercambio.importing.sheets import xlsx
from tests.intercambio.standards.support import empty_archive
from tests.support import snapshot

pytestmark = pytest.mark.django_db

GROUPS = """Grupo,Modalidad,Autor,Color,Sin usar
Los del ancla,Chirigota,Nico Varela y Marta Olmedo,rojo,
Las del remo,Coro,Marta Olmedo,azul,
"""
KEPT = "Guardar aparte, solo para el personal"


@pytest.fixture
def upload(admin_client):
    return lambda *args, **more: Page.upload(admin_client, *args, **more)


def answered(page, year="1987"):
    return page.fill("Año:", year).fill("Categoría:", "Adultos")


def as_file(mapping):
    return SimpleUploadedFile("mapeo.json", json.dumps(mapping).encode())


def test_it_lists_the_sheets_columns_and_asks_for_the_rest(upload):
    page = upload(GROUPS)
    assert page.choices() == {"Grupo": "Nombre", "Modalidad": "Modalidad", "Autor": "Autor de la letra", "Color": KEPT}
    assert "Color rojo azul" in page.text("columns")
    assert page.text("empty") == "Columnas vacías: 1 Sin usar."
    assert (page.control("Categoría:").value, page.text("verdict")) == ("", "Falta responder: Año; Categoría.")
    assert page.press("importar").has("held")
    assert "no es un número" in answered(page, "pronto").press("importar").text("answers")
    assert not jobs.run_next()


def test_the_preview_is_of_what_will_be_stored_and_stores_nothing(upload):
    before = snapshot()
    page = answered(upload(GROUPS)).press()
    shared = {"Nombre": "Los del ancla", "Año": "1987", "Modalidad": "Chirigota", "Categoría": "Adultos"}
    assert page.cards()[0] == {**shared, "Autor de la letra": ["Nico Varela", "Marta Olmedo"]}
    assert page.text("new-records") == "Registros nuevos: Personas: 2 Agrupaciones: 2"
    assert snapshot() == before
    status = page.run()
    assert status.text("new-records") == page.text("new-records")
    assert "Autor Autor de la letra Color Se guarda aparte" in status.text()


def test_a_document_is_shown_in_its_place(upload):
    upload("codigo_referencia,titulo,nivel_descripcion\nPE,Fondo del Erizo,Fondo").run()
    page = upload("titulo,fechas\nCartel,años 50").fill("Archivar en:", "Fondo del Erizo [PE]")
    [card] = page.press().cards()
    assert (card["Unidad superior"], card["Fechas"]) == ("Fondo del Erizo", "años 50 (se entiende: 1950-1959)")
    assert page.run().text("new-records") == "Registros nuevos: Documentos: 1"
    assert Documento.objects.get(titulo="Cartel").padre.codigo_referencia == "PE"


def test_a_lyrics_authors_are_shown_one_by_one(upload):
    page = upload("Pieza,Grupo,Año,Letra,Música\nPasodoble,Los unos,1987,Nico Varela,Lola Arcos y Paco Tinoco")
    [card] = page.fill("Categoría:", "Adultos").press().cards()
    assert (card["Agrupación"], card["Autor de la música"]) == ("Los unos", ["Lola Arcos", "Paco Tinoco"])


def test_a_date_of_revision_is_no_broadcasts(upload):
    page = upload("Código de referencia,Título,Fechas,Fecha de revisión\nPE,El Erizo,1950-1990,2020-05-04")
    assert page.choices()["Fecha de revisión"] in ("Fechas de la descripción", KEPT)


def test_a_heading_feeds_several_columns_and_several_feed_one(upload):
    page = answered(upload(GROUPS.replace("rojo,", "rojo,sala"))).fill("Color", "Observaciones")
    page = page.fill("Sin usar", "Observaciones").set(page.root.xpath("//select[@name='ademas-2']")[0], "Director")
    page = page.press()
    card = page.cards()[0]
    assert (card["Director"], card["Autor de la letra"]) == (["Nico Varela", "Marta Olmedo"],) * 2
    assert re.fullmatch(r"rojo\W+sala", card["Observaciones"])
    mapping = page.fill("También: Director", False).fill("Color", "No cargar").mapping()
    assert ("director" in mapping.columns, mapping.ignore) == (False, ["Color"])
    assert mapping.columns["observaciones"].sources == ["Sin usar"]


def test_a_heading_keeps_its_main_use_and_the_others_that_it_gives(upload):
    page = answered(upload(GROUPS.replace("Coro", "Coro infantil")))
    assert ("También: Categoría" in page.text("columns"), "que no lo digan" in page.text("answers")) == (True, True)
    assert page.press().again().choices() == page.choices()
    assert [card["Categoría"] for card in page.press().cards()] == ["Adultos", "Infantil"]


def test_naming_the_contest_gives_a_meaning_to_its_points(upload):
    page = answered(upload("Grupo,Modalidad,Ciudad,Puntos\nLos unos,Coro,Rota,312\nLos otros,Coro,Rota,290"))
    assert (page.choices()["Puntos"], "se cargaría también: Puntos" in page.text("answers")) == (KEPT, True)
    page = page.fill("Concurso:", "Concurso del barrio").press()
    assert (page.choices()["Puntos"], page.cards()[0]["Puntos"]) == ("Puntos", "312")
    assert page.fill("Concurso:", "").press().choices()["Puntos"] == KEPT


def test_a_remembered_answer_does_not_hide_what_the_cells_say(upload):
    answered(upload(GROUPS)).run()
    page = upload(GROUPS.replace("Coro", "Coro infantil").replace(" del ", " de otro "), "grupos 1990.csv")
    assert [(card["Año"], card["Categoría"]) for card in page.cards()] == [("1990", "Adultos"), ("1990", "Infantil")]


def test_any_datum_can_be_given_for_every_row(upload):
    page = answered(upload(GROUPS))
    page = page.set(page.root.xpath("//select[@name='otro-dato']")[0], "Lugar de ensayo").press().press()
    page.fill("Lugar de ensayo:", "La lonja").run()
    assert set(AgrupacionAnio.objects.values_list("lugar_ensayo", flat=True)) == {"La lonja"}


def test_an_unknown_value_is_one_line_and_is_translated_there(upload):
    sheet = "nombre,anio,categoria,modalidad\n" + "".join(
        f"Los {name},1987,adultos,{typed}\n"
        for name, typed in (("unos", "Chirifota"), ("otros", "CHIRIFOTA"), ("demás", "¿: ="), ("buenos", "Coro"))
    )
    page = upload(sheet)
    assert len(page.root.xpath("//*[@id='errors']/ul/li")) == 1
    assert ("Filas 2-4" in page.text("errors"), "«Chirifota» en 2 filas" in page.text("values")) == (True, True)
    page = page.fill("«Chirifota»", "Comparsa").fill("«¿: =»", "Dejarlo en blanco").press()
    assert not page.has("errors")
    page = page.fill("«Chirifota»", "Chirigota").press()
    assert page.mapping().columns["modalidad"].translate == {"Chirifota": "Chirigota", "¿: =": ""}
    page.run()
    assert AgrupacionAnio.objects.filter(modalidad__nombre="Chirigota").count() == 2


def test_an_unknown_genre_is_translated_too(upload):
    genres = ("Paso doble", "Cuplé", "Tango", "Pasodoble", "Remate")
    sheet = "Grupo,Año,Tipo de pieza,Título\n" + "".join(f"Los unos,1987,{each},Al {each}\n" for each in genres)
    upload(sheet).fill("Categoría:", "Adultos").fill("«Remate»", "Estribillo").run()
    assert Letra.objects.get(titulo="Al Remate").genero_letra == "estribillo"


def test_a_value_that_another_field_reads_is_not_unknown(upload):
    parts = ("Tenor", "Bombo", "Director", "Caja", "Segunda", "Guitarra", "Tramoya")
    rows = "".join(f"Ana Gil {name},{part},Los unos,1987\n" for name, part in zip("ABCDEFG", parts, strict=True))
    page = upload("Componente,Voz / Instrumento,Agrupación,Año\n" + rows)
    assert set(re.findall(r"«(\w+)» en", page.text("values"))) == {"Tramoya"}


def test_warnings_that_are_only_counted_are_all_counted(upload):
    rows = "".join(f"Los de {letter * 5},Coro,11/01/1987,Antes {letter * 5}\n" for letter in "abcde")
    page = upload("Grupo,Modalidad,Fecha,1986\n" + rows).fill("Categoría:", "Adultos").fill("Concurso:", "Del barrio")
    assert "5 1986: «Antes aaaaa»" in page.press().text("warnings")


def test_the_sound_rows_load_with_one_button(upload):
    page = upload("nombre,anio,categoria\nLos unos,1987,adultos\nLos otros,pronto,adultos")
    assert "Cargada. Filas: 2. Nuevas: 1." in page.run(page.root.get_element_by_id("skip").get("value")).text()


def test_a_sheet_that_only_corrects_need_not_answer(upload):
    answered(upload(GROUPS)).run()
    assert "Actualizadas: 1" in upload("nombre,anio,lugar_ensayo\nLas del remo,1987,La lonja").run().text()


def test_a_mapping_is_remembered_and_its_answers_are_confirmed(upload):
    answered(upload(GROUPS, "antes.csv")).fill("Color", "Lugar de ensayo").run()
    sheet = "COLOR,sin usar,autor,grupo,modalidad\nverde,,Nico Varela,Los del faro,Coro"
    page = upload(sheet)
    assert ("«antes.csv»" in page.text("remembered"), page.choices()["COLOR"]) == (True, "Lugar de ensayo")
    assert page.control("Año:").value == "1987"
    for unconfirmed in (page, page.press(), page.press().again()):
        assert unconfirmed.press("importar").has("held")
    assert not jobs.run_next()
    status = page.fill("Año:", "1988").fill("Estas respuestas", True).press().run()
    assert AgrupacionAnio.objects.get(anio=1988).lugar_ensayo == "verde"

    own = upload(sheet).press("proponer")
    assert (own.choices()["COLOR"], own.control("Año:").value, own.has("remembered")) == (KEPT, "", False)
    assert "«antes.csv»" in (status.run("deshacer") and upload(sheet)).text("remembered")


def test_all_that_a_mapping_says_survives(upload):
    steps = {"from": ["Autor", "Color"], "split": ["\n", " y "], "translate": {"a = b": " c"}, "default": " Nadie"}
    steps["as"] = "frase"
    columns = {
        "nombre": {"from": "Grupo", "capture": "(.*)\n?"},
        "anio": {"constant": "1987"},
        "categoria": {"constant": "Adulto"},
        "observaciones": {"constant": "Una\ny otra"},
        "modalidad": {"from": "Modalidad", "translate": {"coro": "comparsas", "otra": "Coro"}},
        "autor_letra": steps,
    }
    own = {"kind": "agrupaciones", "columns": columns, "keep": ["Color"], "ignore": ["Sin usar", "De otra hoja"]}
    given = {"files": {"otra*": {"kind": "temas", "columns": {"tema": "A"}}, "hoja*": {**own, "adapt": True}}}
    assert upload(GROUPS, mapeo=as_file(given)).press().mapping() == Mapping.parse(given)


def test_a_workbook_loads_whole_or_by_tabs(upload):
    tabs = {"Léame": [["Hecho en casa"]], "Grupos": [["nombre", "anio"], ["Los unos", 1987]]}
    page = upload(xlsx(tabs), "libro.xlsx")
    assert (page.control("Hoja:").value, list(page.choices())) == ("Grupos", ["nombre", "anio"])
    members = [["agrupacion", "persona"], ["Los unos", "Nico Varela"]]
    tabs["Grupos"] = [["nombre", "anio", "categoria"], ["Los unos", 1987, "Adultos"]]
    page = upload(xlsx({**tabs, "Gente": members}), "libro.xlsx")
    assert page.fill("Hoja:", "Gente").press("importar").choices() == {"agrupacion": "Agrupación", "persona": "Persona"}
    page.fill("Hoja:", "Todas, cada una según sus columnas").run()
    assert str(Rol.objects.get().agrupacion_anio) == "Los unos (1987)"


def test_a_workbook_is_asked_only_what_none_of_its_tabs_says(upload):
    tabs = {"Unos": [["nombre", "anio"], ["Los unos", 1987]], "Otros": [["nombre", "director"], ["Los otros", "Ana"]]}
    tabs["Otros"] = [[*row, cell] for row, cell in zip(tabs["Otros"], ("modalidad", "Coro"), strict=True)]
    page = upload(xlsx(tabs), "libro.xlsx")
    assert ("Categoría" in page.text("answers"), "Año" in page.text("answers")) == (True, False)
    assert "necesita la columna «Año»" in page.fill("Categoría:", "Adultos").press().text("errors")


def test_a_mapping_for_every_tab_stays_so(upload):
    tabs = {name: [["Cosa"], [name]] for name in ("El mar", "La luz")}
    mapping = as_file({"kind": "temas", "columns": {"tema": "Cosa"}})
    assert "Nuevas: 2." in upload(xlsx(tabs), "libro.xlsx", mapeo=mapping).press().run().text()


@pytest.mark.parametrize("heading", ["", "Componentes\n"])
def test_a_bare_list_of_names(upload, heading):
    answered(upload(GROUPS)).run()
    page = upload(f"{heading}Lola Arcos\nMesa Ruiz, Toni\nPaco Tinoco\n", "lista.txt")
    assert list(page.choices().values()) == ["Persona"]
    page.fill("Agrupación:", "Las del remo").press().again().run()
    assert sorted(str(each.persona) for each in Rol.objects.all()) == ["Lola Arcos", "Paco Tinoco", "Toni Mesa Ruiz"]


def test_what_an_error_asks_for_gets_its_control(upload):
    page = upload("agrupacion,anio,persona\nLos nuevos,1987,Lola Arcos")
    assert "Nuevas: 1." in page.fill("Categoría:", "Adultos").run().text()


def test_the_archives_own_export_is_shown_and_changes_nothing(upload, demo, tmp_path):
    call_command("export_data", "--format", "xlsx", "--private", "--output", tmp_path / "todo.xlsx")
    page = upload((tmp_path / "todo.xlsx").read_bytes(), "todo.xlsx")
    assert (page.has("errors"), page.cards()) == (False, [])
    for tab in ("agrupaciones", "documentos"):
        shown = page.fill("Hoja:", tab).press()
        assert "Nuevas: 0. Actualizadas: 0." in shown.text("verdict")
        assert not (shown.has("errors") or shown.has("warnings"))
    empty_archive()
    page = upload((tmp_path / "todo.xlsx").read_bytes(), "todo.xlsx")
    assert (page.has("errors"), len(page.cards()) > 40, all(page.cards())) == (False, True, True)


def test_an_unknown_sheet_is_asked_about(upload):
    page = upload("Zas,Zis\n1,2")
    assert (page.has("no-kind"), page.press("importar").has("held"), jobs.run_next()) == (True, True, False)
    page = page.fill("Qué contiene", "Temas").press()
    assert "Ninguna columna se carga como «Nombre»" in page.text()
    assert "Nuevas: 1." in page.fill("Zis", "Nombre").run().text()


def test_a_large_sheet_is_tried_in_part(upload, monkeypatch):
    monkeypatch.setattr(preview, "ROWS_TRIED", 3)
    page = upload("tema\n" + "\n".join("abcde"))
    assert "las primeras 3 filas de 5" in page.text("preview")
    assert "Nuevas: 5." in page.run().text()


def test_the_preview_does_not_wait_for_another_import(upload, monkeypatch):
    monkeypatch.setattr("intercambio.importing.pipeline._PATIENCE", "50ms")
    with closing(connections.create_connection("default")) as other:
        other.set_autocommit(False)
        other.cursor().execute(ONE_AT_A_TIME)
        page = upload("tema\nEl mar")
        other.rollback()
    assert "hay otra importación en marcha" in page.text("preview")
    assert page.press().cards() == [{"Nombre": "El mar"}]


def test_pages_that_were_left_open(upload):
    first = answered(upload(GROUPS))
    checked = first.run("comprobar")
    second = first.again().fill("Año:", "1999").fill("Color", "Lugar de ensayo")
    second.press()
    assert checked.press("importar").url == first.url
    second.run("comprobar")
    assert (checked.again().url, checked.press("omitir").url, jobs.run_next()) == (checked.url, first.url, False)
    # It loads what it shows, once.
    del (sent := first.values())["_once"]
    for _click in range(2):
        assert first.client.post(first.url, {**sent, "boton": "importar"}).url == checked.url
    assert (jobs.run_next(), jobs.run_next(), Importacion.objects.get().estado) == (True, False, "cargada")
    assert set(AgrupacionAnio.objects.values_list("anio", "lugar_ensayo")) == {(1987, "")}


@pytest.mark.parametrize("language", ["es", "en"])
def test_no_page_shows_an_identifier_or_a_code(upload, admin_client, language):
    admin_client.post("/idioma/", {"idioma": language})
    page = upload("Nombre,Año,Categoría,Puntos\nLos unos,,Adultos,\n,1987,Adultos,\nLos otros,1987,Viejos,")
    for each in (page, page.run("omitir")):
        assert re.findall(r"\b[a-z]+_[a-z_]+|usos-instr|\banio\b|--\w+|required|invalid", each.text()) == []
