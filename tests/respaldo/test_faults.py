"""Backups and restores of a store that fails, for a moment or for good."""

import errno
import os
import shutil
from datetime import timedelta
from io import BytesIO, StringIO
from random import Random

import pytest
from django.core.management import CommandError, call_command

from medios import store
from medios.choices import Origen
from medios.models import Contenido, Fichero, Pagina
from medios.store import bucket as bucket_module
from respaldo import schedule, shelf, writing
from respaldo.checking import checked
from respaldo.restoring import still_faulty
from tests.medios.making import image, overwrite, sha256, upload
from tests.respaldo.zips import manifest, members, pack
from tests.support import sql

# Several blocks long.
TAPE, SCAN, PAGE = b"\0" + Random(1).randbytes(900_000), image(), image("JPEG")
THE_TAPE, THE_SCAN = store.original(sha256(TAPE)), store.original(sha256(SCAN))
PAGES = [store.copy(sha256(SCAN), number, is_thumbnail=small) for number in (1, 2) for small in (False, True)]
ALL = {THE_TAPE: TAPE, THE_SCAN: SCAN, **dict.fromkeys(PAGES, PAGE)}


@pytest.fixture
def stored(api, own_store, no_waits):
    upload(api, 13, TAPE, "cinta.bin"), upload(api, 13, SCAN, "cartel.png")
    Contenido.objects.create(sha256=sha256(SCAN), estado="listo")
    for number in (1, 2):
        Pagina.objects.create(sha256=sha256(SCAN), numero=number, ancho=60, alto=40, origen=Origen.PDF)
    for name in PAGES:
        overwrite(name, PAGE)


@pytest.fixture
def copy(tmp_path):
    return tmp_path / "copia.zip"


def run(*arguments):
    """Its exit status, and all that it said."""
    output = StringIO()
    try:
        call_command(*arguments, stdout=output, stderr=output)
    except SystemExit as stop:
        return stop.code, output.getvalue()
    return 0, output.getvalue()


def files_in(path):
    return {name.removeprefix("ficheros/"): data for name, data in members(path).items() if name.startswith("fich")}


def in_the_store():
    return {name: b"".join(store.store().read(name)) for name in writing.stored_sizes()}


def bad_sector(monkeypatch, name):
    read = store.Folder.read

    def failing(self, asked, start=0, length=None):
        if asked != name:
            yield from read(self, asked, start, length)
            return
        if not start:
            yield next(read(self, asked))
        raise OSError(errno.EIO, os.strerror(errno.EIO))

    monkeypatch.setattr(store.Folder, "read", failing)


def is_to_be_made_again():
    return Contenido.objects.get(sha256=sha256(SCAN)).estado == "pendiente"


def test_a_bucket_is_waited_for_and_one_that_stays_away_fails_the_backup(bucket, stored, troubles, copy):
    troubles.add("GET .*/copias/", 503, times=8)
    troubles.add("GET .*prefix=", 503, times=4)
    troubles.add(f"GET .*{THE_TAPE}", "cut", times=2)
    assert (run("backup", copy)[0], files_in(copy), {times for *_rest, times in troubles}) == (0, ALL, {0})
    before = sorted(copy.parent.iterdir()), copy.read_bytes()
    troubles.add("GET .*/copias/", 503)
    with pytest.raises(CommandError, match=r"No se ha hecho la copia: el bucket no responde"):
        run("backup", copy)
    assert (sorted(copy.parent.iterdir()), copy.read_bytes()) == before


