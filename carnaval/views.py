from typing import Any

from django.db import DatabaseError, connection
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.utils.translation import gettext_lazy as _
from django.views.decorators.cache import never_cache
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.settings import APISettings

from carnaval.core.responses import refusal_response
from carnaval.home import SetupError


@never_cache
def health(request: HttpRequest) -> HttpResponse:
    try:
        with connection.cursor() as cursor:
            cursor.execute("SELECT 1")
    except (DatabaseError, SetupError):
        return JsonResponse({"status": "database unavailable"}, status=503)
    return JsonResponse({"status": "ok"})


class FormatNegotiation(DefaultContentNegotiation):
    """Lets the schema take `?format=json`, which the rest of the API would call an unknown parameter."""

    settings: Any = APISettings({"URL_FORMAT_OVERRIDE": "format"})


def _error_view(status: int, code: str, title: Any, detail: Any) -> Any:
    def view(request: HttpRequest, exception: Exception | None = None) -> HttpResponse:
        if request.path.startswith("/api/"):
            return refusal_response(request, status, code, str(detail))
        # Without the request: whatever failed may fail again in a context processor.
        return HttpResponse(render_to_string("error.html", {"title": title, "detail": detail}), status=status)

    return view


bad_request = _error_view(
    400,
    "bad_request",
    _("Petición no válida"),
    _("El filtro no existe, hay demasiados campos, o el nombre del servidor no figura en CARNAVAL_ALLOWED_HOSTS."),
)
forbidden = _error_view(
    403, "permission_denied", _("Sin permiso"), _("Su cuenta no tiene permiso. Pídaselo a quien administre el archivo.")
)
not_found = _error_view(
    404, "not_found", _("No encontrado"), _("Esta dirección no existe, o el registro se ha borrado.")
)
server_error = _error_view(
    500, "error", _("Error del programa"), _("No se ha podido completar. El detalle está donde se ejecuta Carnaval.")
)
