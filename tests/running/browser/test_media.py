from playwright.sync_api import expect

from medios.demo import pdf_of, tune
from tests.running.archive import wait_until
from tests.running.browser.keyboard import assert_accessible


def test_a_tape_is_uploaded_timed_and_played_from_its_lyric(page):
    page.goto("/admin/archivo/documento/12/change/")
    page.get_by_label("Adjuntar ficheros").set_input_files({"name": "cinta.wav", "mimeType": "", "buffer": tune(90)})
    page.get_by_role("button", name="Guardar y continuar editando").click()
    page.locator("#id_ficheros-0-acceso").select_option("publico")
    page.get_by_role("button", name="Guardar y continuar editando").click()

    page.get_by_role("link", name="Añadir un segmento").click()
    page.wait_for_function("document.querySelector('audio').duration === 90")
    page.evaluate("document.querySelector('audio').currentTime = 62.5")
    page.get_by_role("button", name="Tomar del reproductor").first.click()
    expect(page.get_by_label("Inicio")).to_have_value("1:02.5")
    page.get_by_label("Título").fill("Un bis")
    page.locator(".field-letra .select2-selection").click()
    page.keyboard.type("contraseña")
    page.get_by_role("option", name="La contraseña").click()
    assert_accessible(page)
    page.get_by_role("button", name="Guardar", exact=True).click()

    page.get_by_role("link", name="1:02").click()
    page.wait_for_function("document.querySelector('audio').currentTime >= 62.5")
    assert_accessible(page)

    page.context.clear_cookies()
    page.goto("/letras/2/")
    page.keyboard.press("Tab")
    assert 62.5 <= page.locator("audio").evaluate("audio => audio.play().then(() => audio.currentTime)") < 70


def test_the_worker_makes_a_pdf_searchable_and_the_hit_opens_its_page(page):
    page.goto("/admin/archivo/documento/14/change/")
    content = pdf_of(["Portada", "Zarandaja de prueba"])
    page.get_by_label("Adjuntar ficheros").set_input_files({"name": "a.pdf", "mimeType": "", "buffer": content})
    page.get_by_role("button", name="Guardar", exact=True).click()
    expect(page.locator(".messagelist .success")).to_be_visible()
    wait_until(lambda: page.goto("/admin/buscar/?q=zarandaja") and page.locator(".hits a").count())
    page.locator(".hits a").click()
    expect(page.get_by_text("Página 2 de 2")).to_be_visible()
    page.wait_for_function("document.querySelector('.leaf img').naturalHeight === 2400")
    assert_accessible(page)
    page.get_by_role("link", name="Anterior").click()
    expect(page.get_by_text("Página 1 de 2")).to_be_visible()
