"""Makes the web copies of an image or a PDF: `python -m medios.processing.rendering FILE TYPE FOLDER`.

It is a process of its own, so that a file which crashes a decoder or eats the memory takes nothing else with it.
It prints each page's size and text as a line of JSON. If the file is at fault, it ends with `DAMAGED_STATUS`, and its
last line on standard error says why.
"""

import json
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import closing, suppress
from io import BytesIO
from itertools import islice
from pathlib import Path

import pypdfium2
from PIL import Image, ImageOps, ImageSequence, TiffImagePlugin

from carnaval.core.children import DAMAGED_STATUS, is_of_the_system
from carnaval.core.system import cap_own_memory
from medios import formats

# Enough for OCR to read an A4 page.
WEB_SIDE = 2400
THUMBNAIL_SIDE = 320
_MAX_TEXT = 100_000
_SUBFILE_TYPE = 254

_Pages = Iterator[tuple[Image.Image, str]]


class _Unfit(Exception):
    """Says why, in words for the archivist."""


def _refuse_if_long(pages: int) -> None:
    if pages > formats.MAX_PAGES:
        raise _Unfit(f"tiene más de {formats.MAX_PAGES} páginas")


def _pages_of_pdf(source: Path) -> _Pages:
    # Opened here, a file that another program has locked is told from a damaged one.
    with source.open("rb") as file, closing(pypdfium2.PdfDocument(file)) as document:
        _refuse_if_long(len(document))
        # Or what was typed into a form would be missing from its image.
        document.init_forms()
        for page in document:
            text = page.get_textpage().get_text_bounded(errors="ignore")
            yield page.render(scale=WEB_SIDE / max(page.get_size())).to_pil(), text
            page.close()


def _pages_of_image(source: Path, kind: str) -> _Pages:
    with Image.open(source, formats=[formats.IMAGES[kind]]) as image:
        frames: Iterable[Image.Image] = [image]
        # In any other format, further frames are an animation.
        if isinstance(image, TiffImagePlugin.TiffImageFile):
            _refuse_if_long(_length_of_tiff(source))
            frames = _frames(image)
        for frame in frames:
            if frame.width * frame.height > formats.MAX_PIXELS:
                raise _Unfit(f"una página pasa de {formats.MAX_PIXELS // 10**6} millones de píxeles")
            frame.draft(None, (WEB_SIDE, WEB_SIDE))
            yield ImageOps.exif_transpose(frame), ""


def _frames(image: TiffImagePlugin.TiffImageFile) -> Iterator[Image.Image]:
    """Its pages, without their previews. None is decoded yet."""
    for frame in ImageSequence.Iterator(image):
        if not (frame.tell() and image.tag_v2.get(_SUBFILE_TYPE, 0) & 1):
            yield frame


def _length_of_tiff(source: Path) -> int:
    """Up to one past the limit, or to a damaged page: those before that one are still shown."""
    length = 0
    with TiffImagePlugin.TiffImageFile(source) as image, suppress(Exception):
        for _frame in islice(_frames(image), formats.MAX_PAGES + 1):
            length += 1
    return length


def _for_screens(image: Image.Image) -> Image.Image:
    if image.mode.startswith("I"):
        # Converting would turn all but the darkest of 16 bits to white.
        image = image.convert("I").point(lambda level: level / 256)
    image = image.convert(
        "RGBA" if image.has_transparency_data else "L" if image.mode in ("1", "L", "I", "F") else "RGB"
    )
    image.thumbnail((WEB_SIDE, WEB_SIDE))
    # A new image, which has none of the original's metadata.
    paper = Image.new("RGB", image.size, "white")
    paper.paste(image, mask=image if image.mode == "RGBA" else None)
    return paper


def _cause(error: Exception) -> str:
    if isinstance(error, _Unfit):
        return str(error)
    if getattr(error, "err_code", None) in (pypdfium2.raw.FPDF_ERR_PASSWORD, pypdfium2.raw.FPDF_ERR_SECURITY):
        return "está protegido con una contraseña"
    return "está dañado o incompleto, o es de una variante que no se sabe abrir"


def _decoded(source: Path, kind: str) -> _Pages:
    """Only what goes wrong in here can be the file's fault."""
    try:
        for page, text in _pages_of_pdf(source) if kind == formats.PDF else _pages_of_image(source, kind):
            yield _for_screens(page), text
    except Exception as error:
        if isinstance(error, MemoryError) or is_of_the_system(error):
            raise
        print(_cause(error), file=sys.stderr)
        sys.exit(DAMAGED_STATUS)


def main(source: Path, kind: str, folder: Path) -> None:
    cap_own_memory(formats.MAX_MEMORY)
    warnings.simplefilter("ignore")
    Image.MAX_IMAGE_PIXELS = None
    for number, (image, text) in enumerate(_decoded(source, kind), start=1):
        size = image.size
        _save(image, folder / f"{number}.jpg", quality=85, is_progressive=True)
        image.thumbnail((THUMBNAIL_SIDE, THUMBNAIL_SIDE))
        _save(image, folder / f"{number}-mini.jpg", quality=80)
        print(json.dumps([*size, text[:_MAX_TEXT]]), flush=True)


def _save(image: Image.Image, path: Path, *, quality: int, is_progressive: bool = False) -> None:
    """Pillow's own writing takes no notice when a full disk keeps only part of a block."""
    image.save(content := BytesIO(), "JPEG", quality=quality, progressive=is_progressive)
    path.write_bytes(content.getvalue())


if __name__ == "__main__":
    try:
        main(Path(sys.argv[1]), sys.argv[2], Path(sys.argv[3]))
    except OSError as fault:
        sys.exit(fault.strerror or str(fault))
