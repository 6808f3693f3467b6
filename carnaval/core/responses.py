from functools import cache

from django.conf import settings
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.urls import reverse
from rest_framework.request import Request


def refusal_response(request: HttpRequest, status: int, code: str, detail: str) -> HttpResponse:
    """For a request that no view will see: the API's error, or plain text."""
    if request.path.startswith("/api/"):
        error = {"code": code, "detail": detail, "attr": None}
        return JsonResponse(
            {"type": "client_error" if status < 500 else "server_error", "errors": [error]}, status=status
        )
    return HttpResponse(detail, status=status, content_type="text/plain; charset=utf-8")


@cache
def path_of(route: str) -> str:
    """Of one with no parameters, for middleware to compare every request's with."""
    return reverse(route)


def site_of(request: HttpRequest | Request) -> str:
    return str(settings.CARNAVAL_URL or request.build_absolute_uri("/").rstrip("/"))
