"""A text that is too long for a workbook's cell goes on in the columns beside it, and is joined again when read."""

import pickle
import re
import tempfile
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from itertools import chain
from typing import IO

from django.utils.translation import gettext as _

from carnaval.core.text import with_lf
from intercambio.sheets.errors import InputError
from intercambio.sheets.sheet import clean

# A spreadsheet counts in UTF-16, where some characters are two.
_LONGEST_CELL = 32_766
_PART = 16_000
# On both sides of each cut. It shows when a part is missing, and keeps the spaces that a cell would lose there.
_MARK = "[… sigue {} …]"
_ENDS_IN_MARK = re.compile(r"\[… sigue [0-9]+ …\]\Z")
_SEQUEL = re.compile(r"(.+) \(sigue [0-9]+\)")

_Cell = str | int | Decimal


def spread(headings: Sequence[str], rows: Iterable[Sequence[_Cell]]) -> tuple[list[str], Iterator[list[_Cell]]]:
    """The rows wait on disk, since the headings come first and depend on them all."""
    widths, count = [1] * len(headings), 0
    spool = tempfile.TemporaryFile()  # noqa: SIM115 - `_padded` closes it.
    try:
        for row in rows:
            cells = [_parts(value) for value in row]
            widths = [max(width, len(parts)) for width, parts in zip(widths, cells, strict=True)]
            pickle.dump(cells, spool)
            count += 1
    except BaseException:
        spool.close()
        raise
    wider = [
        f"{heading} (sigue {number})" if number else heading
        for heading, width in zip(headings, widths, strict=True)
        for number in range(width)
    ]
    return wider, _padded(spool, count, widths)


def _padded(spool: IO[bytes], count: int, widths: list[int]) -> Iterator[list[_Cell]]:
    with spool:
        spool.seek(0)
        for _row in range(count):
            cells = zip(pickle.load(spool), widths, strict=True)
            yield list(chain.from_iterable(parts + [""] * (width - len(parts)) for parts, width in cells))


def _parts(value: _Cell) -> list[_Cell]:
    if not isinstance(value, str) or len(value) <= _PART or len(value.encode("utf-16-le")) <= 2 * _LONGEST_CELL:
        return [value]
    text = with_lf(value)
    starts = range(0, len(text), _PART)
    marks = ["", *map(_MARK.format, range(1, len(starts))), ""]
    return [marks[number] + text[start : start + _PART] + marks[number + 1] for number, start in enumerate(starts)]


def sequels_in(headings: Sequence[str]) -> dict[int, list[int]]:
    """By the position of a column, those of the columns in which it goes on."""
    found = defaultdict(list)
    for position, heading in enumerate(headings):
        if (sequel := _SEQUEL.fullmatch(heading)) and sequel[1] in headings:
            found[headings.index(sequel[1])].append(position)
    return found


def joined(parts: list[str]) -> str:
    """Parts that do not follow on give a text that `refuse_part` refuses."""
    pieces = parts[:1]
    for number, part in enumerate(filter(None, parts[1:]), start=1):
        mark = _MARK.format(number)
        if not (pieces[-1].endswith(mark) and part.startswith(mark)):
            return parts[0] + mark
        pieces[-1:] = pieces[-1].removesuffix(mark), part.removeprefix(mark)
    return clean("".join(pieces)) if pieces[1:] else parts[0]


def refuse_part(cell: str) -> None:
    if cell.endswith("…]") and _ENDS_IN_MARK.search(cell):
        detail = _(
            "Este texto se exportó en varias celdas, y falta o sobra alguna. Repóngalas, o quite todas sus columnas."
        )
        raise InputError("celda-cortada", detail)
