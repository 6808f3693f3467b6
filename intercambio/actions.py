"""An import asked for from the admin or the API: its file is kept, and the worker runs it."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from django.core.files.uploadedfile import UploadedFile
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from carnaval.core.files import portable_name, temporary_folder
from carnaval.core.rules import Refusal, Violation
from carnaval.core.visibility.privacy import PRIVATE_DATA_PERMISSION
from carnaval.core.visibility.requester import Requester
from intercambio.importing.mapping import Mapping
from intercambio.importing.pipeline import Options
from intercambio.models import UNLOADED, Estado, Importacion

PERMISSIONS = ("intercambio.add_importacion", PRIVATE_DATA_PERMISSION)
# The order of a mapping's columns says what each heading is mainly for, and jsonb does not keep it.
_ORDER = "column_order"


def safe_name(upload: UploadedFile) -> str:
    """For a temporary file."""
    return portable_name((upload.name or "").encode(errors="replace")[-150:].decode(errors="ignore")) or "hoja"


def receive(upload: UploadedFile, user: Requester) -> Importacion:
    with transaction.atomic():
        job = Importacion.objects.create(ficheros=safe_name(upload), usuario=str(user))
        job.adjuntos.create(nombre=job.ficheros, contenido=upload.read(), es_original=True)
    return job


def remember(job: Importacion, options: Options, **more: object) -> None:
    own = options.mapping and options.mapping.for_file(job.ficheros)
    stored = {**vars(options), "mapping": options.mapping and options.mapping.as_json()}
    stored[_ORDER] = list(own.columns if own else ())
    rows = Importacion.objects.filter(pk=job.pk, estado__in=UNLOADED)
    if not (job.adjuntos.filter(es_original=True).exists() and rows.update(opciones=stored, **more)):
        raise Refusal(
            [Violation("estado", _("Esta importación ya está en marcha o cargada, o su fichero ha caducado."))]
        )


def prepare(job: Importacion, options: Options) -> None:
    """A check that was run with other options no longer says what would be loaded."""
    before = options_of(job)
    if replace(options, dry_run=before.dry_run, seen=before.seen) != before:
        remember(job, options, estado=Estado.BORRADOR, informe=None)


def enqueue(job: Importacion, options: Options, user: Requester) -> None:
    start = {"hechas": 0, "total": 0, "intentos": 0, "informe": None, "fecha": timezone.now()}
    remember(job, options, estado=Estado.PENDIENTE, usuario=str(user), **start)


def enqueue_undo(job: Importacion, user: Requester, *, seen: str | None = None) -> None:
    rows = Importacion.objects.filter(pk=job.pk, estado=Estado.CARGADA)
    start = {"intentos": 0, "impedimentos": [], "pide_confirmacion": False, "opciones": {**job.opciones, "seen": seen}}
    if not rows.update(estado=Estado.POR_DESHACER, usuario=str(user), **start):
        raise Refusal([Violation("estado", _("Solo se deshace una importación cargada."))])


def options_of(job: Importacion) -> Options:
    stored = dict(job.opciones)
    order = {name: at for at, name in enumerate(stored.pop(_ORDER, ()))}
    mapping = stored.get("mapping") and Mapping.parse(stored["mapping"])
    if own := mapping and mapping.for_file(job.ficheros):
        own.columns = dict(sorted(own.columns.items(), key=lambda pair: order.get(pair[0], 0)))
    return Options(**{**stored, "mapping": mapping})


@contextmanager
def original_of(job: Importacion) -> Iterator[Path]:
    """The uploaded file, under its own name, in a folder that lasts as long as the block."""
    with temporary_folder() as folder:
        path = folder / job.ficheros
        for content in job.adjuntos.filter(es_original=True).values_list("contenido", flat=True):
            path.write_bytes(content)
        yield path
