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
        page = playwright.chromium.launch(executable_path=chromium, args=_OFFLINE).new_page(base_url=archive.url)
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
