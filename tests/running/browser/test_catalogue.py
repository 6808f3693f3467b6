"""The public catalogue in a real browser."""

from playwright.sync_api import expect

from tests.consulta.public.test_pages import PAGES
from tests.running.browser.keyboard import press, tab_to, violations

WCAG_22_AA = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"]


def test_no_page_breaks_wcag_or_overflows_a_phone(page):
    faults = []
    for number, path in enumerate([*PAGES, "/buscar/?q=exilio+monedreo&tipo=letras"]):
        page.goto(path)
        for width in (320, 1280) if number % 2 else (1280, 320):
            page.set_viewport_size({"width": width, "height": 800})
            faults += [(path, width)] * page.evaluate("document.documentElement.scrollWidth > innerWidth")
        faults += violations(page, runOnly=WCAG_22_AA)
    assert faults == []


def test_names_complete_while_typing(page):
    for path, target in (("/", "/personas/4/"), ("/admin/", "/admin/entidades/persona/4/change/")):
        page.goto(path)
        tab_to(page, page.get_by_role("combobox", name="Buscar en todo el archivo"))
        page.keyboard.type("angela ple")
        expect(page.locator(".box [role=option]")).to_contain_text(["Ángela Pleamar Ostión"])
        page.keyboard.press("ArrowDown")
        assert violations(page, runOnly=WCAG_22_AA) == []
        page.keyboard.press("Enter")
        page.wait_for_url(target)


def test_from_half_a_line_to_a_citation_with_no_javascript(page, demo_server):
    options = {"base_url": demo_server.url, "locale": "es-ES", "java_script_enabled": False}
    visitor = page.context.browser.new_context(**options).new_page()
    visitor.goto("/")
    visitor.get_by_role("searchbox").fill("monedreo")
    visitor.keyboard.press("Enter")
    visitor.get_by_role("link", name="monedero").click()
    visitor.get_by_role("link", name="Pasodoble 1").click()
    visitor.get_by_role("link", name="La vez").click()
    expect(visitor.locator(".verses p")).to_have_count(2)
    visitor.get_by_role("link", name="ES.CA.ACC/3.2", exact=True).click()
    expect(visitor.locator("#cita")).to_contain_text("«La vez», 2019. Archivo del Carnaval de Cádiz, ES.CA.ACC/3.2.")
    expect(visitor.get_by_role("button", name="Copiar")).to_be_hidden()


def test_a_citation_is_copied(page):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.goto("/documentos/8/")
    press(page, page.get_by_role("button", name="Copiar la cita"))
    expect(page.get_by_role("button", name="Copiada")).to_be_visible()
    assert page.evaluate("navigator.clipboard.readText()") == page.locator("#cita").text_content()
