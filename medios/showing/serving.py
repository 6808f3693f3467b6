"""Sends stored bytes, whole or by range, so that nothing in them can run as a page of ours."""

import hashlib
import re
from collections.abc import Iterator
from itertools import chain, islice
from weakref import WeakSet

from django.http import HttpRequest, HttpResponse, HttpResponseBase, StreamingHttpResponse
from django.utils.cache import get_conditional_response
from django.utils.http import content_disposition_header
from django.utils.translation import gettext as _

from carnaval.core.responses import refusal_response
from medios import formats
from medios.store import Store, cause_of, original, store

_RANGE = re.compile(r"bytes=([0-9]{0,19})-([0-9]{0,19})")

# A response holds one of the server's threads for as long as its reader takes, and a paused player takes for ever.
_SHORT = 2**20
_MAX_LONG_FOR_VISITORS, _MAX_LONG = 8, 12
_long_ones: WeakSet["_Sending"] = WeakSet()


def send(request: HttpRequest, name: str, kind: str, filename: str, kept_in: Store | None = None) -> HttpResponseBase:
    kept_in = kept_in or store()
    try:
        # Only a web copy changes under its name, when a damaged one is made again. An empty one is none.
        copy_size = kept_in.size(name) if name.endswith(".jpg") else None
        if copy_size == 0:
            raise FileNotFoundError(name)
        etag = '"{}{}"'.format(name.split("/", 2)[-1].replace("/", "-"), f"-{copy_size}" if copy_size else "")
        if settled := get_conditional_response(request, etag=etag):
            settled["ETag"] = etag
            return settled
        return _bytes_of(request, kept_in, name, copy_size or kept_in.size(name), kind, filename, etag)
    except _AlteredError:
        detail = _("El original ya no tiene su huella SHA-256.")
        remedy = _("Para reponerlo, adjunte otra vez el mismo fichero.")
        return refusal_response(
            request, 404, "fichero-alterado", f"{detail} {remedy}" if request.user.is_staff else detail
        )
    except FileNotFoundError:
        return refusal_response(request, 404, "fichero-ausente", _("El fichero no está en el almacén."))
    except OSError as error:
        detail = _("El almacén de ficheros no responde.")
        return refusal_response(
            request, 503, "almacen", f"{detail} {cause_of(error)}" if request.user.is_staff else detail
        )


def _bytes_of(
    request: HttpRequest, kept_in: Store, name: str, size: int, kind: str, filename: str, etag: str
) -> HttpResponseBase:
    takes_range = request.method == "GET" and request.headers.get("If-Range", etag) == etag
    asked = _range(request.headers.get("Range", ""), size) if takes_range else None
    if asked is not None and not asked:
        return HttpResponse(status=416, headers={"Content-Range": f"bytes */{size}"})
    if asked and request.headers.get("Sec-Fetch-Dest") in ("audio", "video"):
        # It will ask for the rest.
        asked = asked[:_SHORT]
    sent, is_inert = asked or range(size), kind in formats.INERT
    blocks = kept_in.read(name, sent.start, len(sent)) if sent and request.method != "HEAD" else iter(())
    if not asked and request.method != "HEAD" and name == original(sha256 := name.rpartition("/")[2]):
        blocks = _vouched(blocks, sha256)
    is_long = len(sent) > _SHORT and request.method != "HEAD"
    if is_long and len(_long_ones) >= (_MAX_LONG if request.user.is_staff else _MAX_LONG_FOR_VISITORS):
        busy = refusal_response(request, 503, "ocupado", _("Hay muchas descargas en curso. Pruebe más tarde."))
        busy["Retry-After"] = "30"
        return busy
    response = StreamingHttpResponse(
        _Sending(blocks, is_long=is_long),
        status=206 if asked else 200,
        content_type=kind if is_inert or kind in (formats.PDF, *formats.IMAGES) else "application/octet-stream",
        headers={
            "Accept-Ranges": "bytes",
            "Content-Length": str(len(sent)),
            "Content-Disposition": content_disposition_header(not is_inert, filename) or "",
            "Content-Security-Policy": "default-src 'none'; img-src 'self'; media-src 'self'"
            + "; sandbox" * (not is_inert),
            "ETag": etag,
        },
    )
    if asked:
        response["Content-Range"] = f"bytes {asked.start}-{asked[-1]}/{size}"
    return response


class _AlteredError(Exception):
    pass


def _vouched(blocks: Iterator[bytes], sha256: str) -> Iterator[bytes]:
    """Holds back the last block of an original that is not what it was, so that no download of it seems whole."""
    hashed, held = hashlib.sha256(), b""
    for block in blocks:
        if held:
            yield held
        hashed.update(held := block)
    if hashed.hexdigest() != sha256:
        raise _AlteredError(_("El original ya no tiene su huella SHA-256.") + f" {sha256}")
    yield held


class _Sending:
    """A long one is counted until the response is closed, or dropped."""

    def __init__(self, blocks: Iterator[bytes], *, is_long: bool) -> None:
        if is_long:
            _long_ones.add(self)
        try:
            # While a failure can still be answered as one.
            self._blocks: Iterator[bytes] = chain([*islice(blocks, 1)], blocks)
        except BaseException:
            self.close()
            raise

    def __iter__(self) -> "_Sending":
        return self

    def __next__(self) -> bytes:
        return next(self._blocks)

    def close(self) -> None:
        _long_ones.discard(self)
        self._blocks = iter(())


def _range(header: str, size: int) -> range | None:
    """Empty if it is past the end. None if it is to be ignored, as HTTP allows for a malformed or multiple one."""
    if not (found := _RANGE.fullmatch(header.strip())) or not any(found.groups()):
        return None
    first, last = found.groups()
    if not first:
        return range(max(size - int(last), 0), size)
    if last and int(last) < int(first):
        return None
    return range(int(first), min(int(last) + 1, size) if last else size)
