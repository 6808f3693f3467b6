"""The backups that Carnaval makes by itself: where they are kept, and for how long."""

import logging
import re
import shutil
import sys
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from django.conf import settings
from django.db import DatabaseError, models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from carnaval.core.db.sql import ask
from carnaval.home import SetupError
from medios import store
from medios.store.base import need_room
from respaldo import rotation, tables
from respaldo.layout import Manifest
from respaldo.reporting import cause
from respaldo.writing import stored_sizes, write_backup

_PREFIX = "respaldos/"
_STAMP = "%Y-%m-%d-%H%M%SZ"
_KEPT_OF_MIGRATIONS = 3
# Of the disk that they are on.
_MAX_SHARE = 0.25
# Bytes left for the database to go on.
_SPARE = 2**26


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
    # Why an older one that was due to go is still there.
    untidy: str = ""

    @property
    def name(self) -> str:
        return f"carnaval-{self.made:{_STAMP}}-{self.reason}.zip"

    @property
    def key(self) -> str:
        return _PREFIX + self.name


def place() -> store.Bucket | store.Folder:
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
            # It may be no date.
            with suppress(ValueError):
                kept.append(Kept(datetime.strptime(found[1], _STAMP).replace(tzinfo=UTC), Reason(found[2]), size))
    return sorted(kept, key=lambda each: each.made, reverse=True)


def add(reason: Reason) -> Kept:
    """No migration, restore or flush changes a stored file, so their backups leave the files out."""
    made, is_whole = timezone.now().replace(microsecond=0), reason == Reason.WHOLE
    _make_sure_it_fits(is_whole)
    # Two in one second would have one name.
    taken = {each.made for each in listed(reason)}
    while made in taken:
        made += timedelta(seconds=1)
    with place().creating(key := Kept(made, reason).key) as file:
        manifest = write_backup(file, with_files=is_whole)
        size = file.tell()
    if not (new := rotation.holdings(place(), key, size)):
        place().remove(key)
        raise OSError(_("lo que ha quedado en «%s» no es lo que se escribió") % address())
    # After a flush or a restore, it may be all that is left of the archive, however many others follow.
    failures = list(_drop_old(reason, made, new)) if reason in (Reason.WHOLE, Reason.MIGRATING) else []
    return Kept(made, reason, size, manifest, failures[0] if failures else "")


def drop_abandoned() -> None:
    """What killed backups, restores and uploads left behind. It takes up room, and harms nothing else."""
    for each in {place(), store.store()}:
        try:
            each.drop_abandoned()
        except OSError as error:
            logging.getLogger(__name__).error("No se pueden limpiar las subidas interrumpidas: %s.", error)


def add_before_migrating() -> None:
    # A migration drops the rules first. Backups of an upgrade that keeps failing would push out the good one.
    is_resumed = ask("SELECT to_regproc('carnaval_rules_broken') IS NULL")
    if tables.holds_an_archive():
        try:
            if not (is_resumed and listed(Reason.MIGRATING)):
                print(f"Guardando una copia de seguridad en «{address()}»…", file=sys.stderr, flush=True)
                add(Reason.MIGRATING)
        except (OSError, DatabaseError) as error:
            raise SetupError(
                f"No se actualiza sin una copia previa, y no se ha podido hacer: {cause(error)}."
            ) from error


def need_room_for(kept_in: store.Store, size: int) -> None:
    """What goes to a bucket is written to the data folder first."""
    need_room(store.made(kept_in.root) if isinstance(kept_in, store.Folder) else store.scratch_folder(), size + _SPARE)


def _make_sure_it_fits(is_whole: bool) -> None:
    """A backup that filled the disk would stop the archive that it is meant to protect."""
    drop_abandoned()
    tables_size = ask("SELECT pg_database_size(current_database())") // 4
    need_room_for(place(), tables_size + (sum(stored_sizes().values()) if is_whole else 0))


def _drop_old(reason: Reason, now: datetime, new: rotation.Holdings) -> Iterator[str]:
    """Yields what kept each from going."""
    # Those of a clock that was set ahead go first, and not the one just made.
    folder, kept = place(), sorted(listed(reason), key=lambda each: each.made > now)
    room = (isinstance(folder, store.Folder) and shutil.disk_usage(folder.root).total * _MAX_SHARE) or float("inf")
    wanted = max(settings.CARNAVAL_BACKUP_KEEP, 1) if reason == Reason.WHOLE else _KEPT_OF_MIGRATIONS
    staying = kept[:wanted]
    while len(staying) > 1 and sum(each.size for each in staying) > room:
        staying.pop()
    successors = rotation.Successors(folder, new, [(each.key, each.size) for each in staying[1:]])
    for each in kept[len(staying) :]:
        try:
            if successors.supersede(each.key, each.size):
                folder.remove(each.key)
        except OSError as error:
            yield f"{each.name}, {cause(error)}"
