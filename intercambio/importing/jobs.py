"""Runs the queued imports. The queue is their table, and a worker holds one by a lock that dies with it."""

import logging
import time
from contextlib import closing
from dataclasses import asdict
from datetime import timedelta

from django.conf import settings
from django.db import OperationalError, connection, connections
from django.utils import timezone, translation
from django.utils.translation import gettext as _

from carnaval.acceso.language import language_of
from carnaval.core.db.queues import claimed, every
from carnaval.core.rules import Refusal
from carnaval.core.visibility.publishing import PUBLISHED
from carnaval.outages import DISK_FULL, outage_behind
from carnaval.worker import is_expected, is_present
from intercambio import actions
from intercambio.importing.pipeline import import_files
from intercambio.importing.report import Report
from intercambio.importing.undo import undo_import
from intercambio.models import BUSY, Adjunto, Estado, Importacion
from intercambio.sheets.errors import Problem

_MAX_ATTEMPTS = 5
_SECONDS_BETWEEN_UPDATES = 0.5
# They hold private data, which has no reason to stay.
_KEEP_FILES = timedelta(days=30)


def run_next() -> bool:
    """Whether there was anything to do."""
    with claimed(Importacion.objects.filter(estado__in=BUSY)) as job:
        if job:
            with translation.override(language_of(usuario__username=job.usuario) or settings.LANGUAGE_CODE):
                _attempt(job)
        return bool(job)


def is_unattended() -> bool:
    return (is_expected() or Importacion.objects.filter(estado__in=BUSY).exists()) and not is_present()


@every(seconds=3600)
def purge() -> None:
    old = Adjunto.objects.filter(importacion__fecha__lt=timezone.now() - _KEEP_FILES)
    old.exclude(importacion__estado__in=BUSY).delete()


def _attempt(job: Importacion) -> None:
    """One that is found in progress was cut short. Nothing of it was stored, so it starts again."""
    row = Importacion.objects.filter(pk=job.pk)
    if job.intentos >= _MAX_ATTEMPTS:
        _give_up(job, _("Se ha interrumpido %d veces, y no se intenta más.") % job.intentos)
        return
    job.intentos += 1
    row.update(intentos=job.intentos)
    try:
        if job.estado == Estado.POR_DESHACER:
            undo_import(job.pk, job.usuario, seen=job.opciones.get("seen"))
        else:
            row.update(estado=Estado.EN_CURSO, hechas=0)
            _import(job)
    except Refusal as refusal:
        row.update(pide_confirmacion=refusal.violations[0].code == PUBLISHED)
        _give_up(job, *(violation.text() for violation in refusal.violations))
    except Exception as error:
        if outage_behind(error) is DISK_FULL:
            _give_up(job, str(DISK_FULL.message))
            return
        if outage_behind(error) or isinstance(error, OperationalError):
            raise
        logging.getLogger(__name__).exception("Importación %d", job.pk)
        _give_up(job, _("Error del programa. El detalle está donde se ejecuta Carnaval."))


def _import(job: Importacion) -> None:
    options = actions.options_of(job)
    with actions.original_of(job) as path, closing(_Progress(job.pk)) as progress:
        report = import_files([path], options, progress=progress, job=job)
    if report.id is None:
        job.finish(Estado.RECHAZADA if report.errors else Estado.COMPROBADA, report)


def _give_up(job: Importacion, *causes: str) -> None:
    row = Importacion.objects.filter(pk=job.pk)
    row.filter(estado=Estado.POR_DESHACER).update(estado=Estado.CARGADA, impedimentos=causes)
    report = Report(errors=[Problem(job.ficheros, None, None, "interrumpida", cause) for cause in causes])
    row.filter(estado__in=BUSY).update(estado=Estado.RECHAZADA, informe=asdict(report))


class _Progress:
    """On a connection of its own: nobody sees what the import's transaction writes until it ends."""

    def __init__(self, pk: int) -> None:
        self._pk, self._last = pk, 0.0
        self._connection = connections.create_connection(connection.alias)

    def __call__(self, done: int, total: int) -> None:
        if time.monotonic() - self._last >= _SECONDS_BETWEEN_UPDATES:
            self._last = time.monotonic()
            statement = "UPDATE intercambio_importacion SET hechas = %s, total = %s WHERE id = %s"
            self._connection.cursor().execute(statement, [done, total, self._pk])

    def close(self) -> None:
        self._connection.close()
