"""A first start does not replay the migrations, and nothing is lost by it."""

from contextlib import closing

from carnaval.postgres import blank
from tests.running.archive import Archive

# The rows that are left out of the dump hold a time, a random value, or an id that Django gives in no set order.
DUMP = """
import subprocess
from django.contrib.auth.models import Permission
from django.db import connection
from carnaval.core.db.sql import rows_of
from carnaval.postgres import programs
print(rows_of("SELECT app, name FROM django_migrations ORDER BY 1, 2"))
names = ("content_type__app_label", "content_type__model", "codename", "name", "group__name")
print(*Permission.objects.order_by(*names).values_list(*names), sep="\\n")
print([rows_of(f"SELECT count(*) FROM carnaval_{x}") for x in ("secret", "cache_token", "feed_epoch")], flush=True)
address = "host={HOST} port={PORT} user={USER} password={PASSWORD}".format(**connection.settings_dict)
left_out = "--exclude-table-data=django_*|auth_*permission*|carnaval_(secret|cache_token|feed_epoch|commit_turn)"
subprocess.run([programs.installed_bin() / "pg_dump", left_out, "--restrict-key=0", address], check=True)
"""
KILLED_AT_THE_END = """
import os
from django.db import connection
from django.db.models.signals import post_migrate
post_migrate.connect(lambda sender, **_: sender.label == "historial" and os._exit(9), weak=False)
connection.ensure_connection()
"""


def dump(archive, first=""):
    return archive.run("shell", "-v0", "-c", first + DUMP).splitlines()


def test_a_new_archive_is_the_one_that_the_migrations_give(tmp_path, archive):
    with closing(Archive(tmp_path / "migrado")) as migrated:
        migrated.run("migrate")
        expected = dump(migrated)
    assert "5\tAdministración" in expected
    assert dump(archive) == expected

    with closing(Archive(tmp_path / "cortado")) as killed:
        killed.run("shell", "-c", KILLED_AT_THE_END, status=9)
        assert dump(killed) == expected

    (short := tmp_path / "short.sql").write_text(blank.RECORDING.read_text().rpartition("-- Migration")[0])
    with closing(Archive(tmp_path / "atrasado")) as behind:
        shortened = f"import pathlib, carnaval.postgres.blank as b; b.RECORDING = pathlib.Path({str(short)!r})"
        assert dump(behind, shortened) == expected
