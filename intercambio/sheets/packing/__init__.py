"""Copies an XLSX or an ODS with each tab's cells side by side, and notes where they were. It needs no Django.

The library that reads them takes memory for the whole rectangle around a tab's cells, which is gigabytes
if someone has typed a space in its last row. Packed, a tab costs what it holds.
"""

import re
from array import array
from bisect import bisect_right
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from html import unescape
from io import BufferedWriter, BytesIO
from itertools import repeat
from typing import IO
from xml.etree import ElementTree
from zipfile import ZIP_DEFLATED, ZipFile, is_zipfile

from python_calamine import PasswordError

from intercambio.sheets.limits import MAX_CELLS
from intercambio.sheets.packing import formats, links
from intercambio.sheets.packing.formats import Format
from intercambio.sheets.packing.links import Formula, Place, column_of

# Of a packed tab: a column for each letter.
WIDTH = 26

_NO_MARKUP = rb"<!--.*?-->|<!\[CDATA\[.*?\]\]>|"
_ATTRIBUTES = rb"""((?:\s+[^\s=<>]+\s*=\s*(?:"[^"]*"|'[^']*'))*+)\s*(/?)>"""

_XLSX_TAG = re.compile(_NO_MARKUP + rb"<((?:[\w.-]+:)?)(c|row)" + _ATTRIBUTES, re.DOTALL)
_XLSX_PLACE = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]*)([0-9]+)["']""")
_XLSX_TYPE = re.compile(rb"""\st\s*=\s*["'](e|str)["']""")
_XLSX_ONLY_FORMULA = re.compile(rb"<f\b[^>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>")
_XLSX_STYLE = re.compile(rb"""\ss\s*=\s*["']([0-9]+)""")
_XLSX_FORMULA = re.compile(rb"\s*<(?:\w+:)?f\b([^>]*)>([^<]*)")
_XLSX_SHARED = re.compile(rb"""\ssi\s*=\s*["']([0-9]+)""")

_ODS_TAG = re.compile(
    _NO_MARKUP + rb"</table:table>|<table:(table|table-column|table-row|table-cell|covered-table-cell)" + _ATTRIBUTES,
    re.DOTALL,
)
_ODS_COUNT = re.compile(rb"""\stable:number-(\w+-(?:repeated|spanned))\s*=\s*["']([0-9]+)["']""")
_ODS_NAME = re.compile(rb"""\stable:name\s*=\s*(["'])(.*?)\1""", re.DOTALL)
_ODS_STYLE = re.compile(rb"""\stable:style-name\s*=\s*["']([^"']*)""")
_ODS_DEFAULT_STYLE = re.compile(rb"""\stable:default-cell-style-name\s*=\s*["']([^"']*)""")
_ODS_FORMULA = re.compile(rb"""\stable:formula\s*=\s*(["'])(.*?)\1""", re.DOTALL)
_ODS_ERROR_TEXT = re.compile(rb"<text:p>(?:#N/[AD]|#[^<\s]{3,12}[!?]|Err:[0-9]{3})</text:p>")
_ODS_LINK = re.compile(rb"""<text:a\s[^<>]*?xlink:href\s*=\s*(["'])([^<]*?)\1""")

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
    # By cell, as far as the last that has a format: its number in `formats`. Few formats matter, so most have 0.
    styles: "array[int]" = field(default_factory=lambda: array("I"))
    formats: list[Format | None] = field(default_factory=lambda: [None])
    # The first and last cell of each link, and its address.
    links: list[tuple[Place, Place, str]] = field(default_factory=list)
    formulas: dict[Place, Formula] = field(default_factory=dict)

    def numbered(self, styles: dict[bytes, Format]) -> dict[bytes, int]:
        self.formats += styles.values()
        return {name: number for number, name in enumerate(styles, 1)}

    @property
    def has_partial_dates(self) -> bool:
        return any(each and each.parts in ("dm", "my") for each in map(self.formats.__getitem__, set(self.styles)))

    def format_at(self, position: int) -> Format | None:
        return self.formats[self.styles[position]] if position < len(self.styles) else None

    def add(self, row: int, column: int, style: int = 0) -> int:
        """Gives the cell's position in the packed tab."""
        position = len(self.rows)
        if position >= MAX_CELLS:
            raise MemoryError
        self.rows.append(row)
        self.columns.append(column)
        if style:
            self.styles.extend(repeat(0, position - len(self.styles)))
            self.styles.append(style)
        return position


def packed(source: IO[bytes]) -> tuple[IO[bytes], dict[str, Places]]:
    """And the places of each tab, by its name. Any other kind of workbook is given back as it is."""
    places: dict[str, Places] = {}
    if source.read(2) != b"PK" or not is_zipfile(source):
        return source, places
    with ZipFile(source) as book:
        members = {name.lower().replace("\\", "/"): name for name in book.namelist()}
        packers: dict[str, Callable[[bytes, _Write], None]] = {}

        def optional(name: str) -> bytes:
            return book.read(members[name]) if name in members else b""

        if "xl/workbook.xml" in members:
            styles = formats.of_xlsx(optional("xl/styles.xml"))
            for tab, part in _parts_of_xlsx(lambda name: book.read(members[name])):
                relationships = optional("{0}/_rels/{2}.rels".format(*part.rpartition("/")))
                packers[part] = partial(_pack_xlsx, places.setdefault(tab, Places()), styles, relationships)
        elif "meta-inf/manifest.xml" in members and b":encryption-data" in book.read(members["meta-inf/manifest.xml"]):
            raise PasswordError
        elif "content.xml" in members:
            packers["content.xml"] = partial(_pack_ods, places, optional("styles.xml"))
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


