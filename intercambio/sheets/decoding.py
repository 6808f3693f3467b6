"""Reads a text file line by line, in the encodings that Spanish spreadsheets save."""

import codecs
import re
from collections.abc import Iterator
from io import StringIO
from itertools import starmap
from pathlib import Path

from django.utils.translation import gettext as _

from intercambio.sheets.errors import InputError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = {"cp1252": "Windows-1252", "cp850": "CP850", "mac_roman": "Mac Roman"}
_SPANISH = re.compile(r"[áéíóúüñ]|(?<![a-z])[ÁÉÍÓÚÑ]|(?<![^\W\d])[¿¡«](?=[\w.])|[ºª»€]")
_UTF8_LETTER = re.compile(rb"\xc3[\x81\x89\x8d\x91\x93\x9a\xa1\xa9\xad\xb1\xb3\xba]")
_GARBLED = re.compile("Ã[¡©\xad³º±]|[\ufffd\0]")
# Lines with none of these need no checking one by one.
_SUSPECT = "Ã\ufffd\0\x1a"
MAX_LINE = 50_000_000


def encoding_of(path: Path) -> tuple[str, list[InputError]]:
    """And a warning if it had to be worked out."""
    with path.open("rb") as file:
        start = file.read(400)
    encoding = next((name for mark, name in _MARKS.items() if start.startswith(mark)), None)
    if encoding is None and start.count(0) > len(start) // 3:
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    encoding = encoding or _eight_bit(path)
    if encoding not in _CODE_PAGES:
        return encoding, []
    detail = _("El fichero no está en UTF-8: se ha leído como %s. Revise las tildes.") % _CODE_PAGES[encoding]
    return encoding, [InputError("codificacion-deducida", detail)]


def lines_of(path: Path, encoding: str) -> Iterator[str]:
    with path.open(encoding=encoding, errors="replace") as file:
        number = 1
        while block := file.read(2**14) + file.readline(MAX_LINE + 1):
            lines = StringIO(block, newline="\n")
            if len(block) > MAX_LINE or any(sign in block for sign in _SUSPECT):
                yield from starmap(_checked, enumerate(lines, number))
            else:
                yield from lines
            number += block.count("\n")


def _checked(number: int, line: str) -> str:
    if len(line) > MAX_LINE:
        detail = _("La línea %(line)d pasa de %(most)d caracteres.")
        raise InputError("fichero-grande", detail % {"line": number, "most": MAX_LINE})
    if found := _GARBLED.search(line):
        detail = _("La línea %(line)d tiene caracteres estropeados (%(found)r), o de otra codificación.")
        raise _undecodable(detail % {"line": number, "found": found[0]})
    # Old programs end the file with Ctrl+Z.
    return line.rstrip("\x1a")


def _eight_bit(path: Path) -> str:
    """A file with any Spanish letter in UTF-8 is UTF-8, and its other bytes are damage."""
    decoder, sample = codecs.getincrementaldecoder("utf-8")(), b""
    is_utf8 = True
    with path.open("rb") as file:
        while block := file.read(2**20):
            if _UTF8_LETTER.search(block):
                return "utf-8"
            if len(sample) < 2**20 and not block.isascii():
                sample += block
            try:
                decoder.decode(block)
            except UnicodeDecodeError:
                is_utf8 = False
    return "utf-8" if is_utf8 and not decoder.getstate()[0] else _code_page(sample)


def _code_page(content: bytes) -> str:
    """The one in which the file reads most like Spanish."""
    readings = {name: content.decode(name, errors="replace") for name in _CODE_PAGES}
    scores = {name: len(_SPANISH.findall(text)) for name, text in readings.items() if "\ufffd" not in text}
    best = [name for name, score in scores.items() if score == max(scores.values())]
    if len({readings[name] for name in best}) > 1:
        raise _undecodable(_("No se puede saber en qué codificación está el fichero."))
    return best[0]


def _undecodable(cause: str) -> InputError:
    return InputError("codificacion", f"{cause} {_('Revise las tildes y guárdelo como «CSV UTF-8».')}")
