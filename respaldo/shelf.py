"""The backups that Carnaval makes by itself: where they are kept, and for how long."""

import re
import shutil
import sys
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from django.conf import settings
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from carnaval.core.db.sql import ask
from carnaval.home import SetupError
from medios import store
from respaldo import tables
from respaldo.layout import Manifest
from respaldo.writing import write_backup

_PREFIX = "respaldos/"
_STAMP = "%Y-%m-%d-%H%M%SZ"
_KEPT_OF_THE_REST = 3
# Of the disk that they are on.
_MAX_SHARE = 0.25


class Reason(models.TextChoices):
    WHOLE = "completa", _("Completa")
    MIGRATING = "antes-de-actualizar", _("Antes de actualizar, sin los ficheros")
    RESTORING = "antes-de-restaurar", _("Antes de restaurar, sin los ficheros")
    FLUSHING = "antes-de-vaciar", _("Antes de vaciar, sin los ficheros")


@dataclass(frozen=True)
class Kept:
    made: datetime
    reason: Reason
    size: int = 0
    manifest: Manifest | None = None

    @property
    def name(self) -> str:
        return f"carnaval-{self.made:{_STAMP}}-{self.reason}.zip"

    @property
    def key(self) -> str:
        return _PREFIX + self.name


def place() -> store.Store:
    """In the bucket if there is one, so that every server sees the same backups."""
    if settings.CARNAVAL_S3_BUCKET and not settings.CARNAVAL_BACKUP_DIR:
        return store.store()
    return store.Folder(settings.CARNAVAL_BACKUP_DIR or settings.CARNAVAL_HOME)


def address() -> str:
    folder = place()
    return (
        str(folder.root / _PREFIX) if isinstance(folder, store.Folder) else f"{settings.CARNAVAL_S3_BUCKET}/{_PREFIX}"
    )


def listed(reason: Reason | None = None) -> list[Kept]:
    """The newest first. Files with other names are not Carnaval's, and are left alone."""
    kept = []
    for key, size in place().listed(_PREFIX):
        found = re.fullmatch(
            rf"{_PREFIX}carnaval-(\d{{4}}-\d\d-\d\d-\d{{6}}Z)-({reason or '|'.join(Reason)})\.zip", key
        )
        if found:
            kept.append(Kept(datetime.strptime(found[1], _STAMP).replace(tzinfo=UTC), Reason(found[2]), size))
    return sorted(kept, key=lambda each: each.made, reverse=True)


def add(reason: Reason) -> Kept:
    """No migration, restore or flush changes a stored file, so their backups leave the files out."""
    made, is_whole = timezone.now().replace(microsecond=0), reason == Reason.WHOLE
    _make_sure_it_fits(is_whole)
    # Two in one second would have one name.
    taken = {each.made for each in listed(reason)} if not is_whole else set()
    while made in taken:
        made += timedelta(seconds=1)
    with place().creating(Kept(made, reason).key) as file:
        manifest = write_backup(file, with_files=is_whole)
    # An older backup may hold the only good copy of a file. After a flush, it may be all that is left of the archive.
    if not manifest.faulty_files and reason != Reason.FLUSHING:
        _drop_old(reason, made)
    return Kept(made, reason, manifest=manifest)


def add_before_migrating() -> None:
    # A migration drops the rules first. Backups of an upgrade that keeps failing would push out the good one.
    is_resumed = ask("SELECT to_regproc('carnaval_rules_broken') IS NULL")
    if tables.holds_an_archive():
        try:
            if not (is_resumed and listed(Reason.MIGRATING)):
                print(f"Guardando una copia de seguridad en «{address()}»…", file=sys.stderr, flush=True)
                add(Reason.MIGRATING)
        except OSError as error:
            raise SetupError(
                f"No se actualiza sin una copia previa, y no se ha podido hacer: {store.cause_of(error)}."
            ) from error


def _make_sure_it_fits(is_whole: bool) -> None:
    """A backup that filled the disk would stop the archive that it is meant to protect."""
    if not isinstance(folder := place(), store.Folder):
        return
    if not folder.root.is_dir() and settings.CARNAVAL_BACKUP_DIR:
        raise OSError(_("no existe la carpeta «%s»; si está en otro disco, conéctelo") % folder.root)
    folder.drop_abandoned()
    needed = ask("SELECT pg_database_size(current_database())") // 4 + 2**26
    needed += sum(size for key, size in store.store().listed() if not key.startswith(_PREFIX)) if is_whole else 0
    if shutil.disk_usage(store.made(folder.root)).free < needed:
        sizes = {"size": needed // 2**20, "folder": folder.root}
        raise OSError(_("hacen falta %(size)s MB libres en «%(folder)s»") % sizes)


def _drop_old(reason: Reason, now: datetime) -> None:
    # Those of a clock that was set ahead go first, and not the one just made.
    folder, kept = place(), sorted(listed(reason), key=lambda each: each.made > now)
    room = shutil.disk_usage(folder.root).total * _MAX_SHARE if isinstance(folder, store.Folder) else float("inf")
    wanted = max(settings.CARNAVAL_BACKUP_KEEP, 1) if reason == Reason.WHOLE else _KEPT_OF_THE_REST
    while len(kept) > wanted or (len(kept) > 1 and sum(each.size for each in kept) > room):
        folder.remove(kept.pop().key)
