"""`/healthz`: 503 if the archive cannot take a write, and warnings for what fails while it still can."""

from django.conf import settings
from django.db import DatabaseError, InterfaceError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.utils.translation import gettext_lazy as _
from django.views.decorators.cache import never_cache
from django_stubs_ext import StrOrPromise

from carnaval import home, worker
from carnaval.core.db.sql import ask
from carnaval.core.hooks import NamedHook
from carnaval.postgres import replica

_FULL_MEGABYTES, _LOW_MEGABYTES = 20, 500

# Each is true when something is wrong.
WARNINGS: NamedHook[object] = NamedHook()
WARNINGS.add("disk almost full", lambda: _free_megabytes() < _LOW_MEGABYTES)
WARNINGS.add("replica unavailable", replica.is_down)
WARNINGS.add("job failing", worker.is_failing)

_FOR_ARCHIVISTS = {
    "disk almost full": _("Queda poco sitio en el disco. Libere espacio antes de que se llene."),
    "no worker": _(
        "Los trabajos están parados: no avanzan las importaciones, las miniaturas ni las copias de seguridad. "
        "Si no vuelven en un minuto, cierre Carnaval y ábralo de nuevo."
    ),
    "job failing": _("Un trabajo falla una y otra vez. El detalle está donde se ejecuta Carnaval."),
    "files waiting": _("Hay ficheros o páginas que no se han podido preparar. Se volverá a intentar."),
    "backup failed": _("La última copia de seguridad ha fallado."),
    "backup overdue": _("Las copias de seguridad automáticas llevan demasiado tiempo sin hacerse."),
}


def alerts() -> list[StrOrPromise]:
    """The warnings that whoever works in the archive should know of."""
    return [_FOR_ARCHIVISTS[name] for name, is_wrong in WARNINGS.items() if name in _FOR_ARCHIVISTS and is_wrong()]


@never_cache
def view(request: HttpRequest) -> HttpResponse:
    try:
        if _free_megabytes() < _FULL_MEGABYTES:
            return unfit("disk full")
        if ask("SELECT current_setting('transaction_read_only')::boolean"):
            return unfit("database read-only")
        # Triggers go while a migration runs, and stay away if it fails.
        if not ask("SELECT to_regproc('carnaval_rules_broken') IS NOT NULL"):
            return unfit("database not prepared")
        warnings = [name for name, is_wrong in WARNINGS.run().items() if is_wrong]
    except (DatabaseError, InterfaceError, home.SetupError):
        return unfit("database unavailable")
    return JsonResponse({"status": "ok", **({"warnings": warnings} if warnings else {})})


def _free_megabytes() -> int:
    folders = (settings.CARNAVAL_HOME, *settings.CARNAVAL_HOME.parents)
    return home.free_megabytes(next(folder for folder in folders if folder.exists()))


def unfit(status: str) -> HttpResponse:
    return JsonResponse({"status": status}, status=503)
