"""Web copies, the text of pages, and the manifest."""

import re
from io import BytesIO

import pypdfium2
import pytest
from PIL import Image
from reportlab.lib.colors import black, white
from reportlab.pdfgen.canvas import Canvas

from archivo.models import Documento
from carnaval.core.admin.panels import page_url
from medios.demo import pdf_of, tune
from medios.processing import ocr
from obras.models import Letra
from tests.medios.making import PUBLIC, body, image, opened, upload
from tests.support import results, run_media_jobs

pytestmark = pytest.mark.usefixtures("demo")


def scan_of(text):
    output = BytesIO()
    pypdfium2.PdfDocument(pdf_of([text]))[0].render(scale=3).to_pil().save(output, "PNG")
    return output.getvalue()


@pytest.fixture
def _without_tesseract(monkeypatch):
    monkeypatch.setenv("PATH", "")


@pytest.mark.usefixtures("_without_tesseract")
def test_copies_are_upright_small_and_of_every_page(api):
    exif = Image.Exif()
    exif.update({0x0112: 6, 0x010F: "Cámara de alguien"})
    turned = upload(api, 13, image("JPEG", (3000, 1500), exif=exif))
    tiff = upload(api, 13, image("TIFF", save_all=True, append_images=[Image.new("I;16", (30, 50), 128 * 256)]))
    clear = upload(api, 13, image(mode="RGBA", colour=(0, 0, 0, 0)))
    assert api.get(tiff).json()["estado"] == "pendiente"
    run_media_jobs()
    copy = opened(api.get(f"{turned}paginas/1/"))
    assert (copy.format, copy.size, dict(copy.getexif())) == ("JPEG", (1200, 2400), {})
    assert opened(api.get(f"{turned}paginas/1/miniatura/")).size == (160, 320)
    assert [api.get(tiff).json()[name] for name in ("estado", "paginas")] == ["listo", 2]
    assert opened(api.get(f"{tiff}paginas/2/")).getpixel((5, 5)) == (128, 128, 128)
    assert api.get(f"{tiff}paginas/3/").status_code == 404
    assert opened(api.get(f"{clear}paginas/1/")).getpixel((5, 5)) == (255, 255, 255)


def test_a_damaged_file_is_kept_and_flagged_and_stops_no_other(api):
    damaged = [image("JPEG", (900, 900))[:700], pdf_of(["Hola"])[:60], tune(1)[:20]]
    urls = [upload(api, 13, content) for content in (*damaged, pdf_of(["Entero"]))]
    run_media_jobs()
    files = [api.get(url).json() for url in urls]
    assert [file["estado"] for file in files] == ["daniado"] * 3 + ["listo"]
    assert [[notice["code"] for notice in file["avisos"]] for file in files] == [["fichero-daniado"]] * 3 + [[]]
    assert [body(api.get(f"{url}contenido/")) for url in urls[:3]] == damaged


def test_a_hit_in_a_pdf_opens_its_page(api, visitor):
    url = upload(api, 13, pdf_of(["Portada", "Los cañaíllas zarpan", "Fin"]), "hojilla.pdf", **PUBLIC)
    pk = api.get(url).json()["id"]
    run_media_jobs()
    [hit] = results(visitor.get("/api/v1/buscar/", {"q": "canaillas zarpan"}))
    assert (hit["tipo"], hit["id"], hit["pagina"]) == ("ficheros", pk, 2)
    assert "<mark>zarpan</mark>" in hit["fragmento"]
    [(_hit, _kind, link)] = visitor.get("/buscar/", {"q": "zarpan"}).context["hits"]
    page = visitor.get(link.removesuffix("#visor"), follow=True).text
    assert re.search(rf'<img\s+src="{url}paginas/2/"', page)
    assert "Página 2 de 3" in page
    api.delete(url)
    assert results(api.get("/api/v1/buscar/", {"q": "zarpan"})) == []


def test_a_scan_is_read_and_offered_as_a_draft(api):
    if not ocr.is_available():
        pytest.skip("Needs Tesseract with Spanish on the PATH.")
    verses = "La mañana de febrero\nse asomó por la Caleta"
    upload(api, Letra.objects.get(pk=1).documento_id, scan_of(verses))
    run_media_jobs()
    assert {"transcripcion": verses} in [each["valores"] for each in api.get("/api/v1/letras/1/sugerencias/").json()]
    assert Letra.objects.get(pk=1).transcripcion == ""
    assert [hit["tipo"] for hit in results(api.get("/api/v1/buscar/", {"q": '"mañana de febrero"'}))] == ["ficheros"]


@pytest.mark.usefixtures("_without_tesseract")
def test_without_tesseract_the_page_says_how_to_get_it(api, admin_client):
    assert "tesseract-ocr-spa" not in admin_client.get(page_url(Documento, "change", 8)).text
    upload(api, 8, image())
    run_media_jobs()
    assert "tesseract-ocr-spa" in admin_client.get(page_url(Documento, "change", 8)).text


def test_the_manifest_has_a_canvas_for_each_page_that_the_reader_may_see(api, visitor):
    upload(api, 8, pdf_of(["Reservado"]))
    run_media_jobs()
    response = visitor.get("/api/v1/documentos/8/manifiesto/", HTTP_ACCEPT="application/ld+json")
    manifest = response.json()
    assert response["Access-Control-Allow-Origin"] == "*"
    assert (manifest["@context"], manifest["type"]) == ("http://iiif.io/api/presentation/3/context.json", "Manifest")
    assert manifest["id"] == "http://testserver/api/v1/documentos/8/manifiesto/"
    assert len({canvas["id"] for canvas in manifest["items"]}) == 5
    for canvas in manifest["items"]:
        [annotation] = canvas["items"][0]["items"]
        assert (annotation["motivation"], annotation["target"]) == ("painting", canvas["id"])
        assert opened(visitor.get(annotation["body"]["id"])).size == (canvas["width"], canvas["height"])
    assert len(api.get("/api/v1/documentos/8/manifiesto/").json()["items"]) == 6
    assert visitor.get("/api/v1/documentos/10/manifiesto/").status_code == 404


def test_what_was_typed_into_a_form_shows_in_its_image(api):
    form = Canvas(content := BytesIO())
    form.acroForm.textfield(name="a", value="MMMMMM", borderWidth=0, fillColor=white, textColor=black, fontSize=30)
    form.showPage()
    form.save()
    url = upload(api, 13, content.getvalue())
    run_media_jobs()
    assert opened(api.get(f"{url}paginas/1/")).convert("L").getextrema()[0] < 80
