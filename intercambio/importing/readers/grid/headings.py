"""The rows at the top of a table that are no data: its headings, in one row or several, and notes on filling it in.

A word that is known as a heading may be data too («Fondo», «Director»), so a row is set apart only if its shape agrees.
"""

import re
from collections import Counter
from dataclasses import dataclass, field
from functools import cache

from carnaval.core.text import fold
from intercambio.importing.readers.grid.shapes import Line, at, filled, is_typed, is_typed_in
from intercambio.sheets.cells import key_of, one_line
from intercambio.sheets.sheet import Asked, IsHeading, find_headings

# How many filled rows are looked at.
SAMPLE = 40
_MOST_ROWS = 6
_LONGEST = 80

_CODE = re.compile(r"[a-z]+(?:_[a-z0-9]+)+")
_NUMBERED = re.compile(r"[0-9]{1,2}(?:\.[0-9]{1,2}){1,3}\.?")
_OF_ISAD = re.compile(r"3\.[1-7]\.[1-5]\.?")
# Subheadings that say nothing without the heading over them.
_DEPENDENT = re.compile(
    r"inici(?:al|o)|fin(?:al)?|desde|hasta|de|a|del|al|start|begin|end|from|to|min(?:im[ao])?|max(?:im[ao])?"
    r"|dia|mes|day|month|alto|ancho|largo|height|width|primera?|ultim[ao]|antigua|reciente"
)
_AUTHORS, _CRAFTS = re.compile(r"aut(?:h)?or"), {"letra", "musica", "lyrics", "music"}
_FORMAT = re.compile(
    r"\b(?:(?:dd?|mm?|aa|aaaa|yy|yyyy)(?:[-/.](?:dd?|mm?|aa|aaaa|yy|yyyy)){1,2}|aaaa|yyyy|h?h:mm(?::ss)?|mm:ss)\b"
)
_INSTRUCTION = re.compile(
    r"(?:campo )?(?:obligatori[oa]|opcional|requerid[oa]|recomendad[oa]|required|optional|mandatory|recommended)"
    r"(?:$|[.,:;)]| (?:si|if|field)\b)|(?:p\. ?ej|ej|e\.g)[.:]|(?:por ejemplo|ejemplo|example|formato|format) ?:"
    r"|(?:indique|indicar|escriba|escribir|introduzca|introducir|anote|anotar|consigne|consignar|seleccione"
    r"|seleccionar|elija|rellene|rellenar|registre|registrar|enter|select|choose)"
    r" (?:el|la|los|las|un|una|aqui|si|the|a)\b"
    r"|no (?:rellenar|modificar|editar)|texto libre|free text|si ?/ ?no\b|yes ?/ ?no\b|true ?/ ?false|instrucciones\b"
)
_UNIT = re.compile(
    r"(?:en )?(?:[cm]?m|m\.? ?l|kg|gr?|[kmg]b|min|seg|s|h|€|%|eur|euros|pt?as|pesetas|pts|puntos|pags?|pp|uds?|px"
    r"|unidad(?:es)?|units?|anos?|años?|years?|minutos|segundos|horas|metros(?: lineales)?|centimetros|n[º°o]|num)\.?"
)
_TYPE = re.compile(r"texto?|numero|numerico|number|entero|integer|int|fecha|date|string|lista|url|[-–—]+")
_UNKNOWN = re.compile(r"\b(?:sin|s\. ?[fdna]|desconocid[oa]|anonim[oa]|ilegible|no consta|unknown|untitled)\b")


@dataclass
class Top:
    # How many of the headings are known, and how many there are.
    score: tuple[int, int]
    number: int
    headings: list[str]
    others: list[list[str]] = field(default_factory=list)
    # Below the headings.
    more_headings: list[Line] = field(default_factory=list)
    notes: list[Line] = field(default_factory=list)
    # As the file has them: a printed list repeats them on each page.
    written: list[list[str]] = field(default_factory=list)


def top_of(rows: list[Line], is_heading: IsHeading, asked: Asked) -> Top:
    """`rows` are the first filled ones."""
    return _Finder(rows, is_heading, asked).top() if rows else Top((-1, 0), 0, [])


