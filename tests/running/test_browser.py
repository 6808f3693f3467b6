"""An archivist's first steps, in Chromium, against the real server."""

import shutil
from contextlib import closing

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.running.archive import Archive

_OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


@pytest.fixture
def page(tmp_path):
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        pytest.skip("Needs Chromium on the PATH.")
    with closing(Archive(tmp_path / "archivo")) as archive, sync_playwright() as playwright:
        archive.serve("--demo")
        page = (
            playwright.chromium.launch(executable_path=chromium, args=_OFFLINE)
            .new_context(base_url=archive.url)
            .new_page()
        )
        expect.set_options(timeout=20_000)
        faults = []
        page.on("pageerror", lambda error: faults.append(error.message))
        page.on("response", lambda response: response.status >= 400 and faults.append(response.url))
        page.on("request", lambda request: request.url.startswith((archive.url, "data:")) or faults.append(request.url))
        page.goto("/admin/")
        page.get_by_label("Nombre de usuario").fill("admin")
        page.get_by_label("Contraseña").fill(archive.password)
        page.get_by_role("button", name="Iniciar sesión").click()
        expect(page.locator("#user-tools")).to_be_visible()
        yield page
        assert faults == []


def pick(page, field, typed, option):
    page.locator(f".field-{field} .select2-selection").first.click()
    page.locator(".select2-container--open .select2-search__field").first.press_sequentially(typed)
    expect(page.get_by_role("option", name=option).last).to_be_visible()
    expect(page.locator(".select2-results__option")).to_have_count(1)
    page.locator(".select2-results__option").click()


def save(page):
    page.get_by_role("button", name="Guardar y continuar editando").click()


def test_from_a_new_year_to_its_recording(page):
    page.goto("/admin/entidades/agrupacionanio/add/")
    page.get_by_label("Nombre:").fill("Los del navegador")
    page.get_by_label("Año:").fill("1600")
    pick(page, "agrupacion", "mojarra", "La chirigota del Mojarra")
    pick(page, "modalidad", "chiri", "Chirigota")
    page.get_by_label("Categoría:").select_option("adultos")
    save(page)
    expect(page.locator(".field-anio .errorlist")).to_contain_text("Escriba un año entre 1700")
    expect(page.get_by_label("Nombre:")).to_have_value("Los del navegador")
    page.get_by_label("Año:").fill("2020")
    save(page)

    page.get_by_role("link", name="Añadir la obra literaria").click()
    save(page)
    page.get_by_role("link", name="Añadir letra").click()
    page.get_by_label("Género:").select_option("pasodoble")
    pick(page, "autor", "angela", "Ángela Pleamar Ostión")
    save(page)
    expect(page.get_by_label("Título:")).to_have_value("Pasodoble de «Los del navegador» (letra 1)")

    page.get_by_role("link", name="Añadir un documento").click()
    page.get_by_label("Tipo de documento:").select_option("audio")
    page.get_by_label("Tipo de soporte:").select_option("casete")
    page.get_by_label("Estante:").fill("4")
    pick(page, "eventos", "homenaje", "Homenaje a El Mojarra")
    save(page)
    expect(page.get_by_label("3.1.1 Código de referencia:")).to_have_value("ES.CA.ACC/15.1")
    expect(page.locator(".panel")).to_contain_text("Homenaje a El Mojarra")

    page.goto("/api/docs/")
    expect(page.get_by_role("link", name="agrupaciones-anio")).to_be_visible()


def test_two_archivists_at_once_and_the_way_back(page):
    url = "/admin/entidades/agrupacionanio/3/change/"
    other = page.context.new_page()
    for tab in (page, other):
        tab.goto(url)
    other.get_by_label("Submodalidad:").fill("Suya")
    other.get_by_label("Presupuesto:").fill("12.5")
    other.locator("#id_usos_instrumento-0-total").fill("6")
    save(other)
    expect(other.locator(".messagelist .success")).to_be_visible()
    page.get_by_label("Submodalidad:").fill("Mía")
    save(page)
    expect(page.locator(".field-submodalidad .errorlist")).to_contain_text("«Suya»")
    expect(page.locator(".errorlist.nonfield li")).to_have_count(3)
    save(page)
    expect(page.locator(".messagelist .success")).to_be_visible()
    expect(page.get_by_label("Submodalidad:")).to_have_value("Mía")
    expect(page.locator("#id_usos_instrumento-0-total")).to_have_value("6")

    page.locator(".object-tools").get_by_role("link", name="Historial").click()
    expect(page.locator(".history-entry").first.locator("del")).to_have_text(["Suya"])
    page.get_by_role("link", name="Restaurar esta versión").last.click()
    page.get_by_role("button", name="Restaurar esta versión").click()
    expect(page.locator("#id_usos_instrumento-0-total")).to_have_value("2")

    page.goto("/admin/entidades/agrupacionanio/7/delete/")
    page.locator("#content [type=submit]").click()
    page.goto("/admin/historial/borrado/")
    page.get_by_role("link", name="Los grumetes del barreño (2019)", exact=True).click()
    page.get_by_role("link", name="Recuperar").click()
    page.get_by_role("button", name="Recuperar").click()
    expect(page.locator(".field-persona", has_text="Lucerito")).to_have_count(1)


def test_a_sheet_goes_through_the_wizard_and_the_worker(page):
    sheet = "Grupo;Año;Ciudad\nLos de la hoja;2012;Barbate (Cádiz)\n".encode("cp1252")
    page.goto("/admin/intercambio/importacion/add/")
    page.get_by_label("Fichero:").set_input_files({"name": "año.csv", "mimeType": "text/csv", "buffer": sheet})
    page.get_by_role("button", name="Continuar").click()
    page.get_by_label("Valor fijo para categoria").fill("Adultos")
    page.locator("tr", has=page.get_by_label("Columna para localidad", exact=True)).locator("summary").click()
    page.locator("#id_localidad-split").fill(" (")
    page.locator("#id_localidad-part").fill("1")
    page.get_by_role("button", name="Actualizar la vista previa").click()
    expect(page.locator(".preview td")).to_have_text(["Los de la hoja", "2012", "Adultos", "Barbate"])
    page.get_by_role("button", name="Comprobar todas las filas").click()
    expect(page.locator("#status")).to_contain_text("Comprobada")
    page.get_by_role("button", name="Importar").click()
    expect(page.locator("#status")).to_contain_text("Cargada. Filas: 1. Nuevas: 1.")

    page.goto("/admin/entidades/agrupacionanio/?q=hoja")
    with page.expect_download() as download:
        page.get_by_role("link", name="Exportar csv").click()
    assert download.value.path().read_text(encoding="utf-8").count("Barbate") == 1
