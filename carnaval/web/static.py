"""Static files, served from the installed packages with no collection step.

A page names each by a hash of its content, so browsers keep it for good. A process reads a file once, and serves the
very bytes that it hashed.
"""

import gzip
import hashlib
import posixpath
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path

from django.conf import settings
from django.contrib.staticfiles import finders
from django.contrib.staticfiles.storage import StaticFilesStorage
from django.http import HttpRequest, HttpResponse, HttpResponseNotAllowed
from django.http.response import HttpResponseBase
from django.utils.cache import get_conditional_response

from carnaval.web.sending import takes_gzip

_View = Callable[[HttpRequest], HttpResponseBase]

_FOR_GOOD, _FOR_A_MINUTE = "max-age=31536000, public, immutable", "max-age=60, public"
_HASH_LENGTH = 12
_HASHED = re.compile(rf"(.+)\.[0-9a-f]{{{_HASH_LENGTH}}}(\.\w+)")
_REFERENCE = re.compile(rb"""(url\(\s*["']?|@import\s*["'])([\w./-]+)""")
# Not the system's table, which on Windows may call a script plain text.
_TEXTS = {
    ".css": "text/css",
    ".html": "text/html",
    ".js": "text/javascript",
    ".json": "application/json",
    ".map": "application/json",
    ".md": "text/markdown",
    ".svg": "image/svg+xml",
    ".txt": "text/plain",
}
_OTHERS = {
    ".gif": "image/gif",
    ".ico": "image/x-icon",
    ".jpg": "image/jpeg",
    ".png": "image/png",
    ".ttf": "font/ttf",
    ".webp": "image/webp",
    ".woff": "font/woff",
    ".woff2": "font/woff2",
}


@dataclass(frozen=True)
class _File:
    suffix: str
    content: bytes

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(self.content).hexdigest()[:_HASH_LENGTH]

    @cached_property
    def compressed(self) -> bytes:
        return gzip.compress(self.content, compresslevel=6, mtime=0)

    def hashed(self, address: str) -> str:
        return f"{address.removesuffix(self.suffix)}.{self.digest}{self.suffix}" if self.suffix else address


class Storage(StaticFilesStorage):
    """What `{% static %}` asks."""

    def __init__(self) -> None:
        super().__init__()
        self._addresses: dict[str | None, str] = {}

    def url(self, name: str | None) -> str:
        if name not in self._addresses:
            self._addresses[name] = super().url(_read(name).hashed(name) if name and name in _places() else name)
        return self._addresses[name]


def serve_static(get_response: _View) -> _View:
    prefix = settings.STATIC_URL

    def middleware(request: HttpRequest) -> HttpResponseBase:
        if request.path.startswith(prefix):
            asked = request.path.removeprefix(prefix)
            name = asked if asked in _places() or not (parts := _HASHED.fullmatch(asked)) else parts[1] + parts[2]
            if name in _places():
                return _response(request, asked, name)
        return get_response(request)

    return middleware


def _response(request: HttpRequest, asked: str, name: str) -> HttpResponseBase:
    if request.method not in ("GET", "HEAD"):
        return HttpResponseNotAllowed(["GET", "HEAD"])
    file = _read(name)
    # Another hash is that of another release, whose pages are better off with this file than with none.
    life = _FOR_A_MINUTE if asked == name else _FOR_GOOD if asked == file.hashed(name) else "no-store"
    headers = {"Cache-Control": life, "ETag": f'W/"{file.digest}"', "Access-Control-Allow-Origin": "*"}
    content, kind = file.content, _OTHERS.get(file.suffix, "application/octet-stream")
    if file.suffix in _TEXTS:
        kind, headers["Vary"] = f"{_TEXTS[file.suffix]}; charset=utf-8", "Accept-Encoding"
        if takes_gzip(request):
            content, headers["Content-Encoding"] = file.compressed, "gzip"
    headers["Content-Length"] = str(len(content))
    response = HttpResponse(b"" if request.method == "HEAD" else content, kind, headers=headers)
    return get_conditional_response(request, headers["ETag"], response=response) or response


@cache
def _places() -> dict[str, Path]:
    """As with Django's finders, the first app that has a name keeps it."""
    listed = [each for finder in finders.get_finders() for each in finder.list([])]
    return {Path(name).as_posix(): Path(storage.path(name)) for name, storage in reversed(listed)}


_files: dict[str, _File] = {}


def _read(name: str, importers: tuple[str, ...] = ()) -> _File:
    """A style sheet names its images by their hashes, so its own changes with theirs."""

    def with_hash(reference: re.Match[bytes]) -> bytes:
        target = posixpath.normpath(posixpath.join(posixpath.dirname(name), address := reference[2].decode()))
        if target not in _places() or target in (name, *importers):
            return reference[0]
        return reference[1] + _read(target, (name, *importers)).hashed(address).encode()

    if name not in _files:
        content, suffix = _places()[name].read_bytes(), _places()[name].suffix
        _files.setdefault(name, _File(suffix, _REFERENCE.sub(with_hash, content) if suffix == ".css" else content))
    return _files[name]
