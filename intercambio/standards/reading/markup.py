"""Reads XML in pieces, with no namespaces. It never opens a DTD, an entity or anything else outside the file."""

import codecs
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from html.entities import name2codepoint
from pathlib import Path
from typing import IO
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from django.utils.translation import gettext as _

from intercambio.sheets import decoding
from intercambio.sheets.errors import InputError
from intercambio.standards.crosswalk import NOT_IN_XML, plain

MAX_DEPTH = 200
# With the components of a finding aid, whose levels are counted apart.
_MAX_OPEN = 750
_BLOCK = 2**18
# Entities may make a text this many times longer than its file.
_MAX_GROWTH = 10

_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")
_BLOCKS = {"p", "head", "list", "chronlist", "table", "blockquote", "note", "address", "abstract", "descriptivenote"}
_LINES = {
    *("item", "defitem", "chronitem", "row", "addressline", "indexentry", "bibref", "archref", "change"),
    *("titleproper", "subtitle", "author", "publisher", "sponsor", "creation", "langusage", "maintenanceevent"),
}
# Inside a sentence, or even a word.
_INLINE = {"emph", "span", "abbr", "expan", "title", "foreign", "ref", "extref", "num", "quote", "lb"}
# No XML holds it.
_COMMA = "\0"


def parsing(
    file: IO[str],
    on_start: Callable[[list[Element]], None],
    on_end: Callable[[list[Element]], bool],
    name_of: Callable[[str], str] = str.lower,
) -> Iterator[set[str]]:
    """Both get the open elements, from the root. One for which `on_end` is true is forgotten.

    After each block of the file, it gives the names of the entities left out so far.
    """

    def local(name: str) -> str:
        return name_of(name.rpartition(":")[2])

    builder, parser = TreeBuilder(), expat.ParserCreate("utf-8")
    path: list[Element] = []
    skipped: set[str] = set()
    room = 2**20

    def start(name: str, attributes: dict[str, str]) -> None:
        spend(len(name) + sum(map(len, attributes.values())))
        path.append(builder.start(local(name), {local(key): value for key, value in attributes.items()}))
        if len(path) > MAX_DEPTH and (len(path) > _MAX_OPEN or sum(each.tag != "c" for each in path) > MAX_DEPTH):
            raise _MalformedError(parser, _("anida más de %d elementos") % MAX_DEPTH)
        on_start(path)

    def end(name: str) -> None:
        builder.end(local(name))
        if on_end(path) and len(path) > 1:
            del path[-2][-1]
        path.pop()

    def spend(characters: int) -> None:
        nonlocal room
        if (room := room - characters) < 0:
            raise _MalformedError(parser, _("sus entidades se expanden sin medida"))

    def text(data: str) -> None:
        spend(len(data))
        builder.data(data)

    def unknown(name: str, is_parameter: bool = False) -> int:
        # The DTD that would define &aacute; is not read.
        if name in name2codepoint:
            text(chr(name2codepoint[name]))
        elif not is_parameter:
            skipped.add(name)
            text(f"&{name};")
        return 1

    parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = start, end, text
    parser.SkippedEntityHandler = unknown
    parser.ExternalEntityRefHandler = lambda context, *_where: unknown(context.rpartition("\f")[2])
    parser.UseForeignDTD(True)
    try:
        for block in _blocks(file):
            room += _MAX_GROWTH * len(block)
            parser.Parse(block, False)
            yield skipped
        parser.Parse("", True)
    except expat.ExpatError as error:
        raise _MalformedError(parser, expat.ErrorString(error.code)) from None
    yield skipped


def _blocks(file: IO[str]) -> Iterator[str]:
    block = file.read(_BLOCK).lstrip("\ufeff \t\r\n")
    while block:
        yield NOT_IN_XML.sub(" ", block)
        block = file.read(_BLOCK)


class _MalformedError(InputError):
    def __init__(self, parser: expat.XMLParserType, cause: str) -> None:
        place = {"line": parser.CurrentLineNumber, "column": parser.CurrentColumnNumber + 1, "cause": cause}
        detail = _("El XML no se puede leer en la línea %(line)d, columna %(column)d: %(cause)s.")
        super().__init__("xml-mal-formado", detail % place)
        self.offset = max(parser.CurrentByteIndex, 0)


def is_internal(element: Element) -> bool:
    return element.get("audience", "").strip().lower() == "internal"


def take_internal(element: Element) -> list[Element]:
    """Takes out of it, at any depth, the parts that are for staff only."""
    taken = []
    for position, child in enumerate(element):
        if is_internal(child):
            element[position] = Element("emph")
            element[position].tail = child.tail
            taken.append(child)
        else:
            taken += take_internal(child)
    return taken


def text_of(element: Element | None) -> str:
    """Its words, with its paragraphs and lines, and the address of each link."""
    return "" if element is None else plain(re.sub(f"[ ,]*{_COMMA} *", ", ", "".join(_pieces(element))))


def _pieces(element: Element) -> Iterator[str]:
    yield _flowing(element.text)
    is_adjacent = False
    for child in element:
        inside = "".join(_pieces(child))
        is_block = child.tag in _BLOCKS or child.find("p") is not None
        if child.tag == "lb":
            yield "\n"
        elif is_block or child.tag in _LINES:
            yield f"\n\n{inside}\n\n" if is_block else f"\n{inside.strip()}"
        elif child.tag in _INLINE or not inside.strip():
            yield inside
        else:
            # A name's parts, a table's cells and a list of languages come with nothing between them.
            yield f"{_COMMA}{inside}" if is_adjacent else inside
        has_tail = bool((child.tail or "").strip())
        is_adjacent = not (is_block or has_tail or child.tag in _INLINE or child.tag in _LINES) and bool(
            inside.strip() or is_adjacent
        )
        yield _flowing(child.tail)
    if (address := element.get("href", "")) and address not in "".join(element.itertext()):
        yield f" <{address}>"
    elif not (len(element) or (element.text or "").strip()):
        yield next(filter(None, map(element.get, ("value", "standarddate", "standarddatetime", "langcode"))), "")


def _flowing(text: str | None) -> str:
    return re.sub(r"\s+", " ", text or "")


def encoding_of(path: Path) -> tuple[str, list[InputError]]:
    """Editors save a file in another encoding, and leave its declaration as it was."""
    with path.open("rb") as file:
        declared = _DECLARED.match(file.read(200))
    with suppress(LookupError, UnicodeError):
        name = codecs.lookup(declared[1].decode()).name if declared else "utf"
        if not name.startswith(("utf", "ascii")) and b"<a".decode(name) == "<a" and not _is_utf8(path):
            return "cp1252" if name == "iso8859-1" else name, []
    return decoding.encoding_of(path)


def _is_utf8(path: Path) -> bool:
    with suppress(UnicodeError), path.open(encoding="utf-8") as file:
        while file.read(2**20):
            pass
        return True
    return False
