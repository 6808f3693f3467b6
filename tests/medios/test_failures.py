"""Only a file's own fault is final, and no failure is silent or stops the queue."""

import errno
import sys
from io import BytesIO

import pypdfium2
import pytest
from PIL import Image
from reportlab.pdfgen.canvas import Canvas

from archivo.models import Documento
from carnaval.core import children
from carnaval.core.admin.panels import page_url
from medios import formats, store
from medios.demo import pdf_of
from medios.models import Contenido, Pagina
from medios.processing import jobs, ocr, rendering
from tests.medios.making import image, sha256, upload
from tests.support import run_media_jobs

pytestmark = pytest.mark.usefixtures("own_store")
HOUR, DAY = [jobs.tidy_up], [jobs.tidy_up, jobs._retry_the_stubborn]
NO_TIME = []


@pytest.fixture
def later(own_store):
    """Runs the chores that would be due, and then the queue."""

    def run_after(chores):
        for chore in chores:
            chore.__wrapped__()
        run_media_jobs()

    # The daily one also runs with a process's first job.
    jobs._retry_the_stubborn()
    return run_after


@pytest.fixture
def _without_tesseract(monkeypatch):
    monkeypatch.setattr(ocr, "is_available", lambda: False)


@pytest.fixture
def _with_tesseract():
    if not ocr.is_available():
        pytest.skip("Needs Tesseract with Spanish on the PATH.")


def state(api, url):
    file = api.get(url).json()
    return file["estado"], file["paginas"], " ".join(notice["detail"] for notice in file["avisos"])


def long_pdf(pages):
    document = pypdfium2.PdfDocument.new()
    for _page in range(pages):
        document.new_page(10, 10).close()
    document.save(content := BytesIO())
    return content.getvalue()


def tiff(pages):
    return image("TIFF", save_all=True, append_images=[Image.new("1", (2, 2))] * (pages - 1))


@pytest.mark.usefixtures("_without_tesseract")
def test_a_long_or_a_locked_pdf_is_refused_with_no_page_made(api):
    locked = Canvas(content := BytesIO(), encrypt="secreto")
    locked.showPage()
    locked.save()
    urls = [upload(api, 13, each) for each in (long_pdf(5001), content.getvalue())]
    run_media_jobs()
    assert [state(api, url) for url in urls] == [
        ("daniado", 0, f"No se puede mostrar, pero se conserva: {cause}")
        for cause in ("tiene más de 5000 páginas", "está protegido con una contraseña")
    ]


@pytest.mark.parametrize(("make", "kind"), [(long_pdf, formats.PDF), (tiff, "image/tiff")])
def test_the_limit_of_pages_is_checked_before_the_first(monkeypatch, tmp_path, make, kind):
    monkeypatch.setattr(formats, "MAX_PAGES", 2)
    (source := tmp_path / "fichero").write_bytes(make(2))
    assert len(list(rendering._decoded(source, kind))) == 2
    source.write_bytes(make(3))
    with pytest.raises(SystemExit):
        next(rendering._decoded(source, kind))


@pytest.mark.usefixtures("_without_tesseract")
def test_the_pages_before_a_damaged_one_are_kept(api):
    url = upload(api, 13, tiff(3)[:-100])
    run_media_jobs()
    assert state(api, url)[:2] == ("daniado", 2)


@pytest.mark.usefixtures("_without_tesseract")
def test_a_killed_renderer_is_tried_each_hour_and_then_each_day(api, later, monkeypatch):
    url, runs, run = upload(api, 13, image()), [], children.run

    def killed(_command, **limits):
        runs.append(1)
        return run([sys.executable, "-c", "import os; os.kill(os.getpid(), 15)"], **limits)

    with monkeypatch.context() as patch:
        patch.setattr(children, "run", killed)
        for wait, total in ((NO_TIME, 1), (HOUR, 2), (HOUR, 3), (HOUR, 3), (DAY, 4), (HOUR, 4)):
            later(wait)
            assert (len(runs), state(api, url)[0]) == (total, "ausente")
    assert "Se volverá a intentar" in state(api, url)[2]
    assert jobs.has_failures()
    later(DAY)
    assert (state(api, url), jobs.has_failures()) == (("listo", 1, ""), False)


