"""Makes web copies, and reads pages, in the background. A failure is noted, and the next job is taken.

Only a file's own fault is final. Anything else is tried again each hour, and each day if it keeps failing.
"""

import json
import logging
import re
import shutil
import time
from contextlib import suppress

from django.db import InterfaceError, OperationalError, transaction
from django.utils.translation import gettext as _

from carnaval.core import children
from carnaval.core.children import Ending, Outcome
from carnaval.core.db.queues import claimed, every
from carnaval.core.files import delete, temporary_folder
from carnaval.core.rules import Watch
from carnaval.core.rules.triggers import Follower, queued
from carnaval.core.text import with_lf
from carnaval.home import SetupError
from medios import formats, store
from medios.choices import Estado, Origen
from medios.models import Contenido, Fichero, Pagina
from medios.processing import ocr
from medios.store import copies

_MAX_ATTEMPTS = 3
_MAX_SECONDS = _HOUR = 3600
_DAY = 24 * _HOUR


def follower() -> Follower:
    """Queues each new file as it is committed, by whatever route it came."""
    watch = Watch("medios_fichero")
    script = f"""
        CREATE FUNCTION carnaval_media_queue(_all boolean) RETURNS void
        LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
        BEGIN
            IF _all THEN
                INSERT INTO medios_contenido (sha256) SELECT sha256 FROM medios_fichero ON CONFLICT DO NOTHING;
            ELSE
                INSERT INTO medios_contenido (sha256) SELECT sha256 FROM medios_fichero f
                WHERE id = ANY(ARRAY({queued(watch)}))
                    -- A conflict would await a job that has written the row, and is itself awaiting the turn.
                    AND NOT EXISTS (SELECT FROM medios_contenido c WHERE c.sha256 = f.sha256)
                ORDER BY id ON CONFLICT DO NOTHING;
            END IF;
        END $$;"""
    return Follower(script, [watch], "NULL", "carnaval_media_queue(false)", "carnaval_media_queue(true)")


def run_next() -> bool:
    """Whether there was anything to do. Copies come before OCR, which is much slower."""
    _retry_the_stubborn()
    with claimed(Contenido.objects.filter(estado=Estado.PENDIENTE)) as content:
        if content:
            _prepare(content)
            return True
    unread = Pagina.objects.filter(origen=Origen.PENDIENTE)
    if unread.exists() and ocr.is_available():
        with claimed(unread) as page:
            if page:
                _read(page)
                return True
    return False


def has_failures() -> bool:
    """Whether any file or page is waiting to be tried again."""
    kept = Fichero.objects.values("sha256")
    waiting = Contenido.objects.filter(estado=Estado.AUSENTE), Pagina.objects.filter(origen=Origen.FALLIDO)
    return any(rows.filter(sha256__in=kept).exists() for rows in waiting)


@every(seconds=_HOUR)
def tidy_up() -> None:
    """The store may be back, and a crash may have left an upload behind."""
    Contenido.objects.filter(estado=Estado.AUSENTE, intentos__lt=_MAX_ATTEMPTS).update(estado=Estado.PENDIENTE)
    Pagina.objects.filter(origen=Origen.FALLIDO, intentos__lt=_MAX_ATTEMPTS).update(origen=Origen.PENDIENTE)
    with suppress(OSError):
        for path in store.scratch_folder().iterdir():
            # One that is in use stays until the next time.
            with suppress(OSError):
                if path.stat().st_mtime < time.time() - _DAY:
                    shutil.rmtree(path) if path.is_dir() else delete(path)


@every(seconds=_DAY)
def _retry_the_stubborn() -> None:
    """Once each. It runs before any job, so a file that brings the worker down is set aside after it, and stays so."""
    files = Contenido.objects.filter(estado=Estado.AUSENTE, intentos__gte=_MAX_ATTEMPTS)
    files.update(estado=Estado.PENDIENTE, intentos=_MAX_ATTEMPTS - 1)
    Pagina.objects.filter(origen=Origen.FALLIDO, intentos__gte=_MAX_ATTEMPTS).update(origen=Origen.PENDIENTE)
    # Before attempts were counted, a failed OCR was stored as a page with no text.
    Pagina.objects.filter(origen=Origen.OCR, texto="", intentos=0).update(origen=Origen.PENDIENTE)


