"""Makes a whole backup when one is due, or has been asked for."""

import logging
import threading
import time
from contextlib import suppress
from datetime import timedelta

from django.conf import settings
from django.db import DatabaseError, connection
from django.utils import timezone
from django.utils.translation import gettext as _

from carnaval.core.db.queues import claimed, every
from carnaval.core.db.sql import ask
from carnaval.outages import DATABASE_AWAY, FOLDER_GONE, outage_behind
from medios import fixity
from respaldo import shelf
from respaldo.models import Programacion
from respaldo.reporting import cause
from respaldo.shelf import Reason

_BETWEEN_ATTEMPTS = timedelta(minutes=15)
_running = threading.Lock()
_log = logging.getLogger(__name__)


def request() -> None:
    Programacion.objects.update_or_create(pk=1, defaults={"pedida": True})


def is_requested() -> bool:
    return Programacion.objects.filter(pedida=True).exists()


def last_failure() -> str:
    return Programacion.objects.values_list("fallo", flat=True).first() or ""


def is_overdue() -> bool:
    """Two in a row were not even tried, or one never ends. A new archive counts from when it was prepared."""
    last = Programacion.objects.values_list("intento", flat=True).first()
    since = last or ask("SELECT max(applied) FROM django_migrations")
    return bool(settings.CARNAVAL_BACKUP_HOURS) and timezone.now() - since > 2 * _period()


def _period() -> timedelta:
    return timedelta(hours=min(settings.CARNAVAL_BACKUP_HOURS, 24 * 3650))


@every(seconds=5)
def keep_up() -> None:
    """In a thread, so that no import waits while the files are copied."""
    if not _running.locked() and _is_due(Programacion.objects.get_or_create(pk=1)[0]):
        threading.Thread(target=_in_background, daemon=True).start()


def _in_background() -> None:
    with _running:
        try:
            run_if_due()
        except Exception as error:
            # Not even its failure could be noted, so the backup is still due.
            if outage_behind(error) not in (DATABASE_AWAY, FOLDER_GONE):
                _log.exception("%s", __name__)
                time.sleep(_BETWEEN_ATTEMPTS.total_seconds())
        finally:
            connection.close()


def run_if_due() -> None:
    with claimed(Programacion.objects.all()) as state:
        if state and _is_due(state):
            started = timezone.now()
            Programacion.objects.update(fallo=_failure_of_attempt(), pedida=False, intento=started)


def _is_due(state: Programacion) -> bool:
    if state.pedida or not settings.CARNAVAL_BACKUP_HOURS:
        return state.pedida
    # A clock that was once set ahead must not put the backups off.
    if state.intento is None or not timedelta(0) <= (age := timezone.now() - state.intento) < _period():
        return True
    return bool(state.fallo) and age >= _BETWEEN_ATTEMPTS and not _has_one_since(state)


def _has_one_since(state: Programacion) -> bool:
    """One with faulty files was made all the same, and another would be no better."""
    with suppress(OSError):
        return any(state.intento and each.made > state.intento - timedelta(seconds=1) for each in shelf.listed())
    return False


def _failure_of_attempt() -> str:
    try:
        return _attempt()
    except Exception as error:
        if not (is_foreseen := isinstance(error, OSError | DatabaseError) or outage_behind(error)):
            _log.exception("%s", __name__)
        return _("No se ha podido hacer la copia: %s.") % (cause(error).rstrip(".") if is_foreseen else repr(error))


def _attempt() -> str:
    kept = shelf.add(Reason.WHOLE)
    if not (manifest := kept.manifest) or not manifest.faults:
        return kept.untidy and _("La copia está hecha, pero no se han podido borrar las antiguas: %s.") % kept.untidy
    fixity.mend_copies(manifest.faulty_copies)
    if manifest.faulty_files:
        message = _(
            "Hay originales que faltan o están dañados (%d): véalos con «carnaval verify». "
            "Las copias anteriores al daño no se borran."
        )
        return message % len(manifest.faulty_files)
    message = _("A la última copia le faltan copias web de algunos ficheros (%d). Se están haciendo de nuevo.")
    return message % len(manifest.faulty_copies)
