from collections.abc import Callable

from django.http import HttpRequest, HttpResponse, HttpResponseBadRequest, JsonResponse
from django.utils.translation import gettext as _

_View = Callable[[HttpRequest], HttpResponse]


def refuse_nul(get_response: _View) -> _View:
    """PostgreSQL cannot even be asked about text with a NUL, so no view gets an address with one."""

    def middleware(request: HttpRequest) -> HttpResponse:
        if "\0" not in request.path and "%00" not in request.META.get("QUERY_STRING", ""):
            return get_response(request)
        detail = _("La dirección contiene un carácter nulo (%00). Quítelo.")
        if request.path.startswith("/api/"):
            error = {"code": "null_characters_not_allowed", "detail": detail, "attr": None}
            return JsonResponse({"type": "client_error", "errors": [error]}, status=400)
        return HttpResponseBadRequest(detail, content_type="text/plain; charset=utf-8")

    return middleware
