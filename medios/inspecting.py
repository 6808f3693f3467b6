"""What a file is, from its bytes. Its name and the type that a browser claims count for nothing."""

import re
import struct
import warnings
from contextlib import suppress
from decimal import Decimal
from pathlib import Path
from typing import TypedDict

import filetype
from django.utils.translation import gettext as _
from tinytag import TinyTag, TinyTagException

from carnaval.core.rules import Refusal, Violation
from carnaval.core.text.timecodes import LONGEST
from medios import formats, store

_MARKUP = {
    rb"<svg[\s>]": "image/svg+xml",
    rb"<(!doctype html|html|script|body)[\s>]": "text/html",
    rb"^\s*<\?xml": "application/xml",
}


class Measured(TypedDict):
    sha256: str
    tamanio: int
    tipo_mime: str
    duracion: Decimal | None


def measure(path: Path) -> Measured:
    """The values of a `Fichero` that nobody types."""
    if not path.stat().st_size:
        raise Refusal([Violation("fichero-vacio", _("El fichero está vacío."))])
    kind = kind_of(path)
    if kind in formats.IMAGES:
        _refuse_if_huge(path, kind)
    return {
        "sha256": store.digest(store.blocks_of(path)),
        "tamanio": path.stat().st_size,
        "tipo_mime": kind,
        "duracion": _duration(path) if kind.startswith(("audio/", "video/")) else None,
    }


def kind_of(path: Path) -> str:
    with path.open("rb") as file:
        start = file.read(8192)
    return str(filetype.guess_mime(start) or _kind_of_text(start))


def _kind_of_text(start: bytes) -> str:
    if b"%PDF-" in start[:1024] and not start.lstrip().startswith(b"<"):
        return formats.PDF
    if re.search(rb"[\0-\x08\x0e-\x1a]", start):
        return "application/octet-stream"
    return next((kind for sign, kind in _MARKUP.items() if re.search(sign, start, re.IGNORECASE)), "text/plain")


def _refuse_if_huge(path: Path, kind: str) -> None:
    """Only the header is read. An image that is damaged is kept, and the background job will flag it."""
    from PIL import Image  # Slow to import.

    Image.MAX_IMAGE_PIXELS = None
    with (
        warnings.catch_warnings(action="ignore"),
        suppress(OSError, ValueError, SyntaxError, TypeError, struct.error),
        Image.open(path, formats=[formats.IMAGES[kind]]) as image,
    ):
        if image.width * image.height > formats.MAX_PIXELS:
            message = _("La imagen mide %(width)d × %(height)d, y se admiten %(most)d millones de píxeles. Redúzcala.")
            details = {"width": image.width, "height": image.height, "most": formats.MAX_PIXELS // 10**6}
            raise Refusal([Violation("imagen-grande", message % details)])


def _duration(path: Path) -> Decimal | None:
    with suppress(TinyTagException), path.open("rb") as file:
        seconds = TinyTag.get(file_obj=file, tags=False).duration
        if seconds and 0 < seconds < LONGEST:
            return Decimal(f"{seconds:.3f}")
    return None
