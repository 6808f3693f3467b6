"""Rate limits by address. The counts are in PostgreSQL, so every worker and server shares them."""

import ipaddress
import math
from collections.abc import Callable
from contextlib import suppress

from django.conf import settings
from django.db import DatabaseError, connection
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.translation import gettext as _
from rest_framework.exceptions import AuthenticationFailed

from carnaval.acceso.authentication import BearerAuthentication
from carnaval.core.responses import refusal_response
from carnaval.core.text import is_id
from carnaval.outages import DISK_FULL, outage_behind

_COUNT = """
    INSERT INTO carnaval_rate AS r VALUES (%s, 1, clock_timestamp() + '1 minute') ON CONFLICT (key) DO UPDATE SET
        hits = CASE WHEN r.until <= clock_timestamp() THEN 1 ELSE r.hits + 1 END,
        until = CASE WHEN r.until <= clock_timestamp() THEN excluded.until ELSE r.until END
    RETURNING hits, extract(epoch FROM until - clock_timestamp())"""
_SWEEP = """
    DELETE FROM carnaval_rate WHERE key IN (
        SELECT key FROM carnaval_rate WHERE until <= clock_timestamp() FOR UPDATE SKIP LOCKED)"""

_View = Callable[[HttpRequest], HttpResponse]


def limit_rates(get_response: _View) -> _View:
    def middleware(request: HttpRequest) -> HttpResponse:
        if request.method == "POST" and request.path == reverse("admin:login"):
            return _limit_login(request, get_response)
        length = str(request.META.get("CONTENT_LENGTH", ""))
        if is_id(length) and int(length) > settings.DATA_UPLOAD_MAX_MEMORY_SIZE and not is_known(request):
            # Before it is read: checking a form's CSRF token would write all of it to disk.
            return refusal_response(request, 401, "not_authenticated", _("Identifíquese para subir un fichero."))
        limit = settings.CARNAVAL_ANONYMOUS_PER_MINUTE
        is_counted = limit and request.path != reverse("health") and not is_known(request)
        if is_counted and (wait := _seconds_for_visitor(request, limit)):
            return _too_many(request, _("Demasiadas peticiones. Espere %d segundos, o use un token."), wait)
        return get_response(request)

    return middleware


def _limit_login(request: HttpRequest, get_response: _View) -> HttpResponse:
    # Counted beforehand, so that guesses sent all at once cannot outrun the count.
    key, limit = f"login {_address(request)}", settings.CARNAVAL_LOGINS_PER_MINUTE
    if limit and (wait := _seconds_to_wait(key, limit)):
        return _too_many(request, _("Demasiados intentos fallidos de entrar. Espere %d segundos."), wait)
    response = get_response(request)
    if response.status_code == 302:
        connection.cursor().execute("UPDATE carnaval_rate SET hits = hits - 1 WHERE key = %s", [key])
    return response


def is_known(request: HttpRequest) -> bool:
    with suppress(AuthenticationFailed):
        return bool(BearerAuthentication().authenticate(request) or request.user.is_authenticated)
    return False


def _seconds_for_visitor(request: HttpRequest, limit: int) -> int:
    try:
        return _seconds_to_wait(f"anonymous {_address(request)}", limit)
    except DatabaseError as error:
        # A full disk takes no count, but the page can still be read.
        if outage_behind(error) is not DISK_FULL:
            raise
        return 0


def _seconds_to_wait(key: str, limit: int) -> int:
    with connection.cursor() as cursor:
        cursor.execute(_COUNT, [key])
        hits, seconds = cursor.fetchone()
        if hits == 1:
            cursor.execute(_SWEEP)
    return max(math.ceil(seconds), 1) if hits > limit else 0


def _address(request: HttpRequest) -> str:
    """Each trusted proxy appends the address that it saw. Whatever comes before those, the client made up."""
    hops = [*request.headers.get("X-Forwarded-For", "").split(","), request.META.get("REMOTE_ADDR", "")]
    try:
        address = ipaddress.ip_address(hops[-1 - min(settings.CARNAVAL_PROXIES, len(hops) - 1)].strip())
    except ValueError:
        return str(hops[-1])
    if isinstance(address, ipaddress.IPv6Address):
        # One household has a whole /64.
        return str(address.ipv4_mapped or ipaddress.ip_network((int(address), 64), strict=False))
    return str(address)


def _too_many(request: HttpRequest, message: str, wait: int) -> HttpResponse:
    response = refusal_response(request, 429, "throttled", message % wait)
    response["Retry-After"] = str(wait)
    return response
