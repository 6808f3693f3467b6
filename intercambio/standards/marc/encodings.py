"""Works out a catalogue's encoding from its text, since what files declare is so often wrong."""

import codecs
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from contextlib import suppress
from itertools import islice

from django.utils.translation import gettext as _

from intercambio.sheets.errors import InputError
from intercambio.standards.marc import charsets
from intercambio.standards.marc.charsets import ISO5426, MARC8
from intercambio.standards.marc.records import DamageError

UTF8, TWICE, LATIN1, CP850 = "UTF-8", "UTF-8 (x2)", "Latin-1", "CP850"
OF_PCS = (LATIN1, CP850)
OF_MARC = (MARC8, ISO5426, *OF_PCS)

_NAMED = {"marc8": MARC8, "ansel": MARC8, "iso5426": ISO5426, "utf8x2": TWICE}
_CODECS = {"utf-8": UTF8, "iso8859-1": LATIN1, "cp1252": LATIN1, "cp850": CP850}
_SAMPLE_BYTES = 2**18
_SAMPLE_RECORDS = 20_000
# Windows-1252, and Latin-1 at the five positions that it leaves empty.
_WINDOWS = "".join(bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256))
_AS_BYTE = {ord(sign): byte for byte, sign in enumerate(_WINDOWS) if ord(sign) > 255}
_ENCODED_TWICE = re.compile(f"[Â-Å][\x80-\xbf{''.join(map(chr, _AS_BYTE))}]")
_UTF8_LETTER = re.compile(rb"\xc3[\xa1\xa9\xad\xb1\xb3\xba]")
_WEIGHTS = (
    (3, re.compile(r"(?<![A-Z]{2})[áéíóúñ]|(?<![a-z])[ÁÉÍÓÚÑ](?![aeiou])|(?<![^\W\d])[¿¡](?=\w)|ç[aãoõu]")),
    (2, re.compile(r"[àèòâêîôûãõäëïöüçß]|(?<=[\dA-Za-z.])[ºª]")),
    (-3, re.compile("[\u0300-\u036f\u2500-\u259f\x80-\x9f\ufffd]|[a-z][À-Þ]|[áàâ][aeiou]|ä[n]")),
    # A sign inside a word is another encoding's letter.
    (-5, re.compile("[¢-©¬®-³¶¸¹¼-¾×÷][a-z]|è[aeiou]")),
)


def named(name: str) -> str:
    """What `--encoding` says."""
    if known := _NAMED.get(re.sub(r"[^a-z0-9]", "", name.lower())):
        return known
    with suppress(LookupError, ValueError):
        codec = codecs.lookup(name).name
        # The formats' own marks must read as in ASCII.
        if b"\x1e\x1f^a0\\x+".decode(codec) == "\x1e\x1f^a0\\x+":
            return _CODECS.get(codec, codec)
    detail = _("No se conoce la codificación «%s». Pruebe utf-8, latin-1, cp850, marc-8 o iso5426.")
    raise InputError("codificacion", detail % name[:60])


class Decoder:
    """UTF-8 is recognised record by record. All others of a file share the encoding that reads best."""

    def __init__(self, records: Iterable[bytes], candidates: tuple[str, ...], chosen: str = "") -> None:
        self._chosen, self._candidates = chosen and named(chosen), candidates
        self._found: Counter[str] = Counter()
        self._other = self._chosen or self._survey(records)

    def __str__(self) -> str:
        return self._chosen or " + ".join(name for name, _count in self._found.most_common()) or "ASCII"

    def decode(self, content: bytes) -> str:
        if content.isascii() and b"\x1b" not in content:
            return content.decode()
        encoding = self._chosen or self._unicode(content)
        if not encoding:
            if _UTF8_LETTER.search(content) and self._other != ISO5426:
                raise DamageError(_("mezcla UTF-8 con otra codificación"))
            encoding = self._other = self._other or self._likeliest(content)
        try:
            text = _decode(content, encoding)
        except UnicodeError:
            text = None
        if text is None or ("\ufffd" in text and encoding in (MARC8, ISO5426)):
            raise DamageError(_("tiene caracteres que no son de %s") % encoding)
        return unicodedata.normalize("NFC", text)

    def _survey(self, records: Iterable[bytes]) -> str:
        sample: list[bytes] = []
        size = 0
        for content in islice(records, _SAMPLE_RECORDS):
            if content.isascii() and b"\x1b" not in content:
                continue
            if encoding := self._unicode(content):
                self._found[encoding] += 1
            elif not (_UTF8_LETTER.search(content) and self._found):
                sample.append(content)
            if (size := size + len(content)) > _SAMPLE_BYTES:
                break
        if not sample:
            return ""
        other = self._likeliest(b"\x1e".join(sample))
        self._found[other] = len(sample)
        return other

    def _unicode(self, content: bytes) -> str:
        if content.isascii():
            return "" if MARC8 in self._candidates else UTF8
        with suppress(UnicodeError):
            if _ENCODED_TWICE.search(content.decode()):
                with suppress(UnicodeError):
                    return _decode(content, TWICE) and TWICE
            return UTF8
        return ""

    def _likeliest(self, content: bytes) -> str:
        if MARC8 in self._candidates and re.search(rb"\x1b[(),$bgps]", content):
            return MARC8
        readings = {name: _decode(content, name) for name in self._candidates}
        scores = {
            name: sum(weight * len(pattern.findall(text)) for weight, pattern in _WEIGHTS)
            for name, text in readings.items()
        }
        best = [name for name in scores if scores[name] == max(scores.values())]
        if len({readings[name] for name in best}) > 1:
            detail = _("No se puede saber si está en %s. Dígalo con --encoding.")
            raise InputError("codificacion", detail % " / ".join(best))
        return best[0]


def _decode(content: bytes, encoding: str) -> str:
    if encoding in (MARC8, ISO5426):
        return charsets.decode(content, encoding)
    if encoding == LATIN1:
        return codecs.charmap_decode(content, "strict", _WINDOWS)[0]
    if encoding == TWICE:
        return content.decode().translate(_AS_BYTE).encode("latin-1").decode()
    return content.decode(encoding)
