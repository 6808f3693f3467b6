"""Makes the web copies of an image or a PDF: `python -m medios.processing.rendering FILE TYPE FOLDER`.

It is a process of its own, so that a file which crashes a decoder or eats the memory takes nothing else with it.
It prints each page's size and text as a line of JSON. If it fails, its last line on standard error says why.
"""

import json
import sys
import warnings
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import pypdfium2
from PIL import Image, ImageOps, ImageSequence

from medios import formats

# Enough for OCR to read an A4 page.
WEB_SIDE = 2400
THUMBNAIL_SIDE = 320
_MAX_MEMORY = 4 * 2**30
_MAX_TEXT = 100_000

_Pages = Iterator[tuple[Image.Image, str]]


def _pages_of_pdf(source: Path) -> _Pages:
    document = pypdfium2.PdfDocument(source)
    # Or what was typed into a form would be missing from its image.
    document.init_forms()
    for page in document:
        text = page.get_textpage().get_text_bounded(errors="ignore")
        yield page.render(scale=WEB_SIDE / max(page.get_size())).to_pil(), text
        page.close()


def _pages_of_image(source: Path, kind: str) -> _Pages:
    with Image.open(source, formats=[formats.IMAGES[kind]]) as image:
        # In any other format, further frames are an animation.
        for frame in ImageSequence.Iterator(image) if image.format == "TIFF" else [image]:
            if frame.width * frame.height > formats.MAX_PIXELS:
                sys.exit(f"una página pasa de {formats.MAX_PIXELS // 10**6} millones de píxeles")
            is_preview = frame.tell() and getattr(frame, "tag_v2", {}).get(254, 0) & 1
            if not is_preview:
                frame.draft(None, (WEB_SIDE, WEB_SIDE))
                yield ImageOps.exif_transpose(frame), ""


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


def main(source: Path, kind: str, folder: Path) -> None:
    with suppress(ImportError, ValueError):
        import resource  # Not on Windows.

        resource.setrlimit(resource.RLIMIT_AS, (_MAX_MEMORY, _MAX_MEMORY))
    warnings.simplefilter("ignore")
    Image.MAX_IMAGE_PIXELS = None
    pages = _pages_of_pdf(source) if kind == formats.PDF else _pages_of_image(source, kind)
    for number, (page, text) in enumerate(pages, start=1):
        if number > formats.MAX_PAGES:
            sys.exit(f"tiene más de {formats.MAX_PAGES} páginas")
        image = _for_screens(page)
        size = image.size
        image.save(folder / f"{number}.jpg", quality=85, progressive=True)
        image.thumbnail((THUMBNAIL_SIDE, THUMBNAIL_SIDE))
        image.save(folder / f"{number}-mini.jpg", quality=80)
        print(json.dumps([*size, text[:_MAX_TEXT]]), flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2], Path(sys.argv[3]))
