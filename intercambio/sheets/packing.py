"""Copies an XLSX or an ODS with each tab's cells side by side, and notes where they were. It needs no Django.

The library that reads them takes memory for the whole rectangle around a tab's cells, which is gigabytes
if someone has typed a space in its last row. Packed, a tab costs what it holds.
"""

import re
from array import array
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cache, partial, reduce
from html import unescape
from io import BufferedWriter, BytesIO
from typing import IO
from xml.etree import ElementTree
from zipfile import ZIP_DEFLATED, ZipFile, is_zipfile

from python_calamine import PasswordError

from intercambio.sheets.limits import MAX_CELLS

# Of a packed tab: a column for each letter.
WIDTH = 26

_NO_MARKUP = rb"<!--.*?-->|<!\[CDATA\[.*?\]\]>|"
_ATTRIBUTES = rb"""((?:\s+[^\s=<>]+\s*=\s*(?:"[^"]*"|'[^']*'))*+)\s*(/?)>"""

_XLSX_TAG = re.compile(_NO_MARKUP + rb"<((?:[\w.-]+:)?)(c|row)" + _ATTRIBUTES, re.DOTALL)
_XLSX_PLACE = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]*)([0-9]+)["']""")
_XLSX_TYPE = re.compile(rb"""\st\s*=\s*["'](e|str)["']""")
_XLSX_ONLY_FORMULA = re.compile(rb"<f\b[^>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>")

_ODS_TAG = re.compile(
    _NO_MARKUP + rb"</table:table>|<table:(table|table-row|table-cell|covered-table-cell)" + _ATTRIBUTES, re.DOTALL
)
_ODS_COUNT = re.compile(rb"""\stable:number-(\w+-(?:repeated|spanned))\s*=\s*["']([0-9]+)["']""")
_ODS_NAME = re.compile(rb"""\stable:name\s*=\s*(["'])(.*?)\1""", re.DOTALL)

# The library gives as empty a formula that failed or was never worked out.
_XLSX_ERROR = b' t="str"><v>#N/A</v>'
_ODS_ERROR = b'<table:table-cell office:value-type="string" office:string-value="#N/A"/>'

_Write = Callable[[bytes], object]


@dataclass
class Places:
    """Where each cell of a packed tab was. Rows and columns are counted from 0."""

    rows: "array[int]" = field(default_factory=lambda: array("I"))
    columns: "array[int]" = field(default_factory=lambda: array("I"))
    # ODS writes like cells once. By cell: how many rows and columns it stands for.
    repeats: dict[int, tuple[int, int]] = field(default_factory=dict)
    # Those that the library does not give: their first row, first column and last row.
    merged: list[tuple[int, int, int]] = field(default_factory=list)

    def add(self, row: int, column: int) -> int:
        """Gives the cell's position in the packed tab."""
        position = len(self.rows)
        if position >= MAX_CELLS:
            raise MemoryError
        self.rows.append(row)
        self.columns.append(column)
        return position


def packed(source: IO[bytes]) -> tuple[IO[bytes], dict[str, Places]]:
    """And the places of each tab, by its name. Any other kind of workbook is given back as it is."""
    places: dict[str, Places] = {}
    if source.read(2) != b"PK" or not is_zipfile(source):
        return source, places
    with ZipFile(source) as book:
        members = {name.lower().replace("\\", "/"): name for name in book.namelist()}
        packers: dict[str, Callable[[bytes, _Write], None]] = {}
        if "xl/workbook.xml" in members:
            for tab, part in _parts_of_xlsx(lambda name: book.read(members[name])):
                packers[part] = partial(_pack_xlsx, places.setdefault(tab, Places()))
        elif "meta-inf/manifest.xml" in members and b":encryption-data" in book.read(members["meta-inf/manifest.xml"]):
            raise PasswordError
        elif "content.xml" in members:
            packers["content.xml"] = partial(_pack_ods, places)
        else:
            return source, places
        with ZipFile(copy := BytesIO(), "w", ZIP_DEFLATED, compresslevel=1) as target:
            for key, name in members.items():
                if key in packers:
                    with BufferedWriter(target.open(name, "w"), 2**20) as file:
                        packers[key](book.read(name), file.write)
                elif key.endswith((".xml", ".rels", "mimetype")):
                    target.writestr(name, book.read(name))
    return copy, places


