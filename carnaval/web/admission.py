"""Lets a request in only if it can be served: the data folder is in its place, and a connection is free."""

from collections.abc import Callable

from django.conf import settings
from django.core.exceptions import MiddlewareNotUsed
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils import translation

from carnaval import home
from carnaval.outages import BUSY, FOLDER_GONE, Busy, Outage
from carnaval.postgres.pool import Pool
from carnaval.web import health, views

_View = Callable[[HttpRequest], HttpResponse]

_is_serving = False


def start_serving() -> None:
    """For a real server. Django's test client must keep to its caller's connection."""
    global _is_serving
    _is_serving = True


def admit(get_response: _View) -> _View:
    if not _is_serving:
        raise MiddlewareNotUsed
    # Working out the routes takes a while, and every thread of a first burst would do it for itself.
    pool, probe = Pool(), reverse("health")

    def refusal(request: HttpRequest, outage: Outage, status: str) -> HttpResponse:
        with translation.override(translation.get_language_from_request(request)):
            response = health.unfit(status) if request.path == probe else views.outage_response(request, outage)
        # Django would log each one, and a flood of them would only add to the load.
        vars(response)["_has_been_logged"] = True
        return response

    def middleware(request: HttpRequest) -> HttpResponse:
        try:
            home.check(settings.CARNAVAL_HOME)
            # No response reads the database as it is sent, so a slow download holds no connection.
            with pool.lent():
                return get_response(request)
        except home.FolderGone:
            return refusal(request, FOLDER_GONE, "data folder missing")
        except Busy:
            return refusal(request, BUSY, "busy")

    return middleware
