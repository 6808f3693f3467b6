"""Gives a field to a column that was kept, with no need of its file. The records are written as an exported sheet."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from django.db.models import QuerySet
from django.utils import translation

from carnaval.core.db.sql import one_snapshot
from carnaval.core.models import KeepsColumns, Record
from carnaval.core.text import fold
from carnaval.core.text.kept import KEPT_FIELD, read_kept
from intercambio.importing.kinds import KINDS, Kind
from intercambio.importing.kinds.base import Column
from intercambio.importing.kinds.naming import Naming
from intercambio.importing.loading.keeping import JOINT
from intercambio.importing.mapping import Mapping, Recipe
from intercambio.importing.seals import seal_for
from intercambio.sheets.stamps import STAMP_HEADING, Stamp, cells_hash
from intercambio.sheets.writers import as_cell, csv_lines

_EXAMPLES = 3
# It only tells a reader of the sheet which record each row is.
_LABEL_HEADING = "Ficha en Carnaval"

KEEPING_KINDS = {name: kind for name, kind in KINDS.items() if kind.keeps_columns}


@dataclass
class KeptColumn:
    heading: str
    records: int = 0
    # By value, the id of a record that has it.
    examples: dict[str, int] = field(default_factory=dict)


def kept_columns(kind: Kind[Record]) -> dict[str, KeptColumn]:
    """By their folded headings, in the order in which they came."""
    found: dict[str, KeptColumn] = {}
    for pk, text in _keepers(kind).order_by("pk").values_list("pk", KEPT_FIELD).iterator():
        for key, (heading, value) in {fold(cell.heading): cell for cell in read_kept(text) if cell.heading}.items():
            column = found.get(key) or found.setdefault(key, KeptColumn(heading))
            column.records += 1
            if len(column.examples) < _EXAMPLES:
                column.examples.setdefault(value, pk)
    return found


def targets(kind: Kind[Record]) -> list[Column]:
    """Only of an exported column is it known whether a record has it filled."""
    return [column for column in kind.columns if column.is_exported and column.name != KEPT_FIELD]


class Remapping:
    """A record whose field says something else is left out, unless that is to be replaced."""

    def __init__(self, kind: Kind[Record], heading: str, column: str, *, replaces: bool) -> None:
        self._kind, self._heading, self._column, self._replaces = kind, heading, column, replaces
        self.moved = self.left_out = 0
        self.mapping = Mapping(kind.name, {column: Recipe([heading])}, ignore=[_LABEL_HEADING])
        # Cells name records by their Spanish labels.
        with one_snapshot(), translation.override("es"):
            self.sheet = "".join(csv_lines([_LABEL_HEADING, heading, STAMP_HEADING], self._rows())).encode()

    def _rows(self) -> Iterator[list[object]]:
        kind, naming, seal = self._kind, Naming(private=True), seal_for(self._kind.name, private=True)
        for record in kind.for_export(_keepers(kind), naming):
            assert isinstance(record, KeepsColumns)
            cells = read_kept(record.datos_de_origen)
            if not (value := JOINT.join(cell.value for cell in cells if fold(cell.heading) == fold(self._heading))):
                continue
            exported = kind.exported(record, naming)
            if not self._replaces and str(as_cell(exported.get(self._column))) not in ("", value):
                self.left_out += 1
                continue
            self.moved += 1
            yield [record, value, Stamp(*seal, record.pk, cells_hash(exported.items()))]


def _keepers(kind: Kind[Record]) -> QuerySet[Record]:
    return kind.model.objects.exclude(**{KEPT_FIELD: ""})
