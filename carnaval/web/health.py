"""`/healthz`: 503 if the archive cannot take a write, and warnings for what fails while it still can."""

from django.conf import settings
from django.db import DatabaseError, InterfaceError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.views.decorators.cache import never_cache

from carnaval import home
from carnaval.core.db.sql import ask
from carnaval.core.hooks import NamedHook
from carnaval.postgres import replica

_FULL_MEGABYTES, _LOW_MEGABYTES = 20, 500

# Each is true when something is wrong.
WARNINGS: NamedHook[object] = NamedHook()
WARNINGS.add("disk almost full", lambda: _free_megabytes() < _LOW_MEGABYTES)
WARNINGS.add("replica unavailable", replica.is_down)


@never_cache
def view(request: HttpRequest) -> HttpResponse:
    try:
        if _free_megabytes() < _FULL_MEGABYTES:
            return _unfit("disk full")
        if ask("SELECT current_setting('transaction_read_only')::boolean"):
            return _unfit("database read-only")
        # Triggers go while a migration runs, and stay away if it fails.
        if not ask("SELECT to_regproc('carnaval_rules_broken') IS NOT NULL"):
            return _unfit("database not prepared")
        warnings = [name for name, is_wrong in WARNINGS.run().items() if is_wrong]
    except (DatabaseError, InterfaceError, home.SetupError):
        return _unfit("database unavailable")
    return JsonResponse({"status": "ok", **({"warnings": warnings} if warnings else {})})


def _free_megabytes() -> int:
    folders = (settings.CARNAVAL_HOME, *settings.CARNAVAL_HOME.parents)
    return home.free_megabytes(next(folder for folder in folders if folder.exists()))


def _unfit(status: str) -> HttpResponse:
    return JsonResponse({"status": status}, status=503)
