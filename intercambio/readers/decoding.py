"""Turns the bytes of a text file into text, in the encodings that Spanish spreadsheets save."""

import codecs
import re
import unicodedata

from django.utils.translation import gettext as _

from intercambio.report import InputError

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
_GARBLED = re.compile("Ã[¡©\xad³º±]|\ufffd")


def decode(content: bytes) -> tuple[str, list[InputError]]:
    """The text, and a warning if its encoding had to be worked out."""
    encoding = next((name for mark, name in _MARKS.items() if content.startswith(mark)), None) or _unmarked(content)
    try:
        text = unicodedata.normalize("NFC", content.decode(encoding))
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise _undecodable(_("La línea %d no tiene la misma codificación que el resto.") % line) from error
    if found := _GARBLED.search(text) or re.search("\0", text):
        details = {"line": text.count("\n", 0, found.start()) + 1, "found": found[0]}
        raise _undecodable(_("La línea %(line)d tiene caracteres estropeados (%(found)r).") % details)
    warnings = []
    if encoding in _CODE_PAGES:
        detail = _("El fichero no está en UTF-8: se ha leído como %s. Revise las tildes.") % _CODE_PAGES[encoding]
        warnings.append(InputError("codificacion-deducida", detail))
    return text, warnings


def _unmarked(content: bytes) -> str:
    start = content[:400]
    if start.count(0) > len(start) // 3:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        if not _UTF8_LETTER.search(content):
            return _code_page(content)
    return "utf-8"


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
