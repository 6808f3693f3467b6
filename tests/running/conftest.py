import os
import shutil
import tempfile
from contextlib import closing
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.running.archive import Archive
from tests.running.external import PROGRAMS, Postgres

_CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
_OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


@pytest.fixture
def archive(tmp_path):
    # Far longer than a socket's path may be.
    found = Archive(tmp_path / "Archivo del Carnaval de Cádiz $HOME 'ñ'" / ("carpeta larga " * 10).strip())
    yield found
    found.close()


@pytest.fixture
def open_folder():
    """A folder that users other than root can reach."""
    folder = Path(tempfile.mkdtemp(prefix="carnaval-open-")).resolve()
    folder.chmod(0o755)
    yield folder
    shutil.rmtree(folder)


@pytest.fixture
def normal_user():
    """The `subprocess` options that run a program as someone other than root."""
    return {"user": 65534, "group": 65534, "extra_groups": []} if os.geteuid() == 0 else {}


@pytest.fixture
def postgres_15(open_folder, normal_user):
    """Starts a new server, or a streaming replica of another."""
    if not (PROGRAMS / "initdb").exists():
        pytest.skip("Needs Debian's postgresql-15.")
    if normal_user:
        os.chown(open_folder, normal_user["user"], normal_user["group"])
    started = []

    def start(primary=None):
        started.append(server := Postgres(open_folder / str(len(started)), normal_user))
        if primary:
            server.run("pg_basebackup", "-d", primary.url, "--write-recovery-conf", "--checkpoint=fast", "--no-sync")
        else:
            server.run("initdb", "--username=archivo", "--auth=trust", "--encoding=UTF8", "--locale=C", "--no-sync")
        server.start()
        return server

    yield start
    for server in started:
        server.stop()


@pytest.fixture(scope="session")
def demo_server(tmp_path_factory):
    """Shared by the browser's tests, so each keeps to records of its own."""
    if not _CHROMIUM:
        pytest.skip("Needs Chromium on the PATH.")
    with closing(Archive(tmp_path_factory.mktemp("archivo"))) as archive:
        archive.serve("--demo")
        yield archive


@pytest.fixture
def page(demo_server):
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=_CHROMIUM, args=_OFFLINE)
        page = browser.new_context(base_url=demo_server.url, locale="es-ES").new_page()
        expect.set_options(timeout=20_000)
        faults, own = [], (demo_server.url, "data:")
        page.on("pageerror", lambda error: faults.append(error.message))
        page.on("response", lambda response: response.status >= 400 and faults.append(response.url))
        page.on("request", lambda request: request.url.startswith(own) or faults.append(request.url))
        page.goto("/admin/")
        page.get_by_label("Nombre de usuario").fill("admin")
        page.get_by_label("Contraseña").fill(demo_server.password)
        page.get_by_role("button", name="Iniciar sesión").click()
        expect(page.locator("#user-tools")).to_be_visible()
        yield page
        assert faults == []