def _pack_xlsx(places: Places, styles: dict[bytes, Format], relationships: bytes, xml: bytes, write: _Write) -> None:
    """A cell's own reference places it, whatever row it is in. One that has none follows the one before."""
    copied, row, column = 0, -1, -1
    numbers, has_formulas = places.numbered(styles), b"HYPERLINK" in xml or b"hyperlink(" in xml
    shared: dict[bytes, Formula] = {}
    places.links += links.of_xlsx(xml, relationships)
    for tag in _XLSX_TAG.finditer(xml):
        prefix, name, attributes, is_empty = tag.groups()
        if not name:
            continue
        place = _XLSX_PLACE.search(attributes)
        if name == b"row":
            row, column = int(place[2]) - 1 if place else row + 1, -1
            continue
        column = column_of(place[1]) if place else column + 1
        if is_empty:
            continue
        own_row = int(place[2]) - 1 if place else row
        style = _XLSX_STYLE.search(attributes) if numbers else None
        down, across = divmod(places.add(own_row, column, numbers.get(style[1], 0) if style else 0), WIDTH)
        if has_formulas and (found := _XLSX_FORMULA.match(xml, tag.end())):
            # A formula that is copied down is written only in its first cell.
            formula = links.formula_of(found[2], (own_row, column))
            if group := _XLSX_SHARED.search(found[1]):
                formula = shared.setdefault(group[1], formula) if formula else shared.get(group[1])
            if formula:
                places.formulas[own_row, column] = formula
        start = b'%s<%sc r="%c%d"' % (xml[copied : tag.start()], prefix, ord("A") + across, down + 1)
        kind, copied = _XLSX_TYPE.search(attributes), tag.end()
        if kind[1] == b"e" if kind else _XLSX_ONLY_FORMULA.match(xml, copied):
            write(start + _XLSX_ERROR)
            copied = xml.index(b"</%sc" % prefix, copied)
        else:
            write(b"%s%s>" % (start, attributes.replace(place[0], b"") if place else attributes))
    write(xml[copied:])


def _pack_ods(tabs: dict[str, Places], common_styles: bytes, xml: bytes, write: _Write) -> None:
    copied, styles = 0, formats.of_ods((common_styles, xml))
    while tag := _ODS_TAG.search(xml, copied):
        write(xml[copied : tag.end()])
        copied = tag.end()
        if tag[1] == b"table" and not tag[3] and (name := _ODS_NAME.search(tag[2])):
            places = tabs[unescape(name[2].decode())] = Places()
            copied = _pack_table(places, places.numbered(styles), xml, copied, write)
    write(xml[copied:])


def _pack_table(places: Places, styles: dict[bytes, int], xml: bytes, at: int, write: _Write) -> int:
    """Gives where the table's closing tag is."""
    row = height = column = 0
    # A cell with no style has its row's, or its column's. For each run of columns: where it ends, and its style.
    of_row, ends, of_columns = None, [0], [b""]
    write(b"<table:table-row>")
    while (tag := _ODS_TAG.search(xml, at)) and tag[0] != b"</table:table>":
        (name, attributes, is_empty), at = tag.groups(), tag.end()
        if not name:
            continue
        counts = {key: int(count) for key, count in _ODS_COUNT.findall(attributes)}
        if name == b"table-column":
            ends.append(ends[-1] + counts.get(b"columns-repeated", 1))
            of_columns.append(default[1] if (default := _ODS_DEFAULT_STYLE.search(attributes)) else b"")
            continue
        if name == b"table-row":
            of_row = _ODS_DEFAULT_STYLE.search(attributes)
            row, height, column = row + height, counts.get(b"rows-repeated", 1), 0
            continue
        if not is_empty:
            at = xml.index(b">", xml.index(b"</table:" + name, at)) + 1
        width = counts.get(b"columns-repeated", 1)
        has_formula = b"table:formula" in attributes
        if not is_empty or has_formula or b"office:" in attributes:
            style = 0
            if styles and b'office:value-type="string"' not in attributes:
                named, run = _ODS_STYLE.search(attributes) or of_row, bisect_right(ends, column)
                style = styles.get(named[1] if named else b"".join(of_columns[run : run + 1]), 0)
            position = places.add(row, column, style)
            if (height, width) != (1, 1):
                places.repeats[position] = (height, width)
            if (span := counts.get(b"rows-spanned", 1)) > 1:
                places.merged.append((row, column, row + span - 1))
            if position and not position % WIDTH:
                write(b"</table:table-row><table:table-row>")
            cell = b"<table:" + name + _ODS_COUNT.sub(b"", attributes) + xml[tag.end(2) : at]
            if b"<text:a" in cell:
                addresses = dict.fromkeys(unescape(each.decode()) for _quote, each in _ODS_LINK.findall(cell))
                places.links.append(((row, column), (row, column + width - 1), "; ".join(addresses)))
            found = _ODS_FORMULA.search(attributes) if has_formula else None
            if found and (formula := links.formula_of(found[2], (row, column))):
                places.formulas[row, column] = formula
            write(_ODS_ERROR if _is_failed(cell, attributes, has_formula=has_formula) else cell)
        column += width
    if not tag:
        raise ValueError("The table has no end.")
    write(b"</table:table-row>")
    return tag.start()


def _is_failed(cell: bytes, attributes: bytes, *, has_formula: bool) -> bool:
    """Only LibreOffice marks an error. Other programs leave its name as the text, over a 0 or over nothing."""
    if has_formula and (_ODS_ERROR_TEXT.search(cell) or not (b"office:value-type" in attributes or b"<text:p" in cell)):
        return True
    return b'calcext:value-type="error"' in attributes or b'office:value-type="error"' in attributes
