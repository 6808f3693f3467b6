"""Uploads and the store, on a disk that is full, failing or gone."""

import errno
import shutil
from io import BytesIO

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart

from archivo.models import Documento
from carnaval import home
from carnaval.core import system
from carnaval.core.admin.panels import page_url
from medios import store, uploads
from medios.store import folder
from tests.carnaval.core.admin.forms import shown_values
from tests.carnaval.core.test_files import failing
from tests.medios.making import body, send, sha256, upload
from tests.support import error_codes, snapshot

CONTENT = b"a" * (3 * store.BLOCK)


def free(*sizes):
    """What the disk says each time that it is asked."""
    usage, answers = shutil.disk_usage("."), iter(sizes * 2)
    return lambda folder: usage._replace(free=next(answers))


def left_behind(folder):
    return [path for each in (folder, store.scratch_folder()) for path in each.rglob("*") if path.is_file()]


@pytest.mark.parametrize(
    "fault",
    [
        (shutil, "disk_usage", free(2 * store.BLOCK)),
        (uploads._Received, "write", failing(errno.ENOSPC)),
        (shutil, "disk_usage", free(4 * store.BLOCK, store.BLOCK)),
        (system, "flush_to_disk", failing(errno.ENOSPC)),
    ],
    ids=["no room", "while it arrives", "no room for its copy", "while it is copied"],
)
def test_an_upload_to_a_full_disk(api, admin_user, own_store, monkeypatch, fault):
    browser, api.raise_request_exception = Client(raise_request_exception=False), False
    browser.force_login(admin_user)
    form = shown_values(browser.get(url := page_url(Documento, "change", 13)))
    before = snapshot()
    with monkeypatch.context() as patch:
        patch.setattr(*fault)
        answer = send(api, 13, CONTENT)
        page = browser.post(url, {**form, "titulo": "Otro", "adjuntar": SimpleUploadedFile("a.txt", CONTENT)})
    assert (answer.status_code, answer.json()["errors"][0]["code"]) == (507, "disco-lleno")
    assert (page.status_code, "disco está lleno" in page.text) == (507, True)
    # A browser shows no answer until it has sent everything.
    assert page.wsgi_request.read() == b""
    assert (snapshot(), left_behind(own_store)) == (before, [])
    assert body(api.get(upload(api, 13, CONTENT) + "contenido/")) == CONTENT


def test_an_upload_that_is_cut_short_saves_nothing(api, own_store):
    whole = encode_multipart(BOUNDARY, {"documento": 13, "fichero": BytesIO(b"uno"), "otro": BytesIO(CONTENT)})
    answer = api.generic("POST", "/api/v1/ficheros/", whole[:-999], MULTIPART_CONTENT)
    assert (error_codes(answer), "cortado" in answer.text, left_behind(own_store)) == ({"parse_error"}, True, [])


def test_a_read_only_original_is_replaced_and_removed(tmp_path):
    kept, name = store.Folder(tmp_path / "ficheros"), store.original(sha256(b"bueno"))
    with kept.creating(name) as file:
        file.write(b"malo")
    (tmp_path / "fuente").write_bytes(b"bueno")
    kept.keep_original(tmp_path / "fuente", sha256(b"bueno"))
    path = kept.as_path(name, tmp_path)
    assert (path.read_bytes(), path.stat().st_mode & 0o222) == (b"bueno", 0)
    kept.remove(name)
    assert list(kept.listed()) == []


def test_the_store_clears_what_a_killed_upload_left(tmp_path):
    kept = store.Folder(tmp_path / "ficheros")
    with kept.creating("uno"):
        [live] = (kept.root / "entrando").iterdir()
        # The copy has the lock's file, and nobody who holds it.
        (dead := live.with_name("carnaval-00000000")).mkdir()
        for path in live.iterdir():
            (dead / path.name).touch(0o400 if path.name == "draft" else 0o600)
        with kept.creating("dos"):
            assert (live.exists(), dead.exists()) == (True, False)
    assert list(kept.listed()) == [("dos", 0), ("uno", 0)]


def test_a_data_folder_that_is_gone_is_neither_made_again_nor_taken_for_empty(settings, tmp_path):
    settings.CARNAVAL_HOME = tmp_path / "datos"
    store.scratch_folder().parent.rename(tmp_path / "movida")
    kept = store.Folder(settings.CARNAVAL_HOME / "ficheros")
    for use in (
        store.scratch_folder,
        kept.creating("a").__enter__,
        lambda: kept.size("a"),
        lambda: list(kept.read("a")),
        lambda: list(kept.listed()),
        lambda: kept.as_path("a", tmp_path),
    ):
        with pytest.raises(home.FolderGone):
            use()
    assert list(tmp_path.iterdir()) == [tmp_path / "movida"]


def test_an_unplugged_disk_is_not_replaced_by_a_folder(settings, tmp_path):
    settings.CARNAVAL_BACKUP_DIR = tmp_path / "disco" / "copias"
    with pytest.raises(OSError, match="conéctelo"), store.Folder(settings.CARNAVAL_BACKUP_DIR).creating("a"):
        pass
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("damaged", [b"", b"b", CONTENT[:-1], b"b" + CONTENT[1:]], ids=len)
def test_no_download_of_an_altered_original_seems_whole(api, own_store, damaged):
    url = upload(api, 13, CONTENT) + "contenido/"
    (path := own_store / store.original(sha256(CONTENT))).chmod(0o600)
    path.write_bytes(damaged)
    answer, received = api.get(url), bytearray()
    if len(damaged) <= store.BLOCK:
        assert (answer.status_code, answer.json()["errors"][0]["code"]) == (404, "fichero-alterado")
    else:
        with pytest.raises(Exception, match="huella"):
            for block in answer:
                received += block
        assert len(received) < int(answer["Content-Length"])
        # What is left of it can still be played, or rescued.
        assert body(api.get(url, HTTP_RANGE="bytes=0-")) == damaged


def test_an_original_that_cannot_be_read_is_not_answered_as_sent(api, own_store, monkeypatch):
    url = upload(api, 13, b"a") + "contenido/"
    monkeypatch.setattr(folder, "blocks_of", failing(errno.EIO))
    assert api.get(url).status_code == 503


def test_a_file_that_changes_while_it_is_copied_is_not_kept(tmp_path):
    kept = store.Folder(tmp_path / "ficheros")
    (tmp_path / "fuente").write_bytes(b"ahora")
    with pytest.raises(OSError, match="ha cambiado"):
        kept.keep_original(tmp_path / "fuente", sha256(b"antes"))
    assert list(kept.listed()) == []