def _prepare(content: Contenido) -> None:
    row = Contenido.objects.filter(pk=content.pk)
    file = Fichero.objects.filter(sha256=content.sha256).first()
    if file is None:
        row.delete()
        return
    if content.intentos >= _MAX_ATTEMPTS:
        row.update(estado=Estado.AUSENTE, detalle=_for_now(_("se ha interrumpido varias veces al abrirlo")))
        return
    # Counted beforehand, in case this one brings the worker down.
    row.update(intentos=content.intentos + 1)
    try:
        pages, state, cause = _examine(file)
        with transaction.atomic():
            Pagina.objects.bulk_create(pages, ignore_conflicts=True)
            row.update(
                estado=state, detalle=_storable(cause), paginas=Pagina.objects.filter(sha256=file.sha256).count()
            )
    except (OperationalError, InterfaceError, SetupError):
        raise
    except OSError as error:
        # The store's or the disk's fault, so it does not count against the file.
        row.update(estado=Estado.AUSENTE, detalle=_for_now(_cause_of(error)), intentos=content.intentos)
    except Exception as error:
        row.update(estado=Estado.AUSENTE, detalle=_for_now(_cause_of(error)))


def _examine(file: Fichero) -> tuple[list[Pagina], Estado, str]:
    if file.tipo_mime in (formats.PDF, *formats.IMAGES):
        return _render(file)
    if file.tipo_mime in formats.TIMED and not file.duracion:
        return [], Estado.DANIADO, _("no se puede leer su duración")
    return [], Estado.LISTO, ""


def _render(file: Fichero) -> tuple[list[Pagina], Estado, str]:
    """The pages before a fault are kept."""
    with temporary_folder(store.scratch_folder()) as folder:
        kept = store.store()
        source = kept.as_path(store.original(file.sha256), folder)
        command = children.python("-m", "medios.processing.rendering", source, file.tipo_mime, folder)
        outcome = children.run(command, seconds=_MAX_SECONDS, memory=formats.MAX_MEMORY)
        if outcome.ending != Ending.DONE and store.digest(store.blocks_of(source)) != file.sha256:
            raise OSError(_("el original que hay en el almacén está alterado"))
        pages = []
        for number, line in enumerate(outcome.output.split(b"\n")[:-1], start=1):
            width, height, text = json.loads(line)
            for is_thumbnail, name in ((False, f"{number}.jpg"), (True, f"{number}-mini.jpg")):
                copies.seal(folder / name)
                kept.put(store.copy(file.sha256, number, is_thumbnail=is_thumbnail), folder / name)
            text = _storable(text)
            origin = Origen.PDF if text else Origen.PENDIENTE
            pages.append(Pagina(sha256=file.sha256, numero=number, ancho=width, alto=height, texto=text, origen=origin))
    return pages, *_verdict(outcome)


def _verdict(outcome: Outcome) -> tuple[Estado, str]:
    if outcome.ending == Ending.DONE:
        return Estado.LISTO, ""
    if outcome.ending == Ending.TOO_SLOW:
        return Estado.DANIADO, _("tarda más de una hora en abrirse")
    if outcome.ending == Ending.TOO_BIG:
        return Estado.DANIADO, _("necesita más de %d GB de memoria para abrirse") % (formats.MAX_MEMORY // 2**30)
    if outcome.status == children.DAMAGED_STATUS:
        return Estado.DANIADO, outcome.cause
    return Estado.AUSENTE, _for_now(_("el programa que lo abre no ha podido terminar (%s)") % outcome.cause)


def _read(page: Pagina) -> None:
    row = Pagina.objects.filter(pk=page.pk)
    try:
        with temporary_folder(store.scratch_folder()) as folder:
            text = ocr.read(store.store().as_path(store.copy(page.sha256, page.numero), folder))
        row.update(texto=_storable(text), origen=Origen.OCR, detalle="", intentos=page.intentos + 1)
    except (OperationalError, InterfaceError, SetupError):
        raise
    except Exception as error:
        row.update(origen=Origen.FALLIDO, detalle=_cause_of(error), intentos=page.intentos + 1)


def _cause_of(error: Exception) -> str:
    if isinstance(error, FileNotFoundError):
        return _("falta en el almacén; ejecute «carnaval verify»")
    if isinstance(error, OSError):
        return _storable(store.cause_of(error))
    logging.getLogger(__name__).error("Copias web y OCR", exc_info=error)
    return _("error del programa, con su detalle donde se ejecuta Carnaval")


def _for_now(cause: str) -> str:
    return _("%s. Se volverá a intentar.") % cause


def _storable(text: str) -> str:
    return re.sub("[\0-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]", "", with_lf(text)).strip()
