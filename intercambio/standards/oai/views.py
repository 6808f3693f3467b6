from django.conf import settings
from django.http import HttpRequest, HttpResponse, QueryDict
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_http_methods

from carnaval.acceso.limits import is_known
from carnaval.core.db.sql import one_snapshot
from carnaval.core.responses import refusal_response, site_of
from intercambio.standards.dublin_core import envelope
from intercambio.standards.oai import ledger
from intercambio.standards.oai.requests import OaiError, arguments_of
from intercambio.standards.oai.verbs import VERBS
from intercambio.standards.writing.markup import element
from intercambio.standards.writing.scope import Scope


@csrf_exempt
@never_cache
@require_http_methods(["GET", "HEAD", "POST"])
def oai(request: HttpRequest) -> HttpResponse:
    """Whoever asks, it gives only what is public."""
    if not (settings.CARNAVAL_PUBLIC or is_known(request)):
        response = refusal_response(request, 401, "not_authenticated", _("Este archivo no es público. Use un token."))
        response["WWW-Authenticate"] = "Bearer"
        return response
    scope, now = Scope(site=site_of(request)), ledger.settled_time()
    arguments: dict[str, str] = {}
    try:
        arguments = arguments_of(_query(request))
        with one_snapshot():
            answer = element(arguments["verb"], *VERBS[arguments["verb"]](arguments, scope))
    except OaiError as error:
        answer = element("error", error.detail, code=error.code)
    text = f"{envelope(now, f'{scope.site}/oai', arguments)}{answer}</OAI-PMH>\n"
    return HttpResponse(text, content_type="text/xml; charset=utf-8")


def _query(request: HttpRequest) -> QueryDict:
    if request.method != "POST":
        return request.GET
    # Django refuses a form that declares ISO-8859-1, as some harvesters' do.
    return request.POST if request.content_type == "multipart/form-data" else QueryDict(request.body)
