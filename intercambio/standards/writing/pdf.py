"""Sets plain text in A4 pages, and writes each page as it fills. ReportLab's canvas keeps them all until the end."""

import zlib
from array import array
from collections.abc import Iterator
from functools import lru_cache
from typing import IO

from reportlab.pdfbase.pdfmetrics import stringWidth

from carnaval.core.text.printing import printable

_WIDTH, _HEIGHT, _MARGIN = 595, 842, 56
_FONTS = ("Helvetica", "Helvetica-Bold")
# The numbers of the objects that are written last.
_CATALOG, _PAGES, _INFO = 1, 2, 3


class Pdf:
    def __init__(self, file: IO[bytes], title: str) -> None:
        self._file, self._title = file, title
        self._offsets, self._pages = array("q", [0] * (_INFO + 1)), array("q")
        self._position = file.write(b"%PDF-1.4\n%\xe2\xe3\xcf\xd3\n")
        self._drawn: list[str] = []
        self._y: float = _HEIGHT - _MARGIN

    def paragraph(self, text: str, size: float, indent: float = 0, *, bold: bool = False, above: float = 0) -> None:
        self._y -= above if self._drawn else 0
        # A heading stays with the first lines under it.
        spare = 3 * size if bold else 0
        for line in _wrapped(printable(text), _FONTS[bold], size, _WIDTH - 2 * _MARGIN - indent):
            if self._y - size - spare < _MARGIN:
                self._turn_page()
            self._y -= size * 1.3
            self._draw(line, size, _MARGIN + indent, self._y, bold)

    def close(self) -> None:
        self._turn_page()
        fonts = "".join(
            f"/F{number}<</Type/Font/Subtype/Type1/BaseFont/{name}/Encoding/WinAnsiEncoding>>"
            for number, name in enumerate(_FONTS)
        )
        kids = " ".join(f"{page} 0 R" for page in self._pages)
        shared = f"/MediaBox[0 0 {_WIDTH} {_HEIGHT}]/Resources<</Font<<{fonts}>>>>"
        self._object(f"<</Type/Pages/Count {len(self._pages)}/Kids[{kids}]{shared}>>".encode(), _PAGES)
        self._object(f"<</Type/Catalog/Pages {_PAGES} 0 R/Lang(es)>>".encode(), _CATALOG)
        self._object(f"<</Title<feff{self._title.encode('utf-16-be').hex()}>>>".encode(), _INFO)
        size = len(self._offsets)
        self._file.write(f"xref\n0 {size}\n0000000000 65535 f \n".encode())
        self._file.writelines(b"%010d 00000 n \n" % offset for offset in self._offsets[1:])
        trailer = f"<</Size {size}/Root {_CATALOG} 0 R/Info {_INFO} 0 R>>"
        self._file.write(f"trailer\n{trailer}\nstartxref\n{self._position}\n%%EOF\n".encode())

    def _draw(self, line: str, size: float, x: float, y: float, bold: bool = False) -> None:
        self._drawn.append(f"BT/F{bold:d} {size} Tf {x:.1f} {y:.1f} Td<{line.encode('cp1252').hex()}>Tj ET")

    def _turn_page(self) -> None:
        running = next(_wrapped(printable(self._title), _FONTS[0], 8, _WIDTH - 2 * _MARGIN - 40))
        number = str(len(self._pages) + 1)
        self._draw(running, 8, _MARGIN, _MARGIN / 2)
        self._draw(number, 8, _WIDTH - _MARGIN - stringWidth(number, _FONTS[0], 8), _MARGIN / 2)
        stream = zlib.compress("\n".join(self._drawn).encode())
        content = self._object(b"<</Length %d/Filter/FlateDecode>>\nstream\n%s\nendstream" % (len(stream), stream))
        self._pages.append(self._object(f"<</Type/Page/Parent {_PAGES} 0 R/Contents {content} 0 R>>".encode()))
        self._drawn, self._y = [], _HEIGHT - _MARGIN

    def _object(self, body: bytes, number: int = 0) -> int:
        if not number:
            number = len(self._offsets)
            self._offsets.append(0)
        self._offsets[number] = self._position
        self._position += self._file.write(b"%d 0 obj\n%s\nendobj\n" % (number, body))
        return number


@lru_cache(maxsize=2**14)
def _width(text: str, font: str) -> float:
    return float(stringWidth(text, font, 1))


def _wrapped(text: str, font: str, size: float, room: float) -> Iterator[str]:
    longest, space = int(room / size), _width(" ", font) * size
    for paragraph in text.split("\n"):
        line: list[str] = []
        used = 0.0
        for word in paragraph.split():
            fits = len(word) < 200 and _width(word, font) * size <= room
            for part in [word] if fits else (word[at : at + longest] for at in range(0, len(word), longest)):
                width = _width(part, font) * size
                if line and used + width > room:
                    yield " ".join(line)
                    line, used = [], 0
                line.append(part)
                used += width + space
        yield " ".join(line)
