"""Makes web copies, and reads pages, in the background. A file's fault is noted on it, and the next one is taken."""

import json
import re
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

from django.db import transaction
from django.utils.translation import gettext as _

from carnaval.core.db.queues import claimed, every
from carnaval.core.rules import Watch
from carnaval.core.rules.triggers import Follower, queued
from carnaval.core.text import with_lf
from medios import formats, store
from medios.choices import Estado, Origen
from medios.models import Contenido, Fichero, Pagina
from medios.processing import ocr

_MAX_ATTEMPTS = 3
_MAX_SECONDS = 3600
_DAY = 24 * 3600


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
    with claimed(Contenido.objects.filter(estado=Estado.PENDIENTE)) as content:
        if content:
            _prepare(content)
            return True
    if ocr.is_available():
        with claimed(Pagina.objects.filter(origen=Origen.PENDIENTE)) as page:
            return page is not None and _read(page)
    return False


@every(seconds=3600)
def tidy_up() -> None:
    """The store may be back, and a crash may have left an upload behind."""
    Contenido.objects.filter(estado=Estado.AUSENTE).update(estado=Estado.PENDIENTE, intentos=0)
    with suppress(OSError):
        for path in store.scratch_folder().iterdir():
            if path.stat().st_mtime < time.time() - _DAY:
                shutil.rmtree(path) if path.is_dir() else path.unlink()


def _prepare(content: Contenido) -> None:
    row = Contenido.objects.filter(pk=content.pk)
    file = Fichero.objects.filter(sha256=content.sha256).first()
    if file is None:
        row.delete()
        return
    # Counted beforehand, in case this one brings the worker down.
    row.update(intentos=content.intentos + 1)
    pages: list[Pagina] = []
    try:
        if content.intentos >= _MAX_ATTEMPTS:
            fault = _("se ha interrumpido varias veces al abrirlo")
        elif file.tipo_mime in (formats.PDF, *formats.IMAGES):
            pages, fault = _render(file)
        else:
            fault = _("no se puede leer su duración") if file.tipo_mime in formats.TIMED and not file.duracion else ""
    except OSError as error:
        row.update(estado=Estado.AUSENTE, detalle=store.cause_of(error))
        return
    with transaction.atomic():
        Pagina.objects.bulk_create(pages, ignore_conflicts=True)
        row.update(estado=Estado.DANIADO if fault else Estado.LISTO, detalle=fault, paginas=len(pages))


def _render(file: Fichero) -> tuple[list[Pagina], str]:
    """The pages before a fault are kept."""
    with tempfile.TemporaryDirectory(dir=store.scratch_folder()) as name:
        folder, kept = Path(name), store.store()
        source = kept.as_path(store.original(file.sha256), folder)
        command = [sys.executable, "-P", "-m", "medios.processing.rendering", str(source), file.tipo_mime, name]
        try:
            done = subprocess.run(command, capture_output=True, timeout=_MAX_SECONDS)
        except subprocess.TimeoutExpired:
            return [], _("tarda más de una hora en abrirse")
        pages = []
        for number, line in enumerate(done.stdout.split(b"\n")[:-1], start=1):
            width, height, text = json.loads(line)
            kept.put(store.copy(file.sha256, number), folder / f"{number}.jpg")
            kept.put(store.copy(file.sha256, number, is_thumbnail=True), folder / f"{number}-mini.jpg")
            text = _storable(text)
            origin = Origen.PDF if text else Origen.PENDIENTE
            pages.append(Pagina(sha256=file.sha256, numero=number, ancho=width, alto=height, texto=text, origen=origin))
    said = done.stderr.decode(errors="replace").strip().rpartition("\n")[2].replace(str(source), file.nombre)
    return pages, (_storable(said)[:300] or _("el programa que lo abre ha fallado")) if done.returncode else ""


def _read(page: Pagina) -> bool:
    with tempfile.TemporaryDirectory(dir=store.scratch_folder()) as name:
        try:
            text = ocr.read(store.store().as_path(store.copy(page.sha256, page.numero), Path(name)))
        except FileNotFoundError:
            text = ""
        except OSError:
            return False
    Pagina.objects.filter(pk=page.pk).update(texto=_storable(text), origen=Origen.OCR)
    return True


def _storable(text: str) -> str:
    return re.sub("[\0-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]", "", with_lf(text)).strip()
