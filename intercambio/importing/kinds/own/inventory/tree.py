"""The tree that the rows of a sheet make, in whatever order they come."""

from array import array
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from itertools import groupby, islice

from django.utils.translation import gettext as _

from archivo.choices import ITEM_LEVELS, NivelDescripcion
from carnaval.core.rules.limits import MAX_LEVELS, TOO_DEEP
from carnaval.core.text import fold
from intercambio.importing.draft.memory import long_hash
from intercambio.importing.kinds import identifiers
from intercambio.importing.kinds.own.inventory import parentage
from intercambio.importing.kinds.own.inventory.columns import DEPTH, OF_HOLDERS
from intercambio.importing.kinds.own.inventory.units import CITABLE, CODE, LINKING, Clues, Path, Unit, key_for, level_of
from intercambio.importing.kinds.own.inventory.words import LEVEL, TYPE
from intercambio.importing.kinds.row import Row
from intercambio.sheets.errors import InputError
from intercambio.standards.crosswalk import SOURCE_ID

# So many rows are loaded level by level, since each level waits for the codes of the one above.
_WINDOW = 2000
_MANY = 20
_PathKey = tuple[tuple[str, str, str], ...]
_OF_INVENTORIES = {SOURCE_ID, DEPTH, *OF_HOLDERS}
_OF_TREES = {"padre", CODE, "signatura", LEVEL, TYPE}


def surveyed(rows: Callable[[], Iterator[Row]], first: Row) -> "Tree":
    """A plain sheet in our own headings leaves nothing in memory."""
    has_parents = "padre" in first.headed
    if first.is_foreign or not _OF_INVENTORIES.isdisjoint(first.headed):
        return Tree(rows(), is_foreign=first.is_foreign, has_parents=has_parents)
    if _OF_TREES.isdisjoint(first.headed) or _is_flat(rows(), has_parents=has_parents):
        return Tree()
    # Most rows of an export are a work's own documents.
    related = (
        row for row in rows() if "padre" in row.values or level_of(row) != NivelDescripcion.SIMPLE or not has_parents
    )
    return Tree(related, has_parents=has_parents)


def _is_flat(rows: Iterator[Row], *, has_parents: bool) -> bool:
    """No row can be in another."""
    names, cited = array("q"), set()
    for row in rows:
        given, level = row.values, level_of(row)
        if has_parents:
            texts = identifiers.given(row, *CITABLE)
            names.extend(hash(fold(text)) for text in texts)
            cited.add(hash(fold(given.get("padre", ""))))
            # It is there to hold others, so the rest need not be read twice.
            if level not in ("", *ITEM_LEVELS):
                return False
        elif given.keys().isdisjoint(LINKING) and (level != NivelDescripcion.SIMPLE if level else TYPE not in given):
            return False
    return cited.isdisjoint(names)


