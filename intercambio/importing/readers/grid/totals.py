"""The rows among and after the data that sum it up or sign it. A row that may be data stays."""

import re
from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from decimal import Decimal

from carnaval.core.text import fold, numbers
from intercambio.importing.readers.grid.shapes import Line, filled

_LAST_ROWS = 12
_MOST_TOTALS = 1000
_TOTAL = re.compile(
    r"(?:(?:gran|grand|suma|n[º°o.]{1,2}|numero) )?(?:sub-?)?(?:total(?:es|s)?|sumas?|sum|recuento)\b"
    r"(?P<of>[^:=]{0,40}?)(?P<colon> ?[:=])? ?(?P<count>[0-9][0-9.,]{0,12})?(?(count)(?: [a-z]{1,20})?)\.?"
)
_MAY_BE_TOTAL = re.compile(r"[^|]{0,8}(?:total|sum|recuento)", re.IGNORECASE)
_FIGURE = re.compile(r"(-?[0-9][0-9.,:]{0,20}) ?(?:[€%]|[^\W\d]{1,15}\.?)?|#N/A|[-–—]")
_YEAR = re.compile(r"(?:1[5-9]|20)[0-9]{2}")
_SIGNED = re.compile(
    r"(?:(?:elaborad|realizad|revisad|preparad|aprobad|generad|exportad|actualizad|compilad|recopilad|confeccionad)[oa]"
    r" (?:por|el)|(?:prepared|compiled|generated|exported|updated) (?:by|on)|fecha de (?:elaboracion|actualizacion)"
    r"|ultima actualizacion|last updated?|fdo|fin del? (?:listado|informe|inventario))\b"
    r"|(?:elaboro|reviso|aprobo|actualizado|firma|firmado) ?:|©|(?:pagina|page) [0-9]+ (?:de|of) [0-9]+$"
    r"|\(?[0-9]+ (?:registros|filas|records|rows)\)?\.?$"
)
_NOTE = re.compile(r"(?:fuentes?|notas?|sources?|notes?|leyenda|observaciones) ?:|\(?\*+\)? ")


@dataclass
class _Data:
    """What the rows that are surely data have in each column."""

    count: int = 0
    filled: Counter[int] = field(default_factory=Counter)
    widths: Counter[int] = field(default_factory=Counter)
    sums: dict[int, Decimal] = field(default_factory=dict)

    def add(self, cells: list[str], summed: set[int]) -> None:
        own = filled(cells)
        self.count += 1
        self.filled.update(own.keys())
        self.widths[len(own)] += 1
        for column in summed & own.keys():
            self.sums[column] = self.sums.get(column, Decimal()) + min(_readings(own[column]), default=0)

    def is_lacking(self, own: dict[int, str]) -> bool:
        """Whether a row leaves empty a column that all the others fill."""
        return self.count > 1 and any(n == self.count and column not in own for column, n in self.filled.items())

    def is_summed_by(self, column: int, cell: str) -> bool:
        return self.filled[column] > 1 and self.sums.get(column) in _readings(cell)

    def is_wider_than(self, own: dict[int, str]) -> bool:
        return self.count > 0 and 10 * sum(n for width, n in self.widths.items() if width > len(own)) >= 9 * self.count


def closing_rows(rows: Callable[[], Iterable[Line]]) -> Iterator[tuple[Line, bool]]:
    """Each one, and whether it is of totals. The rows are read a second time only if some may be."""
    last: deque[Line] = deque(maxlen=_LAST_ROWS)
    doubtful: dict[int, list[str]] = {}
    for number, cells in rows():
        last.append((number, cells))
        if _MAY_BE_TOTAL.match(next(filter(None, cells))) and _label(cells) and len(doubtful) < _MOST_TOTALS:
            doubtful[number] = cells
    ending: list[Line] = []
    while last and _may_close(last[-1][1]):
        ending.insert(0, last.pop())
    # Lone cells are data, unless they come after something that closes the table.
    while ending and not _is_telling(ending[0][1]):
        last.append(ending.pop(0))
    if not (doubtful := doubtful | dict(ending)):
        return
    data, summed = _Data(), {column for cells in doubtful.values() for column in filled(cells)}
    for number, cells in rows():
        if number not in doubtful:
            data.add(cells, summed)
    is_closed = False
    for number, cells in sorted(doubtful.items()):
        is_last, own = (number, cells) in ending, filled(cells)
        is_apart = is_last and bool(last) and number > last[-1][0] + 1 and last[-1][0] - last[0][0] < len(last)
        if _is_total(cells, data, is_apart=is_apart):
            is_closed = is_last
            yield (number, cells), True
        elif is_last and _is_footer(own, data, is_apart=is_apart, is_closed=is_closed):
            is_closed = True
            yield (number, cells), False


def _texts(cells: list[str]) -> list[str]:
    return [cell for cell in cells if cell and not _FIGURE.fullmatch(cell)]


def _label(cells: list[str]) -> re.Match[str] | None:
    """Of a row that has «Total», and otherwise only figures."""
    texts = _texts(cells)
    return _TOTAL.fullmatch(fold(texts[0][:80])) if len(texts) == 1 else None


def _is_telling(cells: list[str]) -> bool:
    first = fold(next(filter(None, cells))[:80])
    return bool(_label(cells) or not _texts(cells) or _SIGNED.match(first) or _NOTE.match(first))


def _may_close(cells: list[str]) -> bool:
    return len(filled(cells)) == 1 or _is_telling(cells) or next(filter(None, cells)).endswith(":")


def _readings(cell: str) -> set[Decimal]:
    found = _FIGURE.fullmatch(cell)
    return {each for each in numbers.readings_of(found[1]) if each is not None} if found and found[1] else set()


def _is_total(cells: list[str], data: _Data, *, is_apart: bool) -> bool:
    own = filled(cells)
    figures = {column: cell for column, cell in own.items() if _FIGURE.fullmatch(cell)}
    is_sum = any(data.is_summed_by(column, cell) for column, cell in figures.items())
    if not (label := _label(cells)):
        return len(figures) == len(own) and is_sum and data.is_lacking(own)
    if label["count"]:
        return data.count in _readings(label["count"]) or bool(label["colon"] and data.is_wider_than(own))
    # A group called «Total» has its year.
    if any(_YEAR.fullmatch(cell) and not data.is_summed_by(column, cell) for column, cell in figures.items()):
        return False
    if not figures:
        return data.is_lacking(own) and bool(is_apart or label["colon"])
    # Its place in a numbered list is no count.
    is_after = min(figures) > min(own)
    is_count = is_after and any(data.count in _readings(cell) for cell in figures.values())
    is_plain = not label["of"].strip() or label[0].startswith("sub")
    is_short = data.is_lacking(own) and is_after and (is_plain or is_apart)
    return ((is_sum or is_count) and (is_plain or data.is_lacking(own))) or is_short or bool(label["colon"])


def _is_footer(own: dict[int, str], data: _Data, *, is_apart: bool, is_closed: bool) -> bool:
    first = fold(next(iter(own.values()))[:80])
    # «Elaborado por: | Ana», and the rest of its form.
    if _SIGNED.fullmatch(first.rstrip(" :")) or (first.endswith(":") and (is_closed or _SIGNED.match(first))):
        return True
    if _SIGNED.match(first):
        is_alone = len(own) == 1 or ":" in first
        return (is_alone and data.is_wider_than(own)) or is_apart or is_closed
    is_note = _NOTE.match(first) and (len(own) == 1 or first.endswith(":"))
    return data.is_wider_than(own) and bool(is_note or (is_closed and len(own) == 1))
