"""Remembers which record each row of a source made, and what its cells said, as hashes."""

import json
import tempfile
import zlib
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property, partial
from hashlib import blake2b
from itertools import chain
from typing import NamedTuple

from django.db.models import Count, Q, QuerySet

from carnaval.core.db.copying import copy_rows
from carnaval.core.db.sql import rows_of
from carnaval.core.expressions import AnyOf
from carnaval.core.history.tables import root_of
from carnaval.core.models import Record
from intercambio.importing.draft.cache import Cache
from intercambio.models import FilaOrigen

# Before the heading of a column that is not loaded.
UNLOADED = "?"
_SAMPLE = 2000
_FEWEST_WITNESSES = 3
# A sheet that has lost more rows than this is another sheet.
_MAX_GONE = 5000
_MAX_REPLACED = 20
_SPOOLED_AT_ONCE = 1000
_compact = json.JSONEncoder(separators=(",", ":")).encode
_LAYOUTS = """
    SELECT array_agg(DISTINCT name) FROM intercambio_filaorigen, jsonb_object_keys(celdas) name
    WHERE tipo = %s AND (importacion_id, hoja) IN (
        SELECT importacion_id, hoja FROM intercambio_filaorigen WHERE tipo = %s AND celdas ?| %s
    ) GROUP BY importacion_id, hoja ORDER BY importacion_id DESC, hoja"""


def cell_hash(value: object) -> int:
    # A term goes by its id, since it may be renamed.
    return zlib.crc32(str(getattr(value, "pk", value)).encode(errors="replace"))


def long_hash(value: object) -> int:
    """The same in every process and release, unlike `hash`."""
    return int.from_bytes(blake2b(str(value).encode(errors="replace"), digest_size=8).digest(), signed=True)


def row_key(kind: str, under: int | None, identity: object) -> int:
    return long_hash((kind, under, identity))


def mark_type(model: type[Record]) -> str:
    """The `tipo` of the marks of kept cells, among the remembered rows."""
    return f"+{root_of(model)._meta.db_table}"


@dataclass(frozen=True)
class Fingerprint:
    """A hash of each cell, by its column."""

    loaded: Mapping[str, int] = field(default_factory=dict)
    unloaded: Mapping[str, int] = field(default_factory=dict)
    # Many sheets start with the same fonds, so that row does not show two of them to be one.
    is_witness: bool = True

    @cached_property
    def whole(self) -> tuple[int, int]:
        return long_hash(sorted(self.loaded.items())), long_hash(sorted(self.unloaded.items())) if self.unloaded else 0


class Remembered(NamedTuple):
    record: int
    importacion: int
    sheet: str
    key: int
    loaded: int
    unloaded: int
    cells: dict[str, int]

    @property
    def whole(self) -> tuple[int, int]:
        return self.loaded, self.unloaded

    def contradicts(self, row: Fingerprint) -> bool:
        """In a column that is not loaded."""
        return any(self.cells.get(name, cell) != cell for name, cell in row.unloaded.items())


_COLUMNS = ("registro", "importacion_id", "hoja", "clave", "huella", "huella_resto", "celdas")


class Alike(list[Remembered]):
    """The rows that had one key, oldest first."""

    @cached_property
    def by_cells(self) -> dict[tuple[int, int], list[Remembered]]:
        found = defaultdict(list)
        for each in self:
            found[each.whole].append(each)
        return dict(found)

    @cached_property
    def records(self) -> list[int]:
        return list(dict.fromkeys(each.record for each in self))