def test_backups_in_a_bucket(bucket, stored, troubles, clock, settings, monkeypatch, admin_client):
    settings.CARNAVAL_BACKUP_DIR, settings.CARNAVAL_BACKUP_KEEP = None, 1
    for key in (f"carnaval/{THE_TAPE}", "carnaval/respaldos/cortada.zip", "carnaval/de-otro", "respaldos/de-otro"):
        bucket.Object(key).initiate_multipart_upload().Part(1).upload(Body=b"parte")
    assert (clock(0), len(list(bucket.multipart_uploads.all()))) == ([0], 4)
    monkeypatch.setattr(bucket_module, "_ABANDONED_AFTER", timedelta(minutes=-1))
    troubles.add("PUT", 503, times=5)
    assert (clock(24), schedule.last_failure()) == ([0], "")
    assert [each.object_key for each in bucket.multipart_uploads.all()] == ["carnaval/de-otro", "respaldos/de-otro"]

    with monkeypatch.context() as patch:
        patch.setattr(shutil, "disk_usage", lambda path: shutil._ntuple_diskusage(2**40, 2**40 - 2**20, 2**20))
        assert (clock(24), "MB libres" in schedule.last_failure()) == ([24], True)
    address = f"/admin/copias/{shelf.listed()[0].name}"
    troubles.forbid_listing()
    schedule.request(), schedule.run_if_due()
    assert ("s3:ListBucket" in schedule.last_failure(), admin_client.get(address).status_code) == (True, 503)
    assert writing.write_backup(file := BytesIO()).faults == set() and files_in(file) == ALL


def test_an_unreadable_original_is_left_out_and_named_and_the_good_backup_stays(stored, copy, monkeypatch):
    assert run("backup", copy)[0] == run("backup", copy)[0] == 0
    bad_sector(monkeypatch, THE_TAPE)
    status, said = run("backup", copy)
    [faulty] = copy.parent.glob("copia-*")
    assert (status, "INCOMPLETA" in said, "«cinta.bin», el original: " in said) == (1, True, True)
    assert (files_in(copy), files_in(faulty).keys()) == (ALL, ALL.keys() - {THE_TAPE})
    assert TAPE[:1000] not in faulty.read_bytes()
    status, said = run("restore", faulty, "--dry-run")
    assert (status, "está bien" in said) == (1, False)
    # One that is no worse takes its place.
    assert (run("backup", faulty)[0], list(copy.parent.glob("copia-*"))) == (1, [faulty])


def test_a_backup_into_a_pipe_has_no_partial_member_either(stored, monkeypatch):
    class Pipe(BytesIO):
        def seekable(self):
            return False

        def seek(self, *args):
            raise OSError(errno.ESPIPE, "")

    bad_sector(monkeypatch, THE_TAPE)
    writing.write_backup(pipe := Pipe())
    assert files_in(BytesIO(pipe.getvalue())).keys() == ALL.keys() - {THE_TAPE}


def test_a_target_that_fails_is_not_blamed_on_an_original(stored):
    class Small(BytesIO):
        def write(self, data):
            if len(data) == store.BLOCK:
                raise OSError(errno.EFBIG, "Demasiado grande")
            return super().write(data)

    with pytest.raises(OSError, match="Demasiado grande"):
        writing.write_backup(Small())


def test_faulty_backups_push_out_only_their_like(stored, clock, settings):
    settings.CARNAVAL_BACKUP_KEEP = 2
    assert clock(0, 24) == [0, 24]
    overwrite(THE_TAPE, b"otra")
    assert clock(24, 24, 24) == [0, 24, 72, 96]
    # The record goes to the bin, and the last good copy of its file still stays.
    sql("DELETE FROM medios_fichero WHERE sha256 = %s", sha256(TAPE))
    assert (clock(24), schedule.last_failure()) == ([0, 24, 96], "")
    assert "Originales repuestos: 1" in run("restore", shelf.place().root / shelf.listed()[2].key, "--only-files")[1]
    assert (in_the_store(), clock(24)) == (ALL, [0, 24])


def test_a_new_archive_leaves_the_last_backup_of_the_one_that_was_lost(own_store, clock, settings):
    settings.CARNAVAL_BACKUP_KEEP = 1
    [(first,)] = sql("SELECT nextval('historial_operacion_id_seq')")
    sql("SELECT setval('historial_operacion_id_seq', %s)", first + 500)
    clock(0, 24)
    sql("SELECT setval('historial_operacion_id_seq', %s)", first)
    assert clock(24, 24) == [0, 48]


