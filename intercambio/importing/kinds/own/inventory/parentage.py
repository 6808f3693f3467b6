"""The ways in which one row of a sheet is known to be in another. Each gives a parent to the rows that have none."""

import re
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

from django.utils.translation import gettext as _

from archivo.choices import ITEM_LEVELS, TOP_LEVELS, NivelDescripcion
from archivo.rules import may_hold
from carnaval.core.text import fold
from intercambio.importing.kinds.own.inventory.units import CITABLE, Clues, Path, key_for
from intercambio.sheets.errors import InputError

# The `cited_by` of a row that names itself, as some programs have those at the top do.
ITSELF = "-"
_SEPARATOR = re.compile(r"[-./]")
_BESIDE = re.compile(r"[-./ ]*(bis|ter|dup|dupl)\.?")


def _unplaced(rows: Sequence[Clues]) -> Iterator[Clues]:
    return (each for each in rows if not (each.unit.parent or each.cites or each.is_placed))


def _nearest(rows: Sequence[Clues], row: Clues) -> Clues | None:
    """The last one above it or else the first one below, of rows that are in order."""
    at = bisect_left(rows, row.unit.number, key=lambda each: each.unit.number)
    return next((each for each in (*rows[max(at - 1, 0) : at], *rows[at : at + 2]) if each is not row), None)


def by_citation(rows: Sequence[Clues], *, is_foreign: bool) -> dict[Clues, list[Clues]]:
    """It gives, for each row whose `padre` fits several, those that it fits."""
    cited = {key_for(text) for text in {each.cites for each in rows}}
    found: dict[tuple[str, int], list[Clues]] = defaultdict(list)
    for row in rows:
        for column, key in row.keys_by_column() if not cited.isdisjoint(row.keys) else ():
            if key in cited:
                found[column, key].append(row)
    # Two columns of numbers may both fit a cell. The sheet means the one that fits most.
    hits = Counter(column for column, _key in found)
    columns = sorted(CITABLE, key=lambda name: (name == "titulo", -hits[name] * is_foreign))
    doubtful = {}
    for row in (each for each in rows if found and each.cites and not each.is_placed):
        for column in columns:
            fitting = found.get((column, key_for(row.cites)), [])
            if parent := _nearest(fitting, row):
                row.unit.parent, row.unit.cited_by = parent.unit.number, column
                if len(fitting) - (key_for(row.cites) in row.keys) > 1:
                    doubtful[row] = fitting
                break
            if fitting and column != "titulo":
                row.unit.cited_by = ITSELF
                break
    return doubtful


def by_depth(rows: Sequence[Clues]) -> None:
    above: list[tuple[int, Clues]] = []
    for row in rows:
        if row.given_depth is None:
            continue
        while above and (above[-1][0] >= row.given_depth or not _is_within(row.path, above[-1][1].path)):
            above.pop()
        if above and not (row.unit.parent or row.cites or row.is_placed):
            row.unit.parent = above[-1][1].unit.number
        above.append((row.given_depth, row))


def _is_within(path: Path, other: Path) -> bool:
    return path[: len(other)] == other


def by_code(rows: Sequence[Clues], *, is_foreign: bool) -> None:
    """PE.1.1 is in PE.1 or, if no row has that code, in PE."""
    coded: dict[tuple[Path, str], list[Clues]] = defaultdict(list)
    for row in rows:
        is_item = row.unit.level == NivelDescripcion.SIMPLE or (row.is_typed and not (row.unit.level or is_foreign))
        if row.unit.code and not (is_item or (row.is_linked and not is_foreign)):
            coded[row.path, fold(row.unit.code).rstrip("-./")].append(row)
    for row in _unplaced(rows) if coded else ():
        code = fold(row.unit.code).rstrip("-./") if is_foreign or not row.is_linked else ""
        for cut in reversed([found.start() for found in _SEPARATOR.finditer(code)]):
            parent = _nearest(coded.get((row.path, code[:cut].rstrip()), ()), row)
            if parent and not _BESIDE.fullmatch(code, cut) and (is_foreign or _may_hold(parent, row)):
                row.unit.parent = parent.unit.number
                break


def _may_hold(parent: Clues, row: Clues) -> bool:
    return not (parent.unit.level and row.unit.level) or may_hold(parent.unit.level, row.unit.level)


def by_outline(rows: Sequence[Clues], *, is_foreign: bool) -> None:
    """A fonds, then a series, then what that holds."""
    rows = [each for each in _unplaced(rows) if is_foreign or not each.is_linked]
    if not rows or rows[0].unit.level in ("", *ITEM_LEVELS):
        return
    levels = [each.unit.level or NivelDescripcion.SIMPLE for each in rows]
    counts = Counter(levels)
    # In a list that is sorted by level, the last series has no more claim to the documents than the others.
    is_sorted = sum(one != other for one, other in pairwise(levels)) < len(counts)
    above: list[Clues] = []
    first = None
    for row, level in zip(rows, levels, strict=True):
        while above and (above[-1].path != row.path or not _is_below(level, above[-1].unit.level)):
            above.pop()
        if above:
            row.unit.parent, first = above[-1].unit.number, first or row
        if level != NivelDescripcion.SIMPLE and not (is_sorted and counts[level] > 1):
            above.append(row)
    if first:
        detail = _("Solo los niveles dicen dónde va cada fila: se pone en la última de nivel más alto que la precede.")
        first.unit.notice = InputError("jerarquia-deducida", detail, column="nivel_descripcion")


def _is_below(level: str, above: str) -> bool:
    return level != above and level not in TOP_LEVELS and may_hold(above, level)
