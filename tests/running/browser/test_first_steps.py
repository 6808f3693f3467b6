"""An archivist's first steps, in Chromium, against the real server."""

import re

from playwright.sync_api import expect


def pick(page, field, typed, option):
    page.locator(f".field-{field} .select2-selection").first.click()
    page.locator(".select2-container--open .select2-search__field").first.press_sequentially(typed)
    expect(page.get_by_role("option", name=option).last).to_be_visible()
    expect(page.locator(".select2-results__option")).to_have_count(1)
    page.locator(".select2-results__option").click()


def save(page):
    page.get_by_role("button", name="Guardar y continuar editando").click()


def test_a_rule_keeps_the_form_and_the_api_has_its_browser(page):
    page.goto("/admin/entidades/agrupacionanio/add/")
    page.get_by_label("Nombre:", exact=True).fill("Los del navegador")
    page.get_by_label("Año:").fill("1600")
    pick(page, "agrupacion", "aljibe", "El coro del Aljibe")
    pick(page, "modalidad", "coro", "Coro")
    page.get_by_label("Categoría:").select_option("adultos")
    save(page)
    expect(page.locator(".field-anio .errorlist")).to_contain_text("Escriba un año entre 1700")
    expect(page.get_by_label("Nombre:", exact=True)).to_have_value("Los del navegador")

    page.goto("/api/docs/")
    expect(page.get_by_role("link", name="agrupaciones-anio")).to_be_visible()
    expect(page.get_by_role("heading", name="Cómo obtener un token")).to_be_visible()
    expect(page.get_by_role("heading", name="Ficheros y grabaciones")).to_be_visible()
    # Trying an upload sends only what the reader gave: a choice made for them would publish the file.
    page.route("**/api/v1/ficheros/", lambda route: route.fulfill(status=201, json={}))
    page.locator("#operations-tag-ficheros").click()
    page.get_by_text("Adjunta un fichero a un documento").click()
    page.get_by_role("button", name="Try it out").click()
    page.locator("input[type=file]").set_input_files({"name": "a.txt", "mimeType": "text/plain", "buffer": b"a"})
    page.get_by_role("button", name="Execute").click()
    sent = page.locator(".curl-command pre").inner_text()
    assert re.findall("-F '(.*?)[';]", sent) == ["documento=9", "fichero=@a.txt"]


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
    page.get_by_label("Categoría:").select_option("Adultos")
    expect(page.locator("#preview dd").first).to_have_text("Los de la hoja")
    page.get_by_text("Más opciones").click()
    page.locator("#steps-localidad summary").click()
    page.locator("#id_localidad-split").fill("ba")
    page.locator("#id_localidad-part").fill("-1")
    page.get_by_role("button", name="Actualizar la vista previa").click()
    expect(page.locator("#preview dt:text-is('Localidad') + dd")).to_have_text("te")
    page.get_by_text("Más opciones").click()
    page.get_by_role("button", name="Volver a la propuesta").click()
    page.get_by_label("Categoría:").select_option("Adultos")
    expect(page.locator("#preview dt:text-is('Localidad') + dd")).to_have_text("Barbate")
    page.get_by_role("button", name="Comprobar todas las filas").click()
    expect(page.locator("#status")).to_contain_text("Comprobada")
    page.get_by_role("button", name="Importar").click()
    expect(page.locator("#status")).to_contain_text("Cargada. Filas: 1. Nuevas: 1.")

    page.goto("/admin/entidades/agrupacionanio/?q=hoja")
    with page.expect_download() as download:
        page.get_by_role("link", name="Exportar csv").click()
    assert download.value.path().read_text(encoding="utf-8").count("Barbate") == 1
