"""Answers visitors from memory, for as long as the database is as it was. See docs/architecture.md."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Self

from django.conf import settings
from django.core.exceptions import MiddlewareNotUsed
from django.db import DatabaseError, InterfaceError
from django.http import HttpRequest, HttpResponse
from django.utils import translation

from carnaval.acceso import limits
from carnaval.core.cache.store import Store
from carnaval.core.cache.token import SharedReader, is_unchanged
from carnaval.home import SetupError
from carnaval.postgres import replica
from carnaval.web.sending import takes_gzip

MAX_BYTES = 64 * 2**20
# What Python needs for an entry, beyond its texts.
_OVERHEAD = 3000
# A request with one of these is left to the middleware or the view that reads it.
_UNUSUAL = ("CONTENT_LENGTH", "HTTP_TRANSFER_ENCODING", "HTTP_RANGE")
_OUTAGES = (DatabaseError, InterfaceError, SetupError)


@dataclass(frozen=True, slots=True)
class _Answer:
    body: bytes
    headers: dict[str, str]

    @classmethod
    def of(cls, response: HttpResponse) -> Self | None:
        is_forbidden = response.cookies or "no-store" in response.get("Cache-Control", "")
        if response.status_code != 200 or response.streaming or is_forbidden:
            return None
        return cls(response.content, dict(response.items()))

    def size(self, key: tuple[str, ...]) -> int:
        # A text that is not Latin may take four bytes for each character.
        return _OVERHEAD + len(self.body) + 4 * sum(map(len, key)) + sum(map(len, self.headers.values()))

    def response(self) -> HttpResponse:
        return HttpResponse(self.body, headers=self.headers)


class PublicCache:
    """Each process has its own, so the release and the settings are no part of a key."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        if not settings.CARNAVAL_CACHE:
            raise MiddlewareNotUsed
        self._get_response = get_response
        self._reader = SharedReader()
        self._store = Store[_Answer](MAX_BYTES)

    def __call__(self, request: HttpRequest) -> HttpResponse:
        is_usual = replica.is_public_read(request) and not any(map(request.META.get, _UNUSUAL))
        if not (is_usual and settings.CARNAVAL_PUBLIC and (token := self._token())):
            return self._get_response(request)
        if answer := self._store.get(token, key := _key(request)):
            return self._repeat(request, answer)
        with self._store.making(token, key) as answer:
            if answer:
                return self._repeat(request, answer)
            replica.require_token(request, token)
            response = self._get_response(request)
            # After a commit in between, it may be of either state, or of both.
            if request.method == "GET" and (answer := _Answer.of(response)) and _is_unchanged(token):
                self._store.put(token, key, answer, answer.size(key))
            return response

    def _token(self) -> str | None:
        # The usual path will meet the same failure, and explain it.
        with suppress(*_OUTAGES):
            return self._reader.read()
        return None

    def _repeat(self, request: HttpRequest, answer: _Answer) -> HttpResponse:
        with suppress(*_OUTAGES):
            if not limits.seconds_for_visitor(request):
                return answer.response()
        return self._get_response(request)


def _is_unchanged(token: str) -> bool:
    with suppress(*_OUTAGES):
        return is_unchanged(token)
    return False


def _key(request: HttpRequest) -> tuple[str, ...]:
    """All that an answer reads of a visitor's request. The headers of CORS are added outside."""
    meta = request.META
    return (
        request.scheme or "",
        meta["HTTP_HOST"] if "HTTP_HOST" in meta else f"{meta['SERVER_NAME']} {meta['SERVER_PORT']}",
        request.path,
        meta.get("QUERY_STRING", ""),
        translation.get_language_from_request(request),
        # Only the API negotiates, and each browser has an Accept of its own.
        meta.get("HTTP_ACCEPT", "") if request.path.startswith("/api/") else "",
        "gzip" if takes_gzip(request) else "",
    )
