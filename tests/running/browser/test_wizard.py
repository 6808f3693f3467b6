"""The import wizard, whose page brings itself up to date."""

from playwright.sync_api import expect

SHEET = """Agrupación;Tipo de agrupación;Autor de la letra;Ciudad;Color
{0} del ancla;Guasona;Nico Varela y Marta Olmedo;Rota;rojo
{0} del remo;Coro;Marta Olmedo;Rota;azul
"""


def upload(page, name):
    page.goto("/admin/intercambio/importacion/add/")
    file = {"name": "lista.csv", "mimeType": "text/csv", "buffer": SHEET.format(name).encode()}
    page.get_by_label("Fichero:").set_input_files(file)
    page.get_by_role("button", name="Continuar").click()


def test_each_answer_shows_at_once_and_the_next_sheet_is_read_alike(page):
    page.set_viewport_size({"width": 390, "height": 800})
    upload(page, "Los")
    expect(page.locator("#verdict")).to_have_text("Falta responder: Año; Categoría.")
    page.get_by_label("Año:").fill("1987")
    page.get_by_label("Categoría:").focus()
    page.get_by_label("Categoría:").select_option("Adultos")
    expect(page.locator("#report")).to_contain_text("«Guasona»")
    expect(page.get_by_label("Categoría:")).to_be_focused()
    page.get_by_label("«Guasona»").select_option("Chirigota")
    page.get_by_label("Color", exact=True).select_option("Lugar de ensayo")
    expect(page.locator("#preview article").first).to_contain_text("rojo")
    expect(page.locator("#report")).not_to_contain_text("Guasona")
    expect(page.locator("#preview article").first.locator("li")).to_have_text(["Nico Varela", "Marta Olmedo"])
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    page.get_by_role("button", name="Importar", exact=True).dblclick()
    expect(page.locator("#status")).to_contain_text("Cargada. Filas: 2. Nuevas: 2.")

    upload(page, "Las")
    expect(page.get_by_label("Color", exact=True)).to_have_value("lugar_ensayo")
    page.get_by_label("Año:").fill("1988")
    page.get_by_label("Las he revisado").check()
    page.get_by_role("button", name="Importar", exact=True).click()
    expect(page.locator("#status")).to_contain_text("Cargada. Filas: 2. Nuevas: 2.")
    page.goto("/admin/entidades/agrupacionanio/?q=ancla&anio=1988")
    expect(page.locator("#result_list tbody")).to_contain_text("Las del ancla")
