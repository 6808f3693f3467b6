"""Which language a request is answered in: the account's, else the cookie's, else the browser's, else Spanish."""

from collections.abc import Callable
from contextlib import suppress

from django.conf import settings
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.utils import translation
from django.utils.cache import patch_vary_headers
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.http import require_http_methods
from rest_framework.exceptions import AuthenticationFailed

from carnaval.acceso.authentication import BearerAuthentication
from carnaval.acceso.models import Preferencia
from carnaval.core.db.prepared import prepared
from carnaval.core.responses import path_of
from carnaval.core.visibility.requester import Requester

_View = Callable[[HttpRequest], HttpResponse]


def language_of(**user: Requester | str) -> str | None:
    """The one that this user chose, if it is still offered."""
    return (
        Preferencia.objects.filter(idioma__in=dict(settings.LANGUAGES), **user).values_list("idioma", flat=True).first()
    )


def choose_language(get_response: _View) -> _View:
    def middleware(request: HttpRequest) -> HttpResponse:
        if request.path == path_of("health"):
            return get_response(request)
        with translation.override(language := _chosen(request)):
            response = get_response(request)
        response.headers.setdefault("Content-Language", language)
        patch_vary_headers(response, ["Accept-Language", "Cookie"])
        return response

    return middleware


def _chosen(request: HttpRequest) -> str:
    user: Requester = request.user
    with suppress(AuthenticationFailed):
        user = (BearerAuthentication().authenticate(request) or [user])[0]
    if user.is_authenticated:
        for (own,) in prepared(lambda pk: Preferencia.objects.filter(usuario=pk).values_list("idioma"), user.pk):
            if own in dict(settings.LANGUAGES):
                return own
    if request.path.startswith(path_of("admin:index")) and settings.LANGUAGE_COOKIE_NAME not in request.COOKIES:
        # Volunteers share laptops, and a browser's language says little of theirs.
        return settings.LANGUAGE_CODE
    return translation.get_language_from_request(request)


@require_http_methods(["GET", "POST"])
def set_language(request: HttpRequest) -> HttpResponse:
    """A visitor's choice is a cookie. An account's takes a POST, and follows its user to any computer."""
    given = request.POST if request.method == "POST" else request.GET
    language, address = given.get("idioma", ""), given.get("volver", "")
    is_ours = address[:1] == "/" and address.isprintable() and url_has_allowed_host_and_scheme(address, None)
    response = HttpResponseRedirect(address if is_ours and len(address) < 2000 else "/")
    if language not in dict(settings.LANGUAGES):
        return response
    if request.method == "POST" and request.user.is_authenticated:
        Preferencia.objects.update_or_create(usuario=request.user, defaults={"idioma": language})
    else:
        response.set_cookie(
            settings.LANGUAGE_COOKIE_NAME, language, max_age=settings.LANGUAGE_COOKIE_AGE, samesite="Lax"
        )
    return response
