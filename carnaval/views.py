from typing import Any

from django.conf import settings
from django.contrib.auth.views import redirect_to_login
from django.db import DatabaseError, connection
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.views.decorators.cache import never_cache
from rest_framework.exceptions import NotFound
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.request import Request
from rest_framework.settings import APISettings
from rest_framework.views import APIView

from carnaval.home import SetupError


def welcome(request: HttpRequest) -> HttpResponse:
    if not settings.CARNAVAL_PUBLIC and not request.user.is_authenticated:
        return redirect_to_login(request.path)
    return render(request, "welcome.html", {"is_demo": settings.CARNAVAL_DEMO})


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


class NoSuchRoute(APIView):
    schema = None

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        raise NotFound
