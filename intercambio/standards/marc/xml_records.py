"""Reads MARCXML, and gives the reader of AbiesWeb its elements."""

import codecs
import os
import re
import unicodedata
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from xml.etree.ElementTree import Element

from django.utils.translation import gettext as _

from intercambio.sheets.errors import InputError
from intercambio.standards.marc import encodings
from intercambio.standards.marc.records import MARK, Catalogue, Damage, Field, Record
from intercambio.standards.reading import markup

_MARCXML = re.compile(rb"\A[^<\w]*<.*?(?<=[<:])(leader|controlfield|datafield)[\s>]|MARC21/slim", re.DOTALL)


def is_marc(start: bytes) -> bool:
    return start.lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n")[:1] == b"<" and bool(
        _MARCXML.search(start.replace(b"\0", b""))
    )


def codec_for(path: Path, encoding: str) -> str:
    if not encoding:
        return markup.encoding_of(path)[0]
    try:
        return codecs.lookup(encodings.named(encoding).replace(encodings.LATIN1, "cp1252")).name
    except LookupError:
        raise InputError("codificacion", _("Un XML no puede estar en %s.") % encoding) from None


def elements(path: Path, codec: str, is_wanted: Callable[[list[Element]], bool]) -> Iterator[Element | Damage]:
    """Each as it closes. Past a fault in the XML itself, nothing more can be read."""
    found: list[Element] = []
    total = 0

    def keep(open_elements: list[Element]) -> bool:
        if wanted := is_wanted(open_elements):
            found.append(open_elements[-1])
        return wanted

    with path.open(encoding=codec) as file:
        try:
            for _skipped in markup.parsing(file, lambda _open: None, keep, name_of=str):
                yield from found
                total += len(found)
                found.clear()
        except (InputError, UnicodeError) as error:
            yield from found
            cause = error.detail if isinstance(error, InputError) else _("tiene caracteres que no son de %s") % codec
            offset = getattr(error, "offset", 0) or os.lseek(file.fileno(), 0, os.SEEK_CUR)
            yield Damage(total + len(found) + 1, offset, _("%s; no se lee nada más") % cause.rstrip("."))


def open_marc(path: Path, encoding: str) -> Catalogue:
    codec = codec_for(path, encoding)
    return Catalogue("MARCXML", codec.upper().removesuffix("-SIG"), partial(_records, path, codec))


def _records(path: Path, codec: str) -> Iterator[Record | Damage]:
    # OAI-PMH has an element of that name too, which is empty of fields.
    found = elements(path, codec, lambda open_elements: open_elements[-1].tag == "record")
    kept = (each for each in found if isinstance(each, Damage) or each.find("*[@tag]") is not None)
    for number, each in enumerate(kept, start=1):
        if isinstance(each, Damage):
            yield each
        else:
            leader = (each.findtext("leader") or "").ljust(24)[:24]
            yield Record(number, list(map(_field, each.iterfind("*[@tag]"))), leader)


def _field(element: Element) -> Field:
    tag = element.attrib["tag"]
    if element.tag == "controlfield":
        return tag, "", text_in(element)
    indicators = "".join((element.get(name) or " ")[0] for name in ("ind1", "ind2"))
    return tag, indicators, "".join(MARK + (each.get("code") or "a")[0] + text_in(each) for each in element)


def text_in(element: Element) -> str:
    return unicodedata.normalize("NFC", "".join(element.itertext()))