@pytest.mark.usefixtures("_without_tesseract")
@pytest.mark.parametrize(
    ("error", "cause"), [(OSError(errno.ENOSPC, "Disco lleno"), "Disco lleno"), (KeyError(), "error del programa")]
)
def test_a_failure_in_one_job_stops_no_other_and_passes(api, later, monkeypatch, error, cause):
    first, second = upload(api, 13, image()), upload(api, 13, pdf_of(["Hola"]))
    put = store.Folder.put

    def failing(self, name, source):
        if sha256(image()) in name:
            raise error
        put(self, name, source)

    with monkeypatch.context() as patch:
        patch.setattr(store.Folder, "put", failing)
        later(NO_TIME)
    assert (state(api, first)[0], state(api, second)[0]) == ("ausente", "listo")
    assert cause in state(api, first)[2]
    later(HOUR)
    assert state(api, first) == ("listo", 1, "")


@pytest.mark.usefixtures("_without_tesseract")
def test_a_file_that_was_cut_short_three_times_is_only_set_aside(api, later):
    url = upload(api, 13, image())
    Contenido.objects.update_or_create(sha256=sha256(image()), defaults={"intentos": 3})
    later(DAY)
    later(HOUR)
    assert state(api, url)[0] == "ausente"
    later(DAY)
    assert state(api, url)[0] == "listo"


@pytest.mark.usefixtures("_without_tesseract")
def test_an_altered_original_is_not_the_files_fault(api, later, own_store):
    url = upload(api, 13, image())
    (stored := own_store / store.original(sha256(image()))).chmod(0o600)
    stored.write_bytes(image()[:30])
    later(NO_TIME)
    assert "alterado" in state(api, url)[2]
    upload(api, 8, image())
    later(HOUR)
    assert state(api, url)[:2] == ("listo", 1)


@pytest.mark.usefixtures("_with_tesseract")
def test_a_failed_ocr_is_shown_to_staff_and_tried_again(api, admin_client, later, monkeypatch, tmp_path):
    upload(api, 8, image())
    page = Pagina.objects.filter(sha256=sha256(image()))
    with monkeypatch.context() as patch:
        # Its language has gone since it was last asked.
        patch.setattr(ocr, "is_available", lambda: True)
        patch.setenv("TESSDATA_PREFIX", str(tmp_path))
        later(NO_TIME)
    assert (page.get().origen, jobs.has_failures()) == ("fallido", True)
    assert "página 1: Tesseract ha fallado" in admin_client.get(page_url(Documento, "change", 8)).text
    later(HOUR)
    assert page.values_list("origen", "texto", "detalle").get() == ("ocr", "", "")


@pytest.mark.usefixtures("_with_tesseract")
@pytest.mark.parametrize("content", [b"", image("JPEG")[:200]], ids=["empty", "cut"])
def test_a_damaged_web_copy_is_no_blank_page(tmp_path, content):
    (copy := tmp_path / "1.jpg").write_bytes(content)
    with pytest.raises(OSError, match="Tesseract ha fallado"):
        ocr.read(copy)


@pytest.mark.usefixtures("_without_tesseract")
def test_a_page_that_an_earlier_version_left_empty_is_read_once_more(later):
    for number, (text, attempts) in enumerate([("", 0), ("", 1), ("Copla", 0)]):
        Pagina.objects.create(sha256="a", numero=number, ancho=1, alto=1, texto=text, origen="ocr", intentos=attempts)
    later(DAY)
    assert list(Pagina.objects.filter(sha256="a", origen="pendiente").values_list("numero", flat=True)) == [0]
