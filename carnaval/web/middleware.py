import re
from collections.abc import Callable

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _
from rest_framework.permissions import SAFE_METHODS

from carnaval.core.responses import refusal_response
from carnaval.core.text import is_id

_View = Callable[[HttpRequest], HttpResponse]


def refuse_unreadable(get_response: _View) -> _View:
    """No view gets a body over the limit, or an address with a NUL, which PostgreSQL cannot even be asked about."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if "\0" in request.path or "%00" in request.META.get("QUERY_STRING", ""):
            detail = _("La dirección contiene un carácter nulo (%00). Quítelo.")
            return refusal_response(request, 400, "null_characters_not_allowed", detail)
        if "HTTP_TRANSFER_ENCODING" in request.META and not request.META.get("CONTENT_LENGTH"):
            # Django would read it as empty, and a PATCH would seem to succeed.
            detail = _("Falta la cabecera Content-Length: no se admite un cuerpo enviado por trozos.")
            return refusal_response(request, 411, "length_required", detail)
        if request.path.startswith("/api/") and request.method not in SAFE_METHODS and request.path[-1] != "/":
            # After a 301 many clients would repeat it as a GET, and seem to succeed.
            return HttpResponse(status=308, headers={"Location": request.get_full_path(force_append_slash=True)})
        length = str(request.META.get("CONTENT_LENGTH", ""))
        if is_id(length) and int(length) > (limit := _max_bytes(request.path)):
            detail = _("La petición pasa de %d MB. Divídala en varias.") % (limit // 2**20)
            return refusal_response(request, 413, "too_large", detail)
        return get_response(request)

    return middleware


def _max_bytes(path: str) -> int:
    names = (setting for paths, setting in settings.UPLOAD_PATHS.items() if re.fullmatch(paths, path))
    return int(getattr(settings, next(names, "DATA_UPLOAD_MAX_MEMORY_SIZE")))