class _Finder:
    def __init__(self, rows: list[Line], is_heading: IsHeading, asked: Asked) -> None:
        self._rows, self._asked = rows, asked
        self._is_heading = cache(lambda cell: not _NUMBERED.fullmatch(cell) and is_heading(cell[:200]))

    def top(self) -> Top:
        rows = self._rows
        first = last = start = self._likeliest()
        if self._is_over_subheadings(start):
            start = last = start + 1
        elif start and self._is_over_columns(start - 1):
            first = start - 1
        upper, main = rows[first][1] if first < last else [], rows[start][1]
        names, notes = [start], []
        while first and not upper and self._is_heading_row(first - 1, main, rows[last + 1 :], is_above=True):
            names.append(first := first - 1)
        for index in range(last + 1, min(last + _MOST_ROWS, len(rows))):
            if _is_note(rows[index][1], rows[index + 1 :], len(main)):
                notes.append(rows[index])
            elif rows[index][1] != main and any(
                self._is_heading_row(index, rows[each][1], rows[index + 1 :]) for each in names
            ):
                names.append(index)
            else:
                break
        best = start if upper else max(names, key=self._worth)
        number, cells = rows[best]
        others = [rows[index][1] for index in sorted(names, reverse=True) if index != best]
        headings = self._combined(upper, cells) if upper else cells
        known = sum(map(self._is_heading, set(filter(None, headings))))
        count = len(filled(headings))
        return Top(
            (known if known > 1 or 2 * known >= count else 0, count),
            number,
            headings,
            [cells] * (headings != cells) + list(filter(_tells_apart, others)),
            [rows[index] for index in names if index > best],
            [note for note in notes if note[0] > number],
            [each for each in (upper, cells, *others) if len(each) > 1],
        )

    def _named(self, cells: list[str]) -> int:
        return sum(key_of(cell[:200]) in self._asked.headings for cell in cells if cell)

    def _worth(self, index: int) -> tuple[int, bool, bool]:
        """Among rows that all head the columns: a mapping's, or one of names that tells every column apart."""
        cells = [cell for cell in self._rows[index][1] if cell]
        return self._named(cells), not _is_numbering(cells), len(set(cells)) == len(cells)

    def _likeliest(self) -> int:
        """The row with the most known words, unless it looks like data under a row that looks like headings."""
        _score, number, cells = find_headings(self._rows, self._is_heading)
        index = next(index for index, row in enumerate(self._rows) if row[0] == number)
        own = filled(cells)
        if _is_numbering(cells):
            beside = (each for each in (index + 1, index - 1) if 0 <= each < len(self._rows))
            return next((each for each in beside if _is_names(self._rows[each][1], len(own))), index)
        if not self._named(cells) > 1 and (wider := self._wider_than(index)):
            return wider
        rest = [other for _number, other in self._rows if other != cells and len(filled(other)) > 1]
        below = [other for _number, other in self._rows[index + 2 :] if other != cells]
        known = [column for column, cell in own.items() if self._is_heading(cell)]
        is_data = any(is_typed(cell) and any(is_typed(at(each, at_)) for each in rest) for at_, cell in own.items())
        is_data = is_data or any(at(each, column) == own[column] for each in below for column in known)
        if len(known) < len(own):
            following = [other for _number, other in self._rows[index + 1 :] if other != cells]
            is_data |= all(any(self._is_heading(at(each, column)) for each in following) for column in known)
        if 2 * self._named(cells) > len(own) or self._named(cells) > 1 or not (is_data or 2 * len(known) < len(own)):
            return index
        earlier = (each for each in range(index) if _is_names(self._rows[each][1], len(own)))
        return next(earlier, index)

    def _wider_than(self, index: int) -> int:
        """The headings, if that row is only of the form above them: «Fondo | Alcaldía | Fecha | 2020». Or else 0."""
        width = len(filled(self._rows[index][1]))
        for later, (_number, cells) in enumerate(self._rows[index + 1 : SAMPLE // 2], index + 1):
            own = filled(cells)
            if len(own) > max(width + 1, 3) or (len(own) > width and len(cells) > len(self._rows[index][1]) + 1):
                is_known = sum(map(self._is_heading, own.values())) > 1 and not any(map(is_typed, own.values()))
                is_apart = later > index + 1 or not self._is_over_subheadings(index)
                return later if is_known and is_apart and _is_names(cells, width) else 0
        return 0

    def _is_heading_row(self, index: int, main: list[str], data: list[Line], *, is_above: bool = False) -> bool:
        """Whether it names the same columns again: by their numbers, in another language, or for a program."""
        cells = self._rows[index][1]
        own = filled(cells)
        if len(own) < 2 or 2 * len(own) < len(filled(main)):
            return False
        if _is_numbering(cells):
            # Data that is numbered so has the like in the rows below.
            is_like_data = any(_NUMBERED.fullmatch(at(each, column)) for _number, each in data for column in own)
            is_whole = len(own) >= len(filled(main)) and not all(is_typed_in(data, column) for column in own)
            return is_above or all(map(_OF_ISAD.fullmatch, own.values())) or (is_whole and not is_like_data)
        if 10 * sum(bool(_UNKNOWN.search(fold(cell[:200]))) for cell in own.values()) > len(own):
            return False
        if any(map(is_typed, own.values())) or 5 * sum(len(cell) > _LONGEST for cell in own.values()) > len(own):
            return False
        if is_above:
            return _tells_apart(cells) and 5 * len(own) >= 4 * len(filled(main))
        last = data[-1][1] if data else []
        codes = {cell for cell in own.values() if _CODE.fullmatch(cell)}
        if len(codes) >= max(5, len(own) * 2 / 3) and not any(_CODE.fullmatch(cell) for cell in last):
            return bool(data)
        if all(key_of(cell) == key_of(at(main, column)) for column, cell in own.items()):
            return len(own) == len(filled(main))
        echoes = {column for column, cell in own.items() if _echoes(cell, at(main, column))}
        echoes -= {column for column in echoes if _echoes(at(last, column), main[column])}
        known = echoes | {column for column, cell in own.items() if self._is_heading(cell)}
        if len(echoes) >= max(5, len(own) / 3) and data:
            return True
        is_unlike_data = any(is_typed_in(data, column) for column in known)
        recurs = any(at(other, column) == own[column] for _number, other in data[2:] for column in own)
        return is_unlike_data and len(known) >= max(2, len(own) / 2) and not recurs

    def _is_over_subheadings(self, index: int) -> bool:
        """«Fechas» over «Inicial | Final», in a row that has nothing of its own under the other headings."""
        if index + 1 >= len(self._rows):
            return False
        (_number, upper), (_next, lower), data = self._rows[index], self._rows[index + 1], self._rows[index + 2 :]
        groups = _groups(upper, lower)
        subs = [lower[column] for column in groups]
        if not groups or len(filled(upper)) < 2 or any(is_typed(cell) or len(cell) > _LONGEST for cell in subs):
            return False
        alone = [column for column in filled(upper) if column not in groups]
        if any(at(lower, column) not in ("", upper[column]) for column in alone):
            return False
        if any(at(other, column) == lower[column] for _number, other in data for column in groups if other != lower):
            return False
        known = sum(self._is_heading(cell) or bool(_DEPENDENT.fullmatch(key_of(cell))) for cell in subs)
        is_merged = any(at(lower, column) for column in alone)
        return is_merged or 2 * known > len(subs) or any(is_typed_in(data, column) for column in groups)

    def _is_over_columns(self, index: int) -> bool:
        """Whether a row above the headings groups them, and is no title."""
        (number, upper), (below, lower) = self._rows[index : index + 2]
        own = filled(upper)
        is_short = all(len(cell) <= _LONGEST and not is_typed(cell) and cell[-1] != ":" for cell in own.values())
        is_title = len(set(own.values())) == 1 and min(own) <= min(filled(lower))
        return below == number + 1 and is_short and not is_title and bool(_groups(upper, lower))

    def _combined(self, upper: list[str], lower: list[str]) -> list[str]:
        """A subheading that says enough by itself is left as it is."""
        groups, counts = _groups(upper, lower), Counter(map(key_of, lower))
        headings = [at(lower, column) or at(upper, column) for column in range(max(len(upper), len(lower)))]
        for column, group in groups.items():
            key = key_of(sub := lower[column])
            is_craft = key in _CRAFTS and _AUTHORS.match(key_of(group))
            is_vague = _DEPENDENT.fullmatch(key) or is_craft or (self._is_heading(group) and not self._is_heading(sub))
            both = one_line(f"{group} {sub}")
            if counts[key] > 1 or self._named([both]) or (is_vague and not self._named([sub])):
                headings[column] = both
        return headings


def _groups(upper: list[str], lower: list[str]) -> dict[int, str]:
    """By column, the heading that spans it and others. It is written over the first, or over each."""
    spans: list[list[int]] = []
    for column, sub in enumerate(lower):
        over = at(upper, column)
        if not sub or sub == over:
            spans.append([])
        elif spans and spans[-1] and over in ("", upper[spans[-1][0]]):
            spans[-1].append(column)
        else:
            spans.append([column] if over else [])
    return {column: upper[span[0]] for span in spans if len(span) > 1 for column in span}


def _tells_apart(cells: list[str]) -> bool:
    """Unlike a row of groups, or one that explains the columns at length."""
    own = list(filled(cells).values())
    return 2 * len(set(own)) > len(own) and sum(map(len, own)) <= _LONGEST * len(own) / 2


def _is_names(cells: list[str], width: int) -> bool:
    """Short texts, all different, over nearly as many columns. One may be a year."""
    own = list(filled(cells).values())
    is_short = all(len(cell) <= _LONGEST and cell[-1] != ":" for cell in own)
    is_wide = len(own) > 1 and 5 * len(own) >= 4 * width
    return is_wide and is_short and len(set(own)) == len(own) and 5 * sum(map(is_typed, own)) <= len(own) - 1


def _is_numbering(cells: list[str]) -> bool:
    own = [cell.strip("()") for cell in cells if cell]
    if len(own) > 2 and own == [str(number) for number in range(1, len(own) + 1)]:
        return True
    return len(own) > 1 and all(map(_NUMBERED.fullmatch, own)) and any(cell.count(".") > 1 for cell in own)


def _echoes(cell: str, heading: str) -> bool:
    words, others = ({word[:5] for word in key_of(text[:200]).split("_") if len(word) > 2} for text in (cell, heading))
    return not words.isdisjoint(others)


def _is_note(cells: list[str], data: list[Line], width: int) -> bool:
    """A row of instructions, formats or units."""
    own = {column: fold(cell[:300]) for column, cell in filled(cells).items()}
    if any(map(is_typed, own.values())):
        return False
    sentences = [column for column, cell in own.items() if cell.count(" ") > 7]
    if sum(is_typed_in(data, column) for column in sentences) > 1:
        return True
    bare = {column: cell.strip("()[]<>* ") for column, cell in own.items()}
    bracketed = {column for column, cell in own.items() if cell[:1] + cell[-1:] in ("()", "[]", "<>")}
    formats = {column for column, cell in bare.items() if _FORMAT.search(cell)}
    orders = formats | {column for column, cell in bare.items() if _INSTRUCTION.match(cell)}
    units = {column for column, cell in bare.items() if _UNIT.fullmatch(cell)}
    vague = {column for column, cell in bare.items() if _TYPE.fullmatch(cell)}
    vague |= {column for column in bracketed if not (_UNKNOWN.search(own[column]) or re.search("[?0-9]", own[column]))}
    dashes = {column for column in vague if not bare[column].strip("-–—")}
    telling = (orders | units | vague) - dashes or dashes
    is_unlike_data = any(is_typed_in(data, column) for column in telling)
    if len(orders | units | vague) == len(own):
        return is_unlike_data or bool(orders & bracketed) or (width > 1 and (bool(formats) or len(orders) > 1))
    # The rest must explain their columns, which a name beside «dd/mm/aaaa» does not.
    rest = [cell for column, cell in own.items() if column not in orders | units | vague]
    is_prose = all(cell.count(" ") > 1 for cell in rest)
    # Sentences, even over the codes and the dates.
    if len(own) >= max(4, width * 4 / 5) and all(cell.count(" ") > 2 for cell in own.values()):
        is_unknown = any(map(_UNKNOWN.search, own.values()))
        if not is_unknown and any(is_typed_in(data, at_) and not re.search("[0-9]", own[at_]) for at_ in own):
            return True
    return (len(orders) > 1 and (is_unlike_data and is_prose)) or len(orders) >= max(3, len(own) / 2)
