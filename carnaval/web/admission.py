"""Lets a request in only if it can be served: the data folder is in its place, and a connection is free."""

import time
from collections.abc import Callable
from contextvars import ContextVar

from django.conf import settings
from django.core.exceptions import MiddlewareNotUsed
from django.core.handlers.wsgi import WSGIHandler
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils import translation

from carnaval import home, worker
from carnaval.outages import BUSY, FOLDER_GONE, Busy, Outage
from carnaval.postgres.pool import Pool
from carnaval.web import health, views

_View = Callable[[HttpRequest], HttpResponse]

_is_for_server = ContextVar("is_for_server", default=False)


def handler() -> WSGIHandler:
    """For a real server. Any other, such as the test client's, keeps to its caller's connection."""
    token = _is_for_server.set(True)
    try:
        return WSGIHandler()
    finally:
        _is_for_server.reset(token)


def admit(get_response: _View) -> _View:
    if not _is_for_server.get():
        raise MiddlewareNotUsed
    # Working out the routes takes a while, and every thread of a first burst would do it for itself.
    pool, probe = Pool(), reverse("health")
    started = time.monotonic()

    def refusal(request: HttpRequest, outage: Outage, status: str) -> HttpResponse:
        with translation.override(translation.get_language_from_request(request)):
            response = health.unfit(status) if request.path == probe else views.outage_response(request, outage)
        # Django would log each one, and a flood of them would only add to the load.
        vars(response)["_has_been_logged"] = True
        return response

    def middleware(request: HttpRequest) -> HttpResponse:
        worker.expect(since=started)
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
