"""The earlier loads of a sheet, and the `--under` that each had. Only the keys of their rows record that."""

from collections import defaultdict
from dataclasses import dataclass, field
from itertools import chain

from archivo.choices import NivelDescripcion
from archivo.models import Documento
from carnaval.core.history.models import Accion, Cambio
from intercambio.importing.draft import Draft
from intercambio.importing.draft.memory import Memory, Remembered, cell_hash
from intercambio.importing.kinds.row import Row
from intercambio.models import Importacion

_SAMPLE = 2000
_PROBES = 4


@dataclass
class _Load:
    first: Remembered
    # The identities of present rows, each with the key of an earlier row that may be the same one.
    identical: list[tuple[object, int]] = field(default_factory=list)
    namesakes: list[tuple[object, int]] = field(default_factory=list)

    def had(self, under: int | None, memory: Memory) -> bool:
        return any(memory.key_under(under, identity) == key for identity, key in self.identical or self.namesakes)


class Precedents:
    """It is read once, when a row first needs it."""

    def __init__(self) -> None:
        # The identities of the first rows, by the hash of their cells and by that of their titles.
        self._by_cells: dict[int, object] = {}
        self._by_title: dict[int, object] = {}
        self._noted = 0
        self._is_read = self._cites_parents = False
        # The names of the sheets that had most of this one's titles.
        self._akin: set[str] = set()
        # The latest first: each `--under`, and whether it was given to this sheet or only to some row of it.
        self._unders: list[tuple[int | None, bool]] = []

    def note(self, row: Row, identity: object) -> None:
        # Later batches are read in another thread.
        self._noted += 1
        if self._noted <= _SAMPLE and not (self._is_read or row.stamp):
            self._cites_parents |= "padre" in row.values
            self._by_cells[row.fingerprint.whole[0]] = identity
            if "titulo" in row.fingerprint.loaded:
                self._by_title[row.fingerprint.loaded["titulo"]] = identity

    def is_of_another_file(self, earlier: Remembered, draft: Draft) -> bool:
        """Whatever they are called, the two have little in common."""
        self._read(draft)
        return bool(self._by_title) and not (earlier.sheet in self._akin or draft.memory.is_version(earlier))

    def home(self, draft: Draft) -> int | None:
        """The last `--under` that the sheet was given."""
        self._read(draft)
        return next((under for under, is_whole in self._unders if under and is_whole), None)

    def others(self, draft: Draft) -> list[int | None]:
        """Those under which a row is the same record as now. Two different ones that are given make two records."""
        self._read(draft)
        if draft.under is None:
            return list(dict.fromkeys(under for under, _is_whole in self._unders if under))
        given = {under for under, is_whole in self._unders if is_whole}
        return [None] if given - {draft.under.pk} == {None} else []

    def _read(self, draft: Draft) -> None:
        if self._is_read:
            return
        self._is_read, memory = True, draft.memory
        loads = self._loads(memory)
        known: list[int | None] = [None, *([draft.under.pk] if draft.under else [])]
        # It is only queried if a load had some other.
        holders = Documento.objects.exclude(nivel_descripcion=NivelDescripcion.SIMPLE).values_list("pk", flat=True)
        for load in loads:
            is_whole = load.first.sheet in self._akin or memory.is_version(load.first)
            if not (is_whole or load.identical):
                continue
            for under in chain(known, holders):
                if load.had(under, memory):
                    self._unders.append((under, is_whole))
                    known += [under] * (under not in known)
                    break
        if not any(under and is_whole for under, is_whole in self._unders) and (under := self._unremembered(draft)):
            self._unders.append((under, True))

    def _unremembered(self, draft: Draft) -> int | None:
        """Where a release that remembered no rows put most of these titles, from a file of this name."""
        if self._cites_parents or not self._by_title or (draft.under and not self._unders):
            return None
        imports = Importacion.objects.filter(filas=None, ficheros__contains=draft.edits.file)
        operations = [
            operation
            for operation, files in imports.exclude(operacion=None).values_list("operacion", "ficheros")
            if f", {draft.edits.file}, " in f", {files}, "
        ]
        made = Cambio.objects.filter(operacion__in=operations, tabla=Documento._meta.db_table, accion=Accion.ALTA)
        documents = Documento.objects.filter(pk__in=made.values("fila")).exclude(padre=None)
        titles: dict[int | None, set[int]] = defaultdict(set)
        for parent, title in documents.exclude(padre__in=made.values("fila")).values_list("padre", "titulo"):
            titles[parent].add(cell_hash(title))
        return next((parent for parent, own in titles.items() if self._has_most_of(own)), None)

    def _has_most_of(self, titles: set[int]) -> bool:
        """Or they have most of its own."""
        return 2 * len(titles & self._by_title.keys()) > min(len(titles), len(self._by_title))

    def _loads(self, memory: Memory) -> list[_Load]:
        loads: dict[tuple[int, str], _Load] = {}
        titles: dict[str, set[int]] = defaultdict(set)
        by_cells, by_title = self._by_cells, self._by_title
        for each in memory.outlines(set(by_cells), "titulo"):
            load = loads.setdefault((each.importacion, each.sheet), _Load(each))
            if each.loaded in by_cells and len(load.identical) < _PROBES:
                load.identical.append((by_cells[each.loaded], each.key))
            if (title := each.cells.get("titulo")) is not None:
                titles[each.sheet].add(title)
                if title in by_title and len(load.namesakes) < _PROBES:
                    load.namesakes.append((by_title[title], each.key))
        for sheet in memory.versions() & titles.keys():
            if self._has_most_of(titles[sheet]):
                self._akin.add(sheet)
        return [loads[copy] for copy in sorted(loads, reverse=True)]