def test_a_backup_that_cannot_be_compared_stays_and_a_damaged_one_goes(stored, clock, settings, monkeypatch):
    clock(0, 24)
    damaged, unreadable = shelf.listed()
    with shelf.place().creating(damaged.key) as file:
        file.write(b"PK")
    bad_sector(monkeypatch, unreadable.key)
    (shelf.place().root / "respaldos/carnaval-2020-99-99-000000Z-completa.zip").touch()
    settings.CARNAVAL_BACKUP_KEEP = 1
    assert (clock(24), "La copia está hecha, pero" in schedule.last_failure()) == ([0, 48], True)


def test_a_damaged_web_copy_is_told_left_out_and_made_again(stored, clock, settings):
    settings.CARNAVAL_BACKUP_KEEP = 1
    clock(0)
    overwrite(PAGES[0], b"")
    assert (clock(24), "copias web" in schedule.last_failure(), is_to_be_made_again()) == ([0, 24], True, True)
    assert files_in(shelf.place().root / shelf.listed()[0].key).keys() == ALL.keys() - {PAGES[0]}


def test_a_restore_never_fills_the_disk_and_a_database_that_fails_is_named(stored, copy, monkeypatch):
    run("backup", copy)
    overwrite(THE_TAPE, None)
    monkeypatch.setattr(shutil, "disk_usage", lambda path: shutil._ntuple_diskusage(2**40, 2**40 - 2**20, 2**20))
    with pytest.raises(CommandError, match="MB libres"):
        run("restore", copy, "--only-files")
    monkeypatch.setattr(writing._Writer, "add_table", lambda *args: sql("SELECT 1 / 0"))
    with pytest.raises(CommandError, match="por la base de datos: division by zero"):
        run("backup", copy)


def test_what_is_replaced_is_kept_however_many_restores_follow(demo, clock):
    assert len({shelf.add(shelf.Reason.RESTORING).name for _each in range(4)}) == len(shelf.listed()) == 4


def test_the_partial_members_of_an_older_release_harm_no_file(stored, copy, monkeypatch):
    run("backup", copy)
    partial = {PAGES[0]: b"", PAGES[1]: PAGE[:-50], THE_TAPE: TAPE[:1000]}
    content = {**members(copy), **{f"ficheros/{name}": data for name, data in partial.items()}}
    spoilt = pack(copy.with_name("mala.zip"), content, resummed=True)
    assert manifest(spoilt)["faulty_copies"] == []
    status, said = run("restore", spoilt, "--dry-run")
    assert (status, "está bien" in said, "copias web" in said) == (1, False, True)

    def restored():
        run("restore", spoilt, "--only-files")
        with checked(spoilt) as backup:
            return in_the_store(), still_faulty(backup), is_to_be_made_again()

    assert restored() == (ALL, 0, False)
    with monkeypatch.context() as patch:
        bad_sector(patch, THE_TAPE)
        run("restore", spoilt, "--only-files")
    assert in_the_store() == ALL
    # Of two damaged ones, the store's stays.
    for name, data in {THE_TAPE: TAPE[:-1], THE_SCAN: b"", PAGES[2]: PAGE[:9], PAGES[3]: None}.items():
        overwrite(name, data)
    assert restored() == ({**ALL, THE_TAPE: TAPE[:-1]}, 1, False)
    status, said = run("restore", spoilt, "--only-files")
    assert (status, "Siguen sin su original: 1" in said) == (1, True)
    overwrite(PAGES[0], None), overwrite(THE_TAPE, None)
    files, lacking, is_queued = restored()
    assert (PAGES[0] in files, files[THE_TAPE], lacking, is_queued) == (False, TAPE[:1000], 1, True)
    assert Fichero.objects.count() == 2
