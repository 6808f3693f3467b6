import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

# The first is the same engine with no window around it, and is quicker.
_CHROMIUM = next(filter(None, map(shutil.which, ("chromium-headless-shell", "chromium", "chromium-browser"))), None)
_OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


# No longer than the package: while Playwright runs, Django refuses to use the database in this thread.
@pytest.fixture(scope="package")
def browser():
    if not _CHROMIUM:
        pytest.skip("Needs Chromium on the PATH.")
    expect.set_options(timeout=20_000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=_CHROMIUM, args=[*_OFFLINE, "--disable-gpu"])


def watched_page(context, server):
    faults, own = [], (server.url, "data:")
    page = context.new_page()
    page.on("pageerror", lambda error: faults.append(error.message))
    page.on("response", lambda response: response.status >= 400 and faults.append(response.url))
    page.on("request", lambda request: request.url.startswith(own) or faults.append(request.url))
    return page, faults


@pytest.fixture(scope="package")
def logged_in(browser, demo_server):
    """The administrator's window. Sharing it keeps the static files in its cache."""
    context = browser.new_context(base_url=demo_server.url, locale="es-ES")
    page, faults = watched_page(context, demo_server)
    page.goto("/admin/")
    page.get_by_label("Nombre de usuario").fill("admin")
    page.get_by_label("Contraseña").fill(demo_server.password)
    page.get_by_role("button", name="Iniciar sesión").click()
    expect(page.locator("#user-tools")).to_be_visible()
    assert faults == []
    page.close()
    return context, context.cookies()


@pytest.fixture
def page(logged_in, demo_server):
    context, cookies = logged_in
    context.clear_cookies()
    context.add_cookies(cookies)
    page, faults = watched_page(context, demo_server)
    yield page
    for each in page.context.browser.contexts:
        for tab in each.pages:
            tab.close()
    assert faults == []
