"""One measurement, in a process and a data folder of its own. Prints its seconds, rows and peak memory as JSON."""

import json
import os
import resource
import sys
import time
from collections.abc import Callable
from functools import partial
from io import StringIO
from pathlib import Path

import django

os.environ["DJANGO_SETTINGS_MODULE"] = "carnaval.settings"
django.setup()

from django.contrib.auth.models import User
from django.core import serializers
from django.core.management import BaseCommand, call_command
from django.core.management.commands import loaddata as stock_loaddata
from django.db import connection, transaction
from django.db.models.signals import m2m_changed
from django.test import Client

from archivo.models import Documento
from benchmarks import archives
from benchmarks.holdings import Holdings
from benchmarks.verses import Language
from carnaval.acceso.models import Token
from carnaval.core.history.tables import tracked_tables
from carnaval.core.integrity.verification import verify
from carnaval.core.rules import change
from entidades.models import AgrupacionAnio
from intercambio.importing.pipeline import import_files
from intercambio.importing.undo import undo_import
from intercambio.standards.formats import FORMATS
from intercambio.standards.writing.scope import Scope
from obras import signals
from obras.models import Letra

Work = Callable[[], int]


def load(sheet: Path) -> Work:
    def work() -> int:
        report = import_files([sheet])
        assert report.id and not report.errors, report.errors[:3]
        return report.rows

    return work


def undo(folder: Path) -> Work:
    def work() -> int:
        rows = Letra.objects.count()
        undo_import(2)
        assert not Letra.objects.exists()
        return rows

    return work


def copy_out(folder: Path) -> Work:
    assert verify() == []
    for table in tracked_tables():
        with connection.cursor().cursor.copy(f"COPY {table} TO STDOUT") as copy, (folder / table).open("wb") as file:
            file.writelines(copy)
    return lambda: 0


def copy_in(folder: Path) -> Work:
    """With indexes and check constraints, and without triggers: no rules, foreign keys or history."""
    cursor = connection.cursor()
    cursor.execute("SET session_replication_role = replica")
    kept = {"entidades_agrupacionanio", "entidades_gestioninformacion", "entidades_agrupacion"}
    tables = [table for table in tracked_tables() if table not in kept]
    cursor.execute("".join(f"DELETE FROM {table};" for table in tables))

    @transaction.atomic
    def work() -> int:
        for table in tables:
            with cursor.cursor.copy(f"COPY {table} FROM STDIN") as copy, (folder / table).open("rb") as file:
                while block := file.read(2**20):
                    copy.write(block)
        return int(Letra.objects.count())

    return work


def dump(folder: Path) -> Work:
    call_command("dumpdata", output=folder / "dump.json", verbosity=0)
    return lambda: 0


def restore(folder: Path, command: BaseCommand | str = "loaddata") -> Work:
    rows = len(json.loads((folder / "dump.json").read_bytes()))

    def work() -> int:
        with change():
            call_command(command, folder / "dump.json", verbosity=0)
        return rows

    return work


def stock_restore(folder: Path) -> Work:
    # They would recode each document as it is linked, which a dump does not need.
    for table in tracked_tables().values():
        m2m_changed.disconnect(signals._follow_links, sender=table.model)
    # Ours would read the file a second time, to check it.
    serializers.register_serializer("json", "django.core.serializers.json")
    return restore(folder, stock_loaddata.Command())


def export(form: str, folder: Path) -> Work:
    def work() -> int:
        call_command("export_data", format=form, output=folder / "export.zip", stderr=StringIO())
        return rows

    rows = FORMATS[form].size_of(Scope(), 10**9)
    return work


def holdings(folder: Path) -> Work:
    """Up to the number of documents that the folder is named after."""

    def work() -> int:
        before = Documento.objects.count()
        Holdings(seed=1).fill_to(int(folder.name))
        return int(folder.name) - int(before)

    return work


def vacuum(folder: Path) -> Work:
    """As autovacuum would, given a few minutes."""
    connection.cursor().execute("VACUUM ANALYZE")
    return lambda: 0


def more_lyrics(folder: Path) -> Work:
    """New ones at every run."""
    (more := folder / "more").mkdir(exist_ok=True)
    groups, lyrics = archives.write(more, 5000, seed=Letra.objects.count(), language=Language(1))
    load(groups)()
    return load(lyrics)


def check(folder: Path) -> Work:
    def work() -> int:
        assert verify() == []
        return 0

    return work


def backup(folder: Path) -> Work:
    def work() -> int:
        call_command("backup", folder / "backup.zip", stdout=StringIO())
        return 0

    return work


def sign_in() -> dict[str, object]:
    """With the records that `benchmarks.pages` names."""
    user = User.objects.get_or_create(username="admin", is_staff=True, is_superuser=True)[0]
    (client := Client()).force_login(user)
    item = Documento.objects.public().exclude(padre__padre=None).order_by("pk")[0]
    ids = {"item": item.pk, "series": item.padre_id, "descriptor": item.descriptores.get().pk}
    ids["year"] = AgrupacionAnio.objects.get(pk=7).anio
    ids["author"] = Letra.objects.get(pk=7).autor_id
    return {**ids, "session": client.session.session_key, "token": Token.issue(user)}


# These print what they return.
QUESTIONS: dict[str, Callable[[], object]] = {"sign_in": sign_in}


STEPS: dict[str, Callable[[Path], Work]] = {
    "groups": lambda folder: load(folder / "agrupaciones.csv"),
    "lyrics": lambda folder: load(folder / "letras.csv"),
    **{f"export_{form}": partial(export, form) for form in FORMATS},
    **{step.__name__: step for step in (undo, copy_out, copy_in, dump, restore, stock_restore)},
    **{step.__name__: step for step in (holdings, vacuum, more_lyrics, check, backup)},
}

if __name__ == "__main__":
    call_command("migrate", verbosity=0)
    if sys.argv[1] in QUESTIONS:
        print(json.dumps(QUESTIONS[sys.argv[1]]()))
        sys.exit()
    measured = STEPS[sys.argv[1]](Path(sys.argv[2]))
    start = time.perf_counter()
    count = measured()
    seconds = time.perf_counter() - start
    print(
        json.dumps({"rows": count, "seconds": seconds, "mb": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024})
    )