def _parts_of_xlsx(read: Callable[[str], bytes]) -> Iterator[tuple[str, str]]:
    links = ElementTree.fromstring(read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "").lower() for link in links}
    for sheet in ElementTree.fromstring(read("xl/workbook.xml")).iterfind(".//{*}sheet"):
        target = next((targets.get(value, "") for key, value in sheet.items() if key.endswith("}id")), "")
        yield sheet.get("name", ""), target.lstrip("/") if target.startswith(("/", "xl/")) else f"xl/{target}"


def _pack_xlsx(places: Places, xml: bytes, write: _Write) -> None:
    """A cell's own reference places it, whatever row it is in. One that has none follows the one before."""
    copied, row, column = 0, -1, -1
    for tag in _XLSX_TAG.finditer(xml):
        prefix, name, attributes, is_empty = tag.groups()
        if not name:
            continue
        place = _XLSX_PLACE.search(attributes)
        if name == b"row":
            row, column = int(place[2]) - 1 if place else row + 1, -1
            continue
        column = _column_of(place[1]) if place else column + 1
        if is_empty:
            continue
        down, across = divmod(places.add(int(place[2]) - 1 if place else row, column), WIDTH)
        start = b'%s<%sc r="%c%d"' % (xml[copied : tag.start()], prefix, ord("A") + across, down + 1)
        kind, copied = _XLSX_TYPE.search(attributes), tag.end()
        if kind[1] == b"e" if kind else _XLSX_ONLY_FORMULA.match(xml, copied):
            write(start + _XLSX_ERROR)
            copied = xml.index(b"</%sc" % prefix, copied)
        else:
            write(b"%s%s>" % (start, attributes.replace(place[0], b"") if place else attributes))
    write(xml[copied:])


@cache
def _column_of(letters: bytes) -> int:
    return reduce(lambda total, letter: total * 26 + letter - ord("A") + 1, letters.upper(), 0) - 1


def _pack_ods(tabs: dict[str, Places], xml: bytes, write: _Write) -> None:
    copied = 0
    while tag := _ODS_TAG.search(xml, copied):
        write(xml[copied : tag.end()])
        copied = tag.end()
        if tag[1] == b"table" and not tag[3] and (name := _ODS_NAME.search(tag[2])):
            places = tabs[unescape(name[2].decode())] = Places()
            copied = _pack_table(places, xml, copied, write)
    write(xml[copied:])


def _pack_table(places: Places, xml: bytes, at: int, write: _Write) -> int:
    """Gives where the table's closing tag is."""
    row = height = column = 0
    write(b"<table:table-row>")
    while (tag := _ODS_TAG.search(xml, at)) and tag[0] != b"</table:table>":
        (name, attributes, is_empty), at = tag.groups(), tag.end()
        if not name:
            continue
        counts = {key: int(count) for key, count in _ODS_COUNT.findall(attributes)}
        if name == b"table-row":
            row, height, column = row + height, counts.get(b"rows-repeated", 1), 0
            continue
        if not is_empty:
            at = xml.index(b">", xml.index(b"</table:" + name, at)) + 1
        width = counts.get(b"columns-repeated", 1)
        if not is_empty or b"office:" in attributes:
            position = places.add(row, column)
            if (height, width) != (1, 1):
                places.repeats[position] = (height, width)
            if (span := counts.get(b"rows-spanned", 1)) > 1:
                places.merged.append((row, column, row + span - 1))
            if position and not position % WIDTH:
                write(b"</table:table-row><table:table-row>")
            cell = b"<table:" + name + _ODS_COUNT.sub(b"", attributes) + xml[tag.end(2) : at]
            write(_ODS_ERROR if b'calcext:value-type="error"' in attributes else cell)
        column += width
    if not tag:
        raise ValueError("The table has no end.")
    write(b"</table:table-row>")
    return tag.start()
