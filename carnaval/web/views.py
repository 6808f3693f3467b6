import sys
from collections.abc import Callable
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.template.loader import render_to_string
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.settings import APISettings

from carnaval.core.responses import refusal_response
from carnaval.outages import BUSY, Outage, outage_behind


class FormatNegotiation(DefaultContentNegotiation):
    """Lets the schema take `?format=json`, which the rest of the API would call an unknown parameter."""

    settings: Any = APISettings({"URL_FORMAT_OVERRIDE": "format"})


def _error_view(status: int, code: str, title: StrOrPromise, detail: StrOrPromise) -> Callable[..., HttpResponse]:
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
_program_error = _error_view(
    500, "error", _("Error del programa"), _("No se ha podido completar. El detalle está donde se ejecuta Carnaval.")
)


def server_error(request: HttpRequest) -> HttpResponse:
    outage = outage_behind(sys.exception())
    return outage_response(request, outage) if outage else _program_error(request)


def outage_response(request: HttpRequest, outage: Outage) -> HttpResponse:
    response = _error_view(outage.status, outage.code, _("Archivo no disponible"), outage.message)(request)
    if outage is BUSY:
        response["Retry-After"] = "5"
    return response
