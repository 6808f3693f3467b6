import gzip
import hashlib
import re
from urllib.parse import urljoin

import pytest
from django.templatetags.static import static

from carnaval.web import static as files
from tests.running.archive import ROOT

FOR_GOOD = "max-age=31536000, public, immutable"
HASHED = r"/static/.+\.[0-9a-f]{12}\.\w+"
SCRIPT = ROOT / "taller/static/taller/tree.js"


@pytest.fixture
def installed(settings, tmp_path):
    """Puts files in a folder of static files, as a new process would find them."""

    def start_again(**contents):
        for name, content in contents.items():
            (tmp_path / name.replace("_", ".")).write_text(content)
        settings.STATICFILES_DIRS = [tmp_path]
        # It makes Django forget the storage.
        settings.STATIC_URL = settings.STATIC_URL
        files._places.cache_clear()
        files._files.clear()

    yield start_again
    files._places.cache_clear()
    files._files.clear()


def test_a_file_is_named_by_its_content_and_kept_for_good(client):
    address = static("taller/tree.js")
    assert address == f"/static/taller/tree.{hashlib.sha256(SCRIPT.read_bytes()).hexdigest()[:12]}.js"
    response = client.get(address)
    assert (response.content, response["Cache-Control"]) == (SCRIPT.read_bytes(), FOR_GOOD)
    assert response["Content-Type"] == "text/javascript; charset=utf-8"


def test_its_plain_name_works_with_a_short_life(client):
    response = client.get("/static/taller/tree.js")
    assert (response.content, response["Cache-Control"]) == (SCRIPT.read_bytes(), "max-age=60, public")
    again = client.get("/static/taller/tree.js", headers={"If-None-Match": response["ETag"]})
    assert (again.status_code, again.content, again["Cache-Control"]) == (304, b"", "max-age=60, public")
    head = client.head("/static/taller/tree.js")
    assert (head.content, head["Content-Length"]) == (b"", str(SCRIPT.stat().st_size))
    assert client.post("/static/taller/tree.js").status_code == 405


@pytest.mark.parametrize(
    ("accepted", "is_compressed"),
    [("gzip, deflate, br", True), ("br, gzip;q=0.5", True), ("gzip;q=0", False), ("br", False), ("", False)],
)
def test_text_is_compressed_for_those_who_take_it(client, accepted, is_compressed):
    response = client.get(static("taller/tree.js"), headers={"Accept-Encoding": accepted})
    assert (response.get("Content-Encoding"), response["Vary"]) == (
        "gzip" if is_compressed else None,
        "Accept-Encoding",
    )
    assert (gzip.decompress(response.content) if is_compressed else response.content) == SCRIPT.read_bytes()
    assert response["Content-Length"] == str(len(response.content))


@pytest.mark.parametrize("path", ["/", "/admin/", "/admin/obras/letra/add/", "/api/docs/"])
def test_all_that_a_page_loads_is_kept_for_good(admin_client, path):
    pending = set(re.findall(r'"(/static/[^"]+)"', admin_client.get(path).text))
    assert len(pending) > 2
    while pending:
        response = admin_client.get(address := pending.pop())
        assert re.fullmatch(HASHED, address) and response["Cache-Control"] == FOR_GOOD, address
        if address.endswith(".css"):
            named = re.findall(r"""url\(["']?([^"')]+)""", response.text)
            pending |= {urljoin(address, each) for each in named if not each.startswith(("data:", "#", "%23"))}


def test_a_changed_file_is_never_kept_under_its_old_name(client, installed, tmp_path):
    installed(
        a_css='@import "b.css"; p { background: url(none.svg) }', b_css="p { background: url(c.svg#x) }", c_svg="1"
    )
    sheet, image = static("a.css"), static("c.svg")
    assert f'"{static("b.css").removeprefix("/static/")}"; p {{ background: url(none.svg)' in client.get(sheet).text
    assert f"url({image.removeprefix('/static/')}#x)" in client.get(static("b.css")).text
    (tmp_path / "c.svg").write_text("2")
    assert client.get(image).text == "1"
    installed()
    assert static("a.css") != sheet and static("c.svg") != image
    assert (client.get(image).text, client.get(image)["Cache-Control"]) == ("2", "no-store")


def test_style_sheets_may_import_each_other(client, installed):
    installed(a_css="@import url(b.css);", b_css="@import url(a.css);")
    assert client.get(static("a.css")).text == f"@import url({static('b.css').removeprefix('/static/')});"


@pytest.mark.parametrize(
    "name", ["none.css", "none.0123456789ab.css", "admin/", "../settings.py", "admin/../../cli.py"]
)
def test_nothing_else_is_served(client, db, name):
    assert client.get(f"/static/{name}").status_code == 404
