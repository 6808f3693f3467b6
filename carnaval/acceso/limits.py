"""Rate limits by address. The counts are in PostgreSQL, so every worker and server shares them.

A process counts a visitor's requests ahead, a hundredth of the limit at a time. So none gets more than the limit.
"""

import ipaddress
import math
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache

from django.conf import settings
from django.db import DatabaseError, connection
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _
from rest_framework.exceptions import AuthenticationFailed

from carnaval.acceso.authentication import BearerAuthentication
from carnaval.core.responses import path_of, refusal_response
from carnaval.core.text import is_id
from carnaval.outages import DISK_FULL, outage_behind

_COUNT = """
    INSERT INTO carnaval_rate AS r VALUES (%s, %s, clock_timestamp() + '1 minute') ON CONFLICT (key) DO UPDATE SET
        hits = CASE WHEN r.until <= clock_timestamp() THEN 0 ELSE r.hits END + excluded.hits,
        until = CASE WHEN r.until <= clock_timestamp() THEN excluded.until ELSE r.until END
    RETURNING hits, extract(epoch FROM until - clock_timestamp())"""
_SWEEP = """
    DELETE FROM carnaval_rate WHERE key IN (
        SELECT key FROM carnaval_rate WHERE until <= clock_timestamp() FOR UPDATE SKIP LOCKED)"""

_BATCHES_IN_A_LIMIT = 100
_MAX_ADDRESSES = 10_000

_View = Callable[[HttpRequest], HttpResponse]


def limit_rates(get_response: _View) -> _View:
    def middleware(request: HttpRequest) -> HttpResponse:
        if request.method == "POST" and request.path == path_of("admin:login"):
            return _limit_login(request, get_response)
        length = str(request.META.get("CONTENT_LENGTH", ""))
        if is_id(length) and int(length) > settings.DATA_UPLOAD_MAX_MEMORY_SIZE and not is_known(request):
            # Before it is read: checking a form's CSRF token would write all of it to disk.
            return refusal_response(request, 401, "not_authenticated", _("Identifíquese para subir un fichero."))
        is_counted = settings.CARNAVAL_ANONYMOUS_PER_MINUTE and request.path != path_of("health")
        if is_counted and not is_known(request) and (wait := seconds_for_visitor(request)):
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


def seconds_for_visitor(request: HttpRequest) -> int:
    """Counts the request. 0 if it is within the limit."""
    if not (limit := settings.CARNAVAL_ANONYMOUS_PER_MINUTE):
        return 0
    key = f"anonymous {_address(request)}"
    try:
        # A transaction could take back what was counted ahead.
        if limit < 2 * _BATCHES_IN_A_LIMIT or connection.in_atomic_block:
            return _seconds_to_wait(key, limit)
        return _allowance(key, limit).spend()
    except DatabaseError as error:
        # A full disk takes no count, but the page can still be read.
        if outage_behind(error) is not DISK_FULL:
            raise
        return 0


class _Allowance:
    """What this process has counted for one address, and not yet used. It lapses with the minute of that count."""

    def __init__(self, key: str, limit: int) -> None:
        self._key, self._limit = key, limit
        self._lock = threading.Lock()
        self._left, self._until, self._is_last = 0, 0.0, False

    def spend(self) -> int:
        with self._lock:
            if (now := time.monotonic()) >= self._until or not (self._left or self._is_last):
                batch = self._limit // _BATCHES_IN_A_LIMIT
                hits, seconds = _count(self._key, batch)
                self._left = max(batch - max(hits - self._limit, 0), 0)
                self._until, self._is_last = now + seconds, hits >= self._limit
            if not self._left:
                return max(math.ceil(self._until - now), 1)
            self._left -= 1
            return 0


_allowance = lru_cache(_MAX_ADDRESSES)(_Allowance)


def _seconds_to_wait(key: str, limit: int) -> int:
    hits, seconds = _count(key, 1)
    return max(math.ceil(seconds), 1) if hits > limit else 0


def _count(key: str, more: int) -> tuple[int, float]:
    """The hits of the key's current minute, and the seconds that are left of it."""
    with connection.cursor() as cursor:
        cursor.execute(_COUNT, [key, more])
        hits, seconds = cursor.fetchone()
        if hits == more:
            cursor.execute(_SWEEP)
    return hits, float(seconds)


def _address(request: HttpRequest) -> str:
    """Each trusted proxy appends the address that it saw. Whatever comes before those, the client made up."""
    hops = [*request.META.get("HTTP_X_FORWARDED_FOR", "").split(","), request.META.get("REMOTE_ADDR", "")]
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
