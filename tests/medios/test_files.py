import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from archivo.models import Documento
from carnaval.core.admin.panels import page_url
from carnaval.core.files import delete
from medios.demo import pdf_of, tune
from medios.models import Fichero
from obras.models import Letra
from tests.carnaval.core.admin.forms import assert_saved, errors_of, submit
from tests.carnaval.core.history.test_going_back import confirm
from tests.conftest import client_of, member_of
from tests.medios.making import PUBLIC, body, faults, image, png_claiming, send, sha256, upload
from tests.support import error_codes, results, snapshot

pytestmark = pytest.mark.usefixtures("demo")


@pytest.mark.parametrize(
    ("content", "kind"),
    [
        (image("TIFF"), "image/tiff"),
        (image("JPEG"), "image/jpeg"),
        (pdf_of(["Hola"]), "application/pdf"),
        (b"\r\n" + pdf_of(["Hola"]), "application/pdf"),
        (tune(1), "audio/x-wav"),
        ("Año".encode("cp1252"), "text/plain"),
        (b"\0\1\2", "application/octet-stream"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_original_is_measured_by_its_content_and_comes_back_whole(api, content, kind):
    url = upload(api, 13, content, "añejo.png")
    file = api.get(url).json()
    assert [file[name] for name in ("sha256", "tamanio", "tipo_mime")] == [sha256(content), len(content), kind]
    assert (file["nombre"], file["orden"], file["acceso"]) == ("añejo.png", 1, "restringido")
    assert body(api.get(f"{url}contenido/")) == content


def test_files_keep_their_order(api):
    urls = [upload(api, 13, bytes([65 + number]), f"{number}.txt") for number in range(3)]
    api.patch(urls[0], {"orden": 9})
    assert [file.nombre for file in Documento.objects.get(pk=13).ficheros.all()] == ["1.txt", "2.txt", "0.txt"]


def test_attaching_fills_a_placeholder_and_removing_empties_it(api):
    document = Letra.objects.get(pk=2).documento
    url = upload(api, document.pk, tune(3))
    shown = api.get(f"/api/v1/documentos/{document.pk}/").json()
    assert [shown[name] for name in ("tipo_soporte", "tipo_documento", "duracion")] == ["electronico", "audio", 3]
    assert shown["gestion"]["esta_digitalizado"]
    assert api.delete(url).status_code == 204
    shown = api.get(f"/api/v1/documentos/{document.pk}/").json()
    assert (shown["tipo_soporte"], shown["gestion"]["esta_digitalizado"]) == ("no_disponible", False)


def test_a_tape_keeps_its_medium_and_lasts_as_long_as_its_sides(api):
    upload(api, 12, tune(2))
    upload(api, 12, tune(3))
    document = Documento.objects.get(pk=12)
    assert (document.tipo_soporte, document.duracion) == ("cd", 5)


def test_a_repeated_file_is_refused_in_its_document_and_noticed_in_another(api, visitor):
    first = upload(api, 13, image(), **PUBLIC)
    assert error_codes(send(api, 13, image(), "otro")) == {"fichero-repetido"}
    [notice] = send(api, 14, image()).json()["avisos"]
    assert notice["code"] == "fichero-repetido"
    assert "ES.CA.ACC/5.1" in str(notice)
    assert visitor.get(first).json()["avisos"] == []


@pytest.mark.parametrize(
    ("content", "values", "code"),
    [
        (b"", {}, "fichero-vacio"),
        (png_claiming(20_000, 10_001), {}, "imagen-grande"),
        (b"a", {"acceso": "embargo"}, "embargo-con-fecha"),
        (b"a", {"documento": 999999}, "does_not_exist"),
    ],
    ids=["empty", "bomb", "embargo", "no document"],
)
def test_a_refused_upload_changes_nothing(api, content, values, code):
    before = snapshot()
    assert error_codes(send(api, 7, content, **values)) == {code}
    assert snapshot() == before


def test_only_those_who_catalogue_may_upload(visitor):
    assert send(visitor, 13, b"a").status_code == 401
    assert send(client_of(member_of("Consulta")), 13, b"a").status_code == 403
    assert send(client_of(member_of("Catalogación")), 13, b"a").status_code == 201


def test_a_name_cannot_leave_its_header_or_the_store(api):
    url = upload(api, 13, b"a", nombre='../../a"; b=\r\nSet-Cookie: c.txt')
    response = api.get(f"{url}contenido/")
    assert body(response) == b"a"
    assert "\n" not in response["Content-Disposition"]


@pytest.mark.parametrize(
    "content",
    [
        b"<!DOCTYPE html><script>alert(1)</script>",
        b'<?xml version="1.0"?><svg xmlns="http://www.w3.org/2000/svg" onload="alert(1)"/>',
        "<html><script>alert(1)</script>".encode("utf-16"),
    ],
)
def test_markup_is_only_ever_a_download(api, content):
    response = api.get(upload(api, 13, content, "foto.jpg") + "contenido/")
    assert response["Content-Type"] == "application/octet-stream"
    assert response["Content-Disposition"].startswith("attachment")
    assert "sandbox" in response["Content-Security-Policy"]
    assert response["X-Content-Type-Options"] == "nosniff"


@pytest.mark.parametrize(
    ("asked", "status", "sent", "stated"),
    [
        ("bytes=2-4", 206, b"234", "bytes 2-4/10"),
        ("bytes=7-", 206, b"789", "bytes 7-9/10"),
        ("bytes=-2", 206, b"89", "bytes 8-9/10"),
        ("bytes=8-999", 206, b"89", "bytes 8-9/10"),
        ("bytes=10-", 416, b"", "bytes */10"),
        ("bytes=-0", 416, b"", "bytes */10"),
        *((ignored, 200, b"0123456789", None) for ignored in ("bytes=4-2", "bytes=0-1,3-4", "lines=1-2", "bytes=-")),
    ],
)
def test_ranges(api, asked, status, sent, stated):
    response = api.get(upload(api, 13, b"0123456789") + "contenido/", HTTP_RANGE=asked, HTTP_ACCEPT="audio/*")
    assert (response.status_code, b"".join(response), response.get("Content-Range")) == (status, sent, stated)


def test_slow_readers_cannot_take_every_thread(api, visitor):
    url = upload(api, 12, tune(70), **PUBLIC) + "contenido/"
    stalled = [visitor.get(url) for _ in range(9)]
    assert [response.status_code for response in stalled] == [200] * 8 + [503]
    player = visitor.get(url, HTTP_RANGE="bytes=0-", HTTP_SEC_FETCH_DEST="audio")
    assert player["Content-Range"] == "bytes 0-1048575/1120044"
    assert body(api.get(url)) == tune(70)
    assert all(body(response) for response in stalled[:8])
    assert body(visitor.get(url, HTTP_RANGE="bytes=1-")) == tune(70)[1:]


def test_verify_reports_lost_and_altered_originals_and_attaching_them_again_mends_them(api, admin_client, own_store):
    lost, altered, _intact = (api.get(upload(api, 13, content)).json() for content in (b"uno", b"dos", b"tres"))
    assert faults() == []
    delete(next(own_store.rglob(lost["sha256"])))
    (path := next(own_store.rglob(altered["sha256"]))).chmod(0o600)
    path.write_bytes(b"DOS")
    assert {each["code"]: each["ids"] for each in faults()} == {
        "fichero-ausente": [lost["id"]],
        "fichero-alterado": [altered["id"]],
    }
    assert api.get(f"/api/v1/ficheros/{lost['id']}/contenido/").status_code == 404
    answer = send(api, 13, b"uno")
    assert (answer.status_code, answer.json()["id"]) == (200, lost["id"])
    saved = submit(admin_client, page_url(Documento, "change", 13), adjuntar=SimpleUploadedFile("otro", b"dos"))
    assert "Se ha repuesto el original" in admin_client.get(saved.url).text
    assert error_codes(send(api, 13, b"uno")) == {"fichero-repetido"}
    assert faults() == []


def test_a_deleted_file_comes_back_from_the_history(api, admin_client):
    url = upload(api, 7, b"insustituible")
    pk = api.get(url).json()["id"]
    api.delete(url)
    confirm(admin_client, page_url(Fichero, "recover", pk))
    assert body(api.get(f"{url}contenido/")) == b"insustituible"
    assert faults() == []


def test_the_admin_attaches_several_files_to_a_new_document_that_fills_the_placeholder(admin_client):
    files = [SimpleUploadedFile(f"cara {side}.wav", tune(length)) for side, length in (("A", 1), ("B", 2))]
    assert_saved(submit(admin_client, page_url(Documento, "add", de_letra=2), adjuntar=files))
    document = Letra.objects.get(pk=2).documento
    assert [file.nombre for file in document.ficheros.all()] == ["cara A.wav", "cara B.wav"]
    assert (document.tipo_documento, document.tipo_soporte, document.duracion) == ("audio", "electronico", 3)


def test_the_admin_attaches_all_or_none_and_names_the_culprit(admin_client):
    before = snapshot()
    files = [SimpleUploadedFile("bueno.png", image()), SimpleUploadedFile("enorme.png", png_claiming(50_000, 50_000))]
    response = submit(admin_client, page_url(Documento, "change", 13), adjuntar=files)
    assert errors_of(response)["__all__"] == ["imagen-grande"]
    assert "«enorme.png»" in response.text
    assert "Elija otra vez los ficheros" in response.text
    assert snapshot() == before


def test_the_admin_publishes_a_file_from_its_documents_page(api, admin_client, visitor):
    upload(api, 13, image())
    assert_saved(submit(admin_client, page_url(Documento, "change", 13), **{"ficheros-0-acceso": "publico"}))
    assert len(results(visitor.get("/api/v1/ficheros/", {"documento": 13}))) == 1


def test_conditions_and_head(api):
    address = f"{upload(api, 13, b'0123456789')}contenido/"
    tag = api.head(address)["ETag"]
    asked = [{"If-None-Match": f"W/{tag}"}, {"If-None-Match": "*"}, {"If-Match": '"otra"'}, {"Range": "bytes=1-2"}]
    assert [api.head(address, headers=each).status_code for each in asked] == [304, 304, 412, 200]
