import shutil
from io import BytesIO

import pytest
from django.core.management import CommandError, call_command
from django.db import connection

from archivo.models import Tema
from carnaval.core.integrity import triggers
from medios import store
from medios.models import Fichero
from respaldo import schedule, shelf, writing
from respaldo.checking import checked
from tests.conftest import member_of
from tests.medios.making import body
from tests.respaldo.zips import manifest, members, rows
from tests.support import in_threads, sql
from tests.windows import IS_WINDOWS

pytestmark = pytest.mark.usefixtures("demo")


@pytest.mark.django_db(transaction=True)
def test_what_is_written_meanwhile_is_wholly_left_out(tmp_path, monkeypatch):
    add_table = writing._Writer.add_table

    def with_a_writer(self, table, columns):
        if table == "archivo_documento":
            in_threads(lambda: Tema.objects.create(nombre="Tardío"))
        return add_table(self, table, columns)

    monkeypatch.setattr(writing._Writer, "add_table", with_a_writer)
    call_command("backup", tmp_path)
    [path] = tmp_path.iterdir()
    assert Tema.objects.filter(nombre="Tardío").exists()
    assert IS_WINDOWS or path.stat().st_mode & 0o077 == 0
    assert [name for name, data in members(path).items() if "Tardío".encode() in data] == []
    assert len(rows(path)["archivo_tema"]) == Tema.objects.count() - 1


def test_every_table_is_copied_or_known_not_to_be(tmp_path):
    call_command("backup", tmp_path / "copia.zip")
    stored = {name for (name,) in sql("SELECT tablename FROM pg_tables WHERE schemaname = 'public'")}
    assert stored - manifest(tmp_path / "copia.zip")["columns"].keys() == {
        *("django_migrations", "django_session", "respaldo_programacion"),
        *("carnaval_secret", "carnaval_rate", "carnaval_sent_form", "carnaval_pending", "carnaval_commit_turn"),
        *("carnaval_cache_token", "carnaval_search_embargo"),
        *(f"carnaval_feed_{name}" for name in ("epoch", "log", "ledger", "backlog", "entry", "mark")),
    }


def test_a_file_in_the_bin_is_kept(tmp_path):
    file = Fichero.objects.order_by("pk")[0]
    sql("DELETE FROM medios_fichero")
    call_command("backup", tmp_path / "copia.zip")
    assert f"ficheros/{store.original(file.sha256)}" in members(tmp_path / "copia.zip")


def test_a_missing_original_is_told_and_spares_the_older_backups(clock, settings, tmp_path, monkeypatch, client):
    settings.CARNAVAL_BACKUP_KEEP = 1
    assert clock(0) == [0]
    monkeypatch.setattr(writing, "store", lambda: store.Folder(tmp_path / "vacío"))
    assert clock(24, 1) == [1, 25]
    assert "dañados (2)" in schedule.last_failure()
    assert client.get("/healthz").json() == {"status": "ok", "warnings": ["backup failed"]}
    with pytest.raises(SystemExit, match="1"):
        call_command("backup", tmp_path / "copia.zip")
    with checked(tmp_path / "copia.zip") as backup:
        assert backup.manifest.faulty_files == sorted(Fichero.objects.values_list("sha256", flat=True))


def test_a_backup_that_cannot_be_written_says_why(tmp_path):
    with pytest.raises(CommandError, match=r"No such file|not found|cannot find"):
        call_command("backup", tmp_path / "no existe" / "copia.zip")


def test_one_a_day_and_the_oldest_go(clock, settings, tmp_path):
    settings.CARNAVAL_BACKUP_KEEP = 3
    (foreign := tmp_path / "respaldos/carnaval-mía.zip").parent.mkdir()
    foreign.touch()
    assert clock(0, 23) == [23]
    assert clock(1, 24, 100) == [0, 100, 124]
    assert foreign.exists()
    settings.CARNAVAL_BACKUP_HOURS = 0
    assert clock(100) == [100, 200, 224]


def test_a_clock_that_was_ahead_does_not_cost_the_new_backup(clock, settings):
    settings.CARNAVAL_BACKUP_KEEP = 1
    assert clock(1000, -1000) == [0]


def test_a_refusal_by_the_database_is_told(clock, monkeypatch):
    monkeypatch.setattr(writing._Writer, "add_table", lambda *args: sql("SELECT 1 / 0"))
    assert (clock(0), schedule.last_failure()) == ([], "No se ha podido hacer la copia: division by zero.")


def test_an_upgrade_that_keeps_failing_keeps_its_first_backup(clock, settings, admin_user):
    settings.CARNAVAL_BACKUP_HOURS = 0
    shelf.add_before_migrating()
    triggers.uninstall(connection)
    clock(1)
    shelf.add_before_migrating()
    assert clock() == [1]


def test_they_never_fill_the_disk(clock, monkeypatch):
    def disk(total, free):
        monkeypatch.setattr(shutil, "disk_usage", lambda path: shutil._ntuple_diskusage(total, total - free, free))

    assert clock(0, 24) == [0, 24]
    disk(2**40, 2**20)
    assert (clock(24), "MB libres" in schedule.last_failure()) == ([24, 48], True)
    disk(shelf.listed()[0].size * 10, 2**40)
    assert (clock(1), schedule.last_failure()) == ([0, 25], "")


def test_a_disk_that_is_not_connected_is_not_made_up(clock, settings, tmp_path):
    settings.CARNAVAL_BACKUP_DIR = tmp_path / "usb"
    assert (clock(0), "conéctelo" in schedule.last_failure(), (tmp_path / "usb").exists()) == ([], True, False)


def test_the_admin_makes_one_tells_its_age_and_downloads_it(clock, settings, admin_client, client):
    settings.CARNAVAL_BACKUP_HOURS = 0
    assert "Todavía no hay ninguna copia" in admin_client.get("/admin/").text
    assert "Se está haciendo" in admin_client.post("/admin/copias/", follow=True).text
    clock(0)
    address = f"/admin/copias/{shelf.listed()[0].name}"
    page = admin_client.get("/admin/").text
    assert "La última copia completa es de hace" in page and address in page
    assert manifest(BytesIO(body(admin_client.get(address))))["rows"]["archivo_tema"] == Tema.objects.count()
    assert admin_client.get("/admin/copias/..%2Fsecret-key", follow=True).status_code == 404
    client.force_login(member_of("Administración"))
    assert [client.get(each).status_code for each in (address, "/admin/copias/")] == [403, 403]
    assert "copia" not in client.get("/admin/").text