class Tree:
    def __init__(self, rows: Iterable[Row] = (), *, is_foreign: bool = False, has_parents: bool = False) -> None:
        """`has_parents` is for a sheet with a `padre` column."""
        self._is_foreign = is_foreign
        paths: dict[Path, Path] = {}
        clues = [Clues.of(row, paths) for row in rows]
        self.units = {each.unit.number: each.unit for each in clues}
        doubtful = parentage.by_citation(clues, is_foreign=is_foreign)
        parentage.by_depth(clues)
        if not (any(each.unit.parent for each in clues) or (has_parents and not is_foreign)):
            parentage.by_code(clues, is_foreign=is_foreign)
            if not any(each.unit.parent or each.cites for each in clues):
                parentage.by_outline(clues, is_foreign=is_foreign)
        self._add_holders([each for each in clues if each.path])
        self._measure()
        self._fold_repeats(clues)
        self._doubt(doubtful)
        for unit in self.units.values():
            if unit.parent:
                self.units[unit.parent].holds_others = True
        self._is_deduced = any(unit.parent and (is_foreign or not unit.cited_by) for unit in self.units.values())
        self._complete(clues)
        if not is_foreign:
            self.units = {n: u for n, u in self.units.items() if u.is_in_tree}

    def _add_holders(self, rows: list[Clues]) -> None:
        keys = {path: _key_of(path) for path in {each.path for each in rows}}
        numbers = self._describing_holders(rows, keys)
        placed: dict[Path, int] = {(): 0}

        def holder(path: Path) -> int:
            if path not in placed:
                if (key := _key_of(path)) not in numbers:
                    step, parent = path[-1], holder(path[:-1])
                    numbers[key] = number = -len(self.units)
                    title = step.title or step.code
                    self.units[number] = Unit(number, step.code, step.level, title, parent, is_hidden=True, contents=[])
                placed[path] = numbers[key]
            return placed[path]

        for row in rows:
            if not (row.unit.parent or row.is_placed or (row.cites and not self._is_foreign)):
                row.unit.parent = holder(row.path[:-1] if row.unit.title else row.path)
        for row in rows:
            number = row.unit.parent
            while number < 0:
                unit = self.units[number]
                unit.is_hidden &= row.unit.is_hidden
                if unit.contents is not None:
                    unit.contents.append(row.but_for_holders)
                number = unit.parent

    def _describing_holders(self, rows: list[Clues], keys: dict[Path, _PathKey]) -> dict[_PathKey, int]:
        """By path, the row that describes its last holder, and nothing in it."""
        found: dict[_PathKey, list[Clues]] = defaultdict(list)
        for row in rows:
            if self._may_be_its_holder(row):
                found[keys[row.path]].append(row)
        numbers: dict[_PathKey, int] = {}
        for key, alike in found.items():
            step = alike[0].path[-1]
            coded = [each for each in alike if step.code and fold(each.unit.code) == fold(step.code)]
            # Several files may have one name. Several untitled rows of a series are its documents.
            for row in coded or (alike if len(alike) == 1 or step.column == "expediente" else []):
                unit = row.unit
                unit.title, unit.code = step.title or step.code, unit.code or step.code
                unit.level = unit.level or step.level
                numbers.setdefault(key, unit.number)
        return numbers

    def _may_be_its_holder(self, row: Clues) -> bool:
        step, unit = row.path[-1], row.unit
        if row.is_linked or unit.parent:
            return False
        if unit.code and step.code:
            return fold(unit.code) == fold(step.code)
        if unit.level == NivelDescripcion.SIMPLE or (row.is_typed and not unit.level and step.column != "expediente"):
            return False
        if unit.level == step.level and step.level not in ITEM_LEVELS and row.title:
            return True
        # In our own headings, a number with no title cites a stored document.
        return row.title == key_for(step.title) if row.title else self._is_foreign or not any(row.keys[:3])

    def _measure(self) -> None:
        """Gives each unit its depth, and cuts any cycle."""
        for start in self.units.values():
            way: dict[int, Unit] = {}
            unit: Unit | None = start
            while unit and not unit.depth and unit.number not in way:
                way[unit.number] = unit
                unit = self.units.get(unit.parent)
            if unit and not unit.depth:
                self._cut(list(way.values())[list(way).index(unit.number) :])
            for each in reversed(way.values()):
                each.depth = self.units[each.parent].depth + 1 if each.parent else 1
                if each.depth > MAX_LEVELS and (self._is_foreign or each.cited_by != CODE):
                    each.fault = InputError(TOO_DEEP, _("Hay más de %d niveles, uno dentro de otro.") % MAX_LEVELS)

    def _cut(self, cycle: list[Unit]) -> None:
        numbers = sorted(each.number for each in cycle if each.number > 0)
        listed = ", ".join([*map(str, numbers[:10]), *["…"] * (len(numbers) > 10)])
        detail = _("Estas filas están cada una dentro de otra, en círculo: %s. Corrija la unidad superior de una.")
        for unit in cycle:
            unit.parent, unit.fault = 0, InputError("jerarquia", detail % listed, column="padre")

    def _fold_repeats(self, rows: list[Clues]) -> None:
        """Rows with one code and place are one unit if the fullest says all that the others do."""
        by_depth = sorted(rows, key=lambda row: row.unit.depth) if self._is_foreign else []
        for _depth, level in groupby(by_depth, key=lambda row: row.unit.depth):
            alike = defaultdict(list)
            for row in level:
                unit = row.unit
                unit.parent = unit.parent and (self.units[unit.parent].repeats or unit.parent)
                if row.cells:
                    alike[unit.parent, fold(unit.code)].append(row)
            for group in (each for each in alike.values() if len(each) > 1):
                fullest = max(group, key=lambda row: len(row.cells))
                if all(set(fullest.cells).issuperset(row.cells) and row.title == fullest.title for row in group):
                    for row in (each for each in group if each is not fullest):
                        row.unit.repeats = fullest.unit.number
        for unit in self.units.values():
            unit.parent = unit.parent and (self.units[unit.parent].repeats or unit.parent)

    def _doubt(self, doubtful: dict[Clues, list[Clues]]) -> None:
        counts = {id(each): each for each in doubtful.values()}
        several = {key for key, rows in counts.items() if sum(not row.unit.repeats for row in rows) > 1}
        for row, fitting in doubtful.items():
            if id(fitting) not in several or (row.unit.cited_by == CODE and not self._is_foreign):
                continue
            details = {"text": row.cites[:200], "rows": ", ".join(str(each.unit.number) for each in fitting[:6])}
            detail = _("«%(text)s» puede ser cualquiera de estas filas: %(rows)s.") % details
            if self._is_foreign:
                detail += " " + _("Se toma la %d, la más cercana por encima.") % row.unit.parent
            row.unit.notice = InputError("nombre-ambiguo", detail, column="padre")

    def _complete(self, rows: list[Clues]) -> None:
        """Marks namesakes, and gives a level to the rows that have none and show one."""
        names = Counter(key_for(row.unit.code) or row.title for row in rows if not row.unit.repeats)
        if self._is_deduced and max(names.values(), default=0) > _MANY:
            self._trace_ways(rows, names)
        tall = {unit.parent for unit in self.units.values() if unit.holds_others}
        has_loose = any(not (row.unit.parent or row.unit.holds_others or row.unit.level) for row in rows)
        has_typed = {row.unit.parent for row in rows if row.is_typed}
        for row in rows:
            unit = row.unit
            unit.has_namesake = names[key_for(unit.code) or row.title] > 1
            unit.level = unit.level or row.titled_as[not unit.holds_others]
            # An album and its photographs, and not a collection.
            is_item = row.is_typed or (has_loose and unit.number in has_typed)
            if not unit.level and unit.holds_others and unit.number not in tall and is_item:
                unit.level = NivelDescripcion.COMPUESTA.value

    def _trace_ways(self, rows: list[Clues], counts: Counter[int]) -> None:
        titles = {row.unit.number: row.title for row in rows}
        ways, seen = {0: 0}, Counter[tuple[int, int]]()
        for unit in sorted(self.units.values(), key=lambda unit: unit.depth):
            name = key_for(unit.code) or titles.get(unit.number) or key_for(unit.title)
            seen[unit.parent, name] += unit.holds_others
            ways[unit.number] = long_hash((ways[unit.parent], name, seen[unit.parent, name] * unit.holds_others))
            if counts[name] > _MANY and unit.parent:
                unit.way = ways[unit.number]

    def in_order(self, rows: Iterator[Row]) -> Iterator[Row]:
        """A parent comes before what it holds, and siblings keep their order."""
        if not self.units:
            yield from rows
            return
        ordered = self._after_parents(rows)
        while self._is_deduced and (window := list(islice(ordered, _WINDOW))):
            yield from sorted(window, key=self._rank)
        yield from ordered

    def _rank(self, row: Row) -> tuple[int, bool]:
        unit = self.units.get(row.number)
        return (unit.depth, bool(unit.repeats)) if unit else (1, False)

    def _after_parents(self, rows: Iterator[Row]) -> Iterator[Row]:
        """Only the rows that come too soon are held back."""
        awaited = {number for unit in self.units.values() if (number := self._awaited_by(unit))}
        waiting: dict[int, list[Row]] = defaultdict(list)
        for row in rows:
            unit = self.units.get(row.number)
            if unit and (number := self._awaited_by(unit)) in awaited:
                waiting[number].append(row)
                continue
            ready = [row]
            while ready:
                yield (each := ready.pop())
                awaited.discard(each.number)
                ready += reversed(waiting.pop(each.number, []))

    def _awaited_by(self, unit: Unit) -> int:
        number = unit.repeats or unit.parent
        while number < 0:
            number = self.units[number].parent
        return number


def _key_of(path: Path) -> _PathKey:
    return tuple((step.column, fold(step.title), fold(step.code)) for step in path)
