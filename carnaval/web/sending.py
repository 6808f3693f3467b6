"""Sends less: text is compressed, and a public page that the reader already has is not sent again."""

import hashlib
import re
import zlib
from collections.abc import Callable, Iterable, Iterator
from typing import cast

from django.conf import settings
from django.http import HttpRequest, HttpResponse, HttpResponseNotModified, StreamingHttpResponse
from django.utils.cache import patch_vary_headers

from carnaval.core.api.http import etags

_View = Callable[[HttpRequest], HttpResponse]

_TEXT = re.compile(r"text/|application/([\w.-]+\+)?(json|xml|yaml|vnd\.oai\.openapi)\b")
_GZIP = re.compile(r"(?:^|,)\s*gzip\s*(?:;\s*q=([0-9.]+)\s*)?(?:,|$)", re.IGNORECASE)
_MIN_BYTES = 500
# A third of the default's time, for a tenth more bytes.
_LEVEL = 3
_GZIP_FORMAT = 31
_ABOUT_THE_BODY = ("Content-Type", "Content-Length", "Content-Encoding")


def takes_gzip(request: HttpRequest) -> bool:
    found = _GZIP.search(request.META.get("HTTP_ACCEPT_ENCODING", ""))
    return bool(found and (found[1] or "1").strip("0."))


def spare_known(get_response: _View) -> _View:
    """Outside the cache, which thus keeps the whole answer whatever the first reader had."""

    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        known = request.META.get("HTTP_IF_NONE_MATCH")
        if not (known and request.method in ("GET", "HEAD") and response.status_code == 200) or response.streaming:
            return response
        if "ETag" not in response or not etags.is_listed(response["ETag"].removeprefix("W/"), known):
            return response
        brief = HttpResponseNotModified(headers={k: v for k, v in response.items() if k not in _ABOUT_THE_BODY})
        brief.cookies = response.cookies
        return brief

    return middleware


def tag_and_compress(get_response: _View) -> _View:
    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        if _is_public_page(request, response) and not _has_csrf_token(request):
            # Of what is shown, and not the cache's token, which would tell of changes to private data.
            response["ETag"] = f'W/"{hashlib.sha256(response.content).hexdigest()[:32]}"'
        if response.status_code == 304:
            patch_vary_headers(response, ["Accept-Encoding"])
        elif _is_plain_text(response) and not _may_hold_a_secret(request):
            patch_vary_headers(response, ["Accept-Encoding"])
            if takes_gzip(request):
                _compress(response)
        return response

    return middleware


def _is_public_page(request: HttpRequest, response: HttpResponse) -> bool:
    is_whole = response.status_code == 200 and not response.streaming
    return bool(is_whole and request.resolver_match and request.resolver_match.app_name == "catalogo")


def _is_plain_text(response: HttpResponse) -> bool:
    """A stored file is sent as it is, since its ranges count its own bytes."""
    if "Accept-Ranges" in response or "Content-Encoding" in response:
        return False
    return bool(_TEXT.match(response.get("Content-Type", ""))) and (
        response.streaming or len(response.content) >= _MIN_BYTES
    )


def _may_hold_a_secret(request: HttpRequest) -> bool:
    """Another site can have a browser ask with its cookies, and guess a secret by the compressed sizes (BREACH).

    It cannot make it send an API token.
    """
    return settings.SESSION_COOKIE_NAME in request.COOKIES or _has_csrf_token(request)


def _has_csrf_token(request: HttpRequest) -> bool:
    """It is masked anew for each answer. Django sets this key whenever a page takes one."""
    return "CSRF_COOKIE_NEEDS_UPDATE" in request.META


def _compress(response: HttpResponse | StreamingHttpResponse) -> None:
    if isinstance(response, StreamingHttpResponse):
        response.streaming_content = _compressed(cast(Iterable[bytes], response.streaming_content))
        del response["Content-Length"]
    else:
        response.content = zlib.compress(response.content, _LEVEL, _GZIP_FORMAT)
        response["Content-Length"] = str(len(response.content))
    response["Content-Encoding"] = "gzip"
    if response.get("ETag", "").startswith('"'):
        response["ETag"] = f"W/{response['ETag']}"


def _compressed(blocks: Iterable[bytes]) -> Iterator[bytes]:
    packer = zlib.compressobj(_LEVEL, wbits=_GZIP_FORMAT)
    yield from filter(None, map(packer.compress, blocks))
    yield packer.flush()
