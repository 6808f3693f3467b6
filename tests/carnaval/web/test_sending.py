import gzip

import pytest

from obras.models import Letra

GZIP = {"HTTP_ACCEPT_ENCODING": "gzip, deflate, br"}

pytestmark = pytest.mark.usefixtures("demo")


@pytest.mark.parametrize("is_cached", [False, True])
def test_a_public_page_is_not_sent_again_until_it_changes(client, settings, is_cached):
    settings.CARNAVAL_CACHE = is_cached
    first = client.get("/letras/4/", **GZIP)
    known = {"HTTP_IF_NONE_MATCH": f'"otra", {first["ETag"]}'}
    again = client.get("/letras/4/", **known, **GZIP)
    assert (again.status_code, again.content, "Content-Encoding" in again) == (304, b"", False)
    assert all(again[name] == first[name] for name in ("ETag", "Vary", "Cache-Control", "Content-Security-Policy"))
    assert client.get("/letras/4/", HTTP_ACCEPT_LANGUAGE="en", **known).status_code == 200
    # Nobody learns from it that something else has changed.
    Letra.objects.filter(pk=5).update(transcripcion_acceso="restringido")
    assert client.head("/letras/4/", **known).status_code == 304
    Letra.objects.filter(pk=4).update(transcripcion="Otra letra")
    assert "Otra letra" in client.get("/letras/4/", **known).text
    assert client.get("/letras/999/", HTTP_IF_NONE_MATCH="*").status_code == 404


@pytest.mark.parametrize(
    "path", ["/letras/4/", "/api/v1/letras/", "/sitemap.xml", "/api/v1/exportar/?formato=atom-csv"]
)
def test_text_is_compressed_for_whoever_takes_it(client, path):
    plain, packed = client.get(path), client.get(path, **GZIP)
    text, sent = plain.getvalue(), packed.getvalue()
    assert (plain.get("Content-Encoding"), packed["Content-Encoding"]) == (None, "gzip")
    assert (gzip.decompress(sent), len(sent) < len(text) / 2) == (text, True)
    assert int(packed.get("Content-Length", len(sent))) == len(sent)
    assert "Accept-Encoding" in plain["Vary"] and plain["Vary"] == packed["Vary"]


@pytest.mark.parametrize(
    ("accepted", "used"),
    [("br, GZIP;q=0.5", "gzip"), ("gzip;q=1.0", "gzip"), ("gzip;q=0", None), ("gzip; q=0.0, br", None), ("br", None)],
)
def test_a_refusal_of_gzip_is_heard(client, accepted, used):
    assert client.get("/temas/", HTTP_ACCEPT_ENCODING=accepted).get("Content-Encoding") == used


def test_the_apis_own_304_varies_as_its_answer_does(demo, client):
    whole = client.get("/api/v1/letras/9/", headers={"Accept-Encoding": "gzip"})
    brief = client.get("/api/v1/letras/9/", headers={"Accept-Encoding": "gzip", "If-None-Match": whole["ETag"]})
    assert (brief.status_code, brief["Vary"]) == (304, whole["Vary"])


def test_what_may_hold_a_secret_and_stored_files_are_sent_as_they_are(client, admin_client):
    answers = [client.get(path, **GZIP) for path in ("/admin/login/", "/api/docs/", "/api/v1/ficheros/1/contenido/")]
    answers += [admin_client.get(path, **GZIP) for path in ("/admin/", "/letras/4/", "/api/v1/personas/")]
    assert [(each.status_code, each.get("Content-Encoding")) for each in answers] == [(200, None)] * 6
    assert all(len(each.getvalue()) > 500 for each in answers)


def test_the_tag_of_a_compressed_record_guards_a_write(api):
    path = "/api/v1/letras/4/"
    read = api.get(path, **GZIP)
    assert (read["Content-Encoding"], read["ETag"]) == ("gzip", f"W/{api.get(path)['ETag']}")
    assert api.get(path, HTTP_IF_NONE_MATCH=read["ETag"], **GZIP).status_code == 304
    writes = (api.patch(path, {"titulo": title}, HTTP_IF_MATCH=read["ETag"], **GZIP) for title in ("Uno", "Otro"))
    assert [each.status_code for each in writes] == [200, 412]
