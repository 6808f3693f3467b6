import re
from collections.abc import Callable

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _

from carnaval.core.responses import refusal_response
from carnaval.core.text import is_id

_View = Callable[[HttpRequest], HttpResponse]


def refuse_unreadable(get_response: _View) -> _View:
    """No view gets a body over the limit, or an address with a NUL, which PostgreSQL cannot even be asked about."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if "\0" in request.path or "%00" in request.META.get("QUERY_STRING", ""):
            detail = _("La dirección contiene un carácter nulo (%00). Quítelo.")
            return refusal_response(request, 400, "null_characters_not_allowed", detail)
        length, limit = str(request.META.get("CONTENT_LENGTH", "")), settings.DATA_UPLOAD_MAX_MEMORY_SIZE
        for paths, setting in settings.UPLOAD_PATHS.items():
            limit = getattr(settings, setting) if re.fullmatch(paths, request.path) else limit
        if is_id(length) and int(length) > limit:
            detail = _("La petición pasa de %d MB. Divídala en varias.") % (limit // 2**20)
            return refusal_response(request, 413, "too_large", detail)
        return get_response(request)

    return middleware
