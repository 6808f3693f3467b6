"""Where a workbook's cells link to. It needs no Django."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, reduce
from html import unescape
from xml.etree import ElementTree

# A row and a column, counted from 0.
Place = tuple[int, int]

_XLSX_LINK = re.compile(rb"<(?:[\w.-]{1,20}:)?hyperlink\s([^<]{1,5000})")
_ATTRIBUTE = re.compile(rb"""(?<![\w.-])([\w.-]{1,40})\s*=\s*(?:"([^"]*)"|'([^']*)')""")
_RANGE = re.compile(r"\$?([A-Z]{1,3})\$?([0-9]{1,7})(?::\$?([A-Z]{1,3})\$?([0-9]{1,7}))?")
_CALL = re.compile(r"(?:of:)?=?\s*(?:HYPERLINK|HIPERVINCULO)\s*\((.*)\)\s*", re.IGNORECASE | re.DOTALL)
_TERM = re.compile(r'\s*(?:"((?:[^"]|"")*+)"|(?:\[\.)?(\$?)([A-Z]{1,3})(\$?)([0-9]{1,7})\]?)\s*(&|[,;]|\Z)')


@dataclass(frozen=True)
class _Reference:
    place: Place
    # Whether the row, and the column, move when the formula is copied.
    moves: tuple[bool, bool]


@dataclass(frozen=True)
class Formula:
    """`HYPERLINK`. Its address is empty unless it only joins texts and cells of its tab."""

    origin: Place
    address: tuple[str | _Reference, ...]
    label: tuple[str | _Reference, ...]

    def text(self, terms: tuple[str | _Reference, ...], place: Place, cell_at: Callable[[int, int], str]) -> str:
        def value(term: _Reference) -> str:
            shifted = zip(term.place, term.moves, place, self.origin, strict=True)
            return cell_at(*(at + (here - origin) * moves for at, moves, here, origin in shifted))

        return "".join(term if isinstance(term, str) else value(term) for term in terms)


def formula_of(escaped: bytes, origin: Place) -> Formula | None:
    text = unescape(escaped.decode(errors="replace"))
    if not (call := _CALL.fullmatch(text)):
        return Formula(origin, (), ()) if "HYPERLINK(" in text.upper() else None
    arguments: list[tuple[str | _Reference, ...]] = []
    terms: list[str | _Reference] = []
    at = 0
    while term := _TERM.match(call[1], at):
        literal, fixed_column, letters, fixed_row, number, after = term.groups()
        if letters:
            terms.append(_Reference((int(number) - 1, column_of(letters.encode())), (not fixed_row, not fixed_column)))
        else:
            terms.append(literal.replace('""', '"'))
        if after != "&":
            arguments.append(tuple(terms))
            terms = []
        at = term.end()
    address, label, *_more = *arguments, (), ()
    return Formula(origin, address, label or address * (at == len(call[1])))


@cache
def column_of(letters: bytes) -> int:
    return reduce(lambda total, letter: total * 26 + letter - ord("A") + 1, letters.upper(), 0) - 1


def of_xlsx(xml: bytes, relationships: bytes) -> Iterator[tuple[Place, Place, str]]:
    """The first and last cell of each link, and its address. One that leads to another cell is left out."""
    targets: dict[str | None, str] = {}
    with suppress(ElementTree.ParseError):
        targets = {link.get("Id"): link.get("Target", "") for link in ElementTree.fromstring(relationships)}
    for tag in _XLSX_LINK.finditer(xml, max(xml.rfind(b"sheetData"), 0)) if targets else ():
        own = {key: unescape((one or other).decode(errors="replace")) for key, one, other in _ATTRIBUTE.findall(tag[1])}
        if (cells := _RANGE.fullmatch(own.get(b"ref", ""))) and (address := targets.get(own.get(b"id"))):
            left, top, right, bottom = cells.groups()
            first = int(top) - 1, column_of(left.encode())
            last = (int(bottom) - 1, column_of(right.encode())) if right else first
            yield first, last, address + f"#{own.get(b'location')}" * bool(own.get(b"location"))