class Memory:
    """Of one sheet at a time. What this import adds is set aside, and stored only if the import is."""

    def __init__(self, cache: Cache) -> None:
        self._cache = cache
        self._kind = self.sheet = ""
        self.is_empty = True
        self._present: set[int] = set()
        self._witnessed: set[tuple[int, str]] = set()
        # By each earlier copy, how many of the sampled rows it has; and how many were sampled.
        self._shared: dict[tuple[int, str], int] = {}
        self._sampled = 0
        self._sizes: dict[tuple[int, str], int] | None = None
        self._gone: dict[int, list[Remembered]] | None = None
        self._layouts: dict[frozenset[str], list[frozenset[str]]] = {}
        # By the id of a record, the row of this import that describes it.
        self._taken: dict[int, tuple[str, int]] = {}
        # By the first of some namesakes: those at their start that are taken, and the last row that took one.
        self._passed: dict[int, tuple[tuple[int, ...], int]] = {}
        self._new: list[tuple[str | int, ...]] = []
        self._spool = tempfile.SpooledTemporaryFile(2**20)  # noqa: SIM115 - `close` does.

    def open(self, kind: str, sheet: str, rows: Iterable[Fingerprint], *, is_apart: bool) -> None:
        """A sheet that `is_apart` may describe the same records as the one before it."""
        if is_apart or kind != self._kind:
            self._taken.clear()
        self._kind, self.sheet, self._present, self._witnessed = kind, sheet, set(), set()
        self._gone, self._passed, self._shared, self._sizes = None, {}, {}, None
        self._layouts = {}
        self.is_empty = not FilaOrigen.objects.filter(tipo=kind).exists()
        if self.is_empty:
            return
        sample: set[int] = set()
        for row in rows:
            self._present.add(hash(row.whole))
            if row.is_witness and len(sample) < _SAMPLE:
                sample.add(row.whole[0])
        self._witnessed = set(self._earlier_copies(sample))

    def _earlier_copies(self, sample: set[int]) -> Iterator[tuple[int, str]]:
        """Those that have a row of this sheet; or most of its rows, but for what is not loaded."""
        shared = defaultdict(set)
        rows = FilaOrigen.objects.filter(AnyOf("huella", sample), tipo=self._kind)
        for importacion, sheet, *whole in rows.values_list("importacion", "hoja", "huella", "huella_resto").iterator():
            shared[importacion, sheet].add(whole[0])
            if hash(tuple(whole)) in self._present:
                yield importacion, sheet
        self._shared, self._sampled = {copy: len(rows) for copy, rows in shared.items()}, len(sample)
        yield from (copy for copy, rows in shared.items() if len(rows) >= max(len(sample) / 2, _FEWEST_WITNESSES))

    def key_under(self, under: int | None, identity: object) -> int:
        return row_key(self._kind, under, identity)

    def outlines(self, loaded: set[int], column: str) -> Iterator[Remembered]:
        """The rows that had any of these hashes, or one of this sheet's names. Each comes with only that cell."""
        rows = self._stored().filter(Q(AnyOf("huella", loaded)) | Q(hoja__in=self.versions()))
        for *own, cell in rows.values_list(*_COLUMNS[:-1], f"celdas__{column}").iterator():
            yield Remembered._make([*own, {} if cell is None else {column: cell}])

    def own_with(self, cell: str) -> list[Remembered]:
        """This sheet's rows that have this cell, oldest first."""
        return self._own(self._stored().filter(celdas__has_key=cell))

    def own_of(self, records: list[int]) -> list[Remembered]:
        return self._own(self._stored().filter(AnyOf("registro", records)))

    def _own(self, rows: QuerySet[FilaOrigen]) -> list[Remembered]:
        rows = rows.filter(hoja__in=self.versions()).order_by("pk")
        found = map(Remembered._make, rows.values_list(*_COLUMNS))
        return list(filter(self.is_own, found))

    def of_imports(self, ids: list[int]) -> Iterator[Remembered]:
        return map(Remembered._make, self._stored().filter(importacion__in=ids).values_list(*_COLUMNS))

    def _stored(self) -> QuerySet[FilaOrigen]:
        rows = FilaOrigen.objects.filter(tipo=self._kind, importacion__isnull=False)
        return rows.none() if self.is_empty else rows

    def with_key(self, key: int) -> Alike:
        return self._rows("clave", key)

    def of_record(self, pk: int) -> Alike:
        return self._rows("registro", pk)

    def with_cells(self, row: Fingerprint) -> list[Remembered]:
        return self._rows("huella", row.whole[0]).by_cells.get(row.whole, [])

    def layouts_without(self, unloaded: frozenset[str]) -> list[frozenset[str]]:
        """The names of the cells of each earlier sheet in which one of these was not loaded."""
        if unloaded not in self._layouts:
            found = () if self.is_empty or not unloaded else rows_of(_LAYOUTS, self._kind, self._kind, list(unloaded))
            self._layouts[unloaded] = list(dict.fromkeys(frozenset(names) for (names,) in found))
        return self._layouts[unloaded]

    def is_of_this_sheet(self, row: Remembered) -> bool:
        return row.sheet == self.sheet or self.is_witnessed(row)

    def versions(self) -> set[str]:
        """The names that this sheet has been loaded under."""
        return {self.sheet, *(sheet for _importacion, sheet in self._witnessed)}

    def is_witnessed(self, row: Remembered) -> bool:
        """Its sheet is known by its other rows to be this one, whatever either file is called."""
        return (row.importacion, row.sheet) in self._witnessed

    def is_version(self, row: Remembered) -> bool:
        """Its sheet and this one share half the rows of the shorter. Two inventories may share a few by chance."""
        copy = (row.importacion, row.sheet)
        if not (shared := self._shared.get(copy, 0)) or 2 * shared >= self._sampled:
            return bool(shared)
        if self._sizes is None:
            rows = FilaOrigen.objects.filter(AnyOf("importacion", {pk for pk, _sheet in self._shared}), tipo=self._kind)
            counts = rows.order_by().values_list("importacion", "hoja").annotate(Count("pk"))
            self._sizes = {(pk, sheet): count for pk, sheet, count in counts}
        return 2 * shared >= self._sizes[copy]

    def is_own(self, row: Remembered) -> bool:
        """Its sheet has this one's name, or is a version of it."""
        return row.sheet == self.sheet or self.is_version(row)

    def is_surely_version(self, row: Remembered) -> bool:
        is_ample = self._shared.get((row.importacion, row.sheet), 0) >= _FEWEST_WITNESSES
        return (is_ample or row.sheet == self.sheet) and self.is_version(row)

    def is_sheet_again(self, row: Remembered) -> bool:
        return row.sheet == self.sheet and self.is_version(row)

    def is_present(self, row: Remembered) -> bool:
        return hash(row.whole) in self._present

    def replaced_by(self, row: Fingerprint) -> list[Remembered]:
        """The rows that this sheet no longer has, and that were this one but for a cell."""
        if self._gone is None:
            self._gone = defaultdict(list)
            for each in () if self.is_empty else self._read_gone():
                for part in _but_for_a_cell(each.cells):
                    self._gone[part].append(each)
        parts = _but_for_a_cell({**row.loaded, **row.unloaded}) if self._gone else ()
        return list({each.record: each for part in parts for each in self._gone.get(part, ())[:_MAX_REPLACED]}.values())

    def _read_gone(self) -> Iterator[Remembered]:
        own = Q(hoja=self.sheet, importacion__isnull=False)
        copies = Q(*(Q(importacion=pk, hoja=sheet) for pk, sheet in self._witnessed), own, _connector=Q.OR)
        rows = FilaOrigen.objects.filter(copies, tipo=self._kind).order_by("pk")
        latest, staying = {}, set()
        for pk, record, *whole in rows.values_list("pk", "registro", "huella", "huella_resto").iterator():
            latest[record] = pk
            if hash(tuple(whole)) in self._present:
                staying.add(record)
        gone = [pk for record, pk in latest.items() if record not in staying][-_MAX_GONE:]
        return map(Remembered._make, rows.filter(AnyOf("pk", gone)).values_list(*_COLUMNS))

    def is_free(self, pk: int, number: int) -> bool:
        return self._taken.get(pk, (self.sheet, number)) == (self.sheet, number)

    def from_first_free(self, ids: tuple[int, ...], number: int) -> tuple[int, ...]:
        """Without those at the start that earlier rows have taken. Thousands of rows may have one title."""
        if len(ids) < 2:
            return ids
        passed, last = self._passed.get(ids[0], ((), 0))
        if number <= last or ids[: len(passed)] != passed:
            passed, last = (), 0
        count = len(passed)
        while count < len(ids) and not self.is_free(ids[count], number):
            sheet, taker = self._taken[ids[count]]
            count, last = count + 1, max(last, taker * (sheet == self.sheet))
        self._passed[ids[0]] = (ids[:count], last)
        return ids[count:]

    def take(self, pk: int, number: int) -> None:
        if not self._cache.is_pretending:
            self._taken.setdefault(pk, (self.sheet, number))

    def add(self, pk: int, key: int, row: Fingerprint) -> None:
        self._note(self._kind, pk, self.sheet, key, *row.whole, _compact({**row.loaded, **row.unloaded}))

    def mark(self, kind: str, pk: int, sheet: str, hashes: list[int]) -> None:
        """The kept cells that a sheet has given a record."""
        self._note(kind, pk, sheet, 0, 0, 0, _compact(hashes))

    def _note(self, *columns: str | int) -> None:
        self._new.append(columns)
        if len(self._new) >= _SPOOLED_AT_ONCE:
            self._spool.write(json.dumps(self._new).encode() + b"\n")
            self._new = []

    def store(self, importacion: int) -> None:
        self._spool.seek(0)
        noted = chain(chain.from_iterable(map(json.loads, self._spool)), self._new)
        rows = ([kind, pk, importacion, *rest] for kind, pk, *rest in noted)
        copy_rows(FilaOrigen._meta.db_table, ("tipo", *_COLUMNS), rows)

    def close(self) -> None:
        self._spool.close()

    def _rows(self, column: str, value: int) -> Alike:
        if self.is_empty:
            return Alike()
        return self._cache.lookup(("rows", self._kind, column), value, partial(_read, self._kind, column), Alike)


def _but_for_a_cell(cells: Mapping[str, int]) -> list[int]:
    whole = sum(map(hash, cells.items()))
    return [whole, *(whole - hash(cell) for cell in cells.items())]


def _read(kind: str, column: str, values: list[int]) -> dict[int, Alike]:
    found: dict[int, Alike] = defaultdict(Alike)
    rows = FilaOrigen.objects.filter(AnyOf(column, values), tipo=kind, importacion__isnull=False)
    for each in map(Remembered._make, rows.order_by("pk").values_list(*_COLUMNS)):
        found[{"clave": each.key, "registro": each.record, "huella": each.loaded}[column]].append(each)
    return found
