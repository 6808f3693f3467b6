"""Which changes are a record's: its own rows, its links, its parts, and what it once kept in another record."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, reduce
from operator import or_
from typing import cast

from django.db.models import Field, Model, Q, QuerySet

from carnaval.core.history.lookup import Records
from carnaval.core.history.models import Accion, Cambio, Operacion, Via
from carnaval.core.history.tables import Table, root_of, table_of, tracked_tables
from carnaval.core.models import Record, target_of


@dataclass(frozen=True)
class Lodging:
    """Fields that were kept in the record that `key` points to, until an upgrade gave them columns of their own."""

    key: str
    names: tuple[str, ...]
    # The detail of the operation that the upgrade recorded.
    until: str

    def end(self) -> int:
        """That operation's id, or 0 if the archive has no earlier history."""
        found = Operacion.objects.filter(via=Via.PROGRAMA, detalle=self.until)
        return found.values_list("pk", flat=True).first() or 0


FORMER_LODGINGS: dict[type[Record], Lodging] = {}

_second_keys: dict[type[Model], Field] = {}


def also_part_of(model: type[Record], key: str) -> None:
    """These parts of one record are edited with the one in `key` too, and so are in its history and its versions."""
    _second_keys[model] = cast(Field, model._meta.get_field(key))


class Scope:
    def __init__(self, model: type[Record], pk: int) -> None:
        self.model = cast("type[Record]", model._meta.concrete_model)
        self.pk, self.root = pk, root_of(model)
        self._records = Records()

    @cached_property
    def record(self) -> Record | None:
        """As it is, or as it was when it was deleted. None if it never existed."""
        record = self._records.get(self.model, self.pk)
        return record if isinstance(record, self.model) else None

    @property
    def label(self) -> str:
        return self._records.label(self.model, self.pk)

    @cached_property
    def lodging(self) -> tuple[Table, int, dict[str, str]] | None:
        """The row of another record that once held some of this one's fields, and their names by column."""
        if (former := FORMER_LODGINGS.get(self.model)) is None:
            return None
        key = cast(Field, self.model._meta.get_field(former.key))
        return table_of(target_of(key)), getattr(self.record, key.attname), {name: name for name in former.names}

    @cached_property
    def _lodged_until(self) -> int:
        return FORMER_LODGINGS[self.model].end()

    def is_reached_by(self, table: Table) -> bool:
        """Whether the table's rows are this record's parts, or links that it edits."""
        if self.key_in(table) is None:
            return False
        return not table.link.editable if table.link else not table.is_bookkeeping

    def key_in(self, table: Table) -> Field | None:
        """The one by which the table's rows belong to records of this kind."""
        keys = filter(None, (table.related_field, _second_keys.get(table.model)))
        return next((key for key in keys if root_of(target_of(key)) is self.root), None)

    def _second_parts(self, table: Table, key: Field) -> list[int]:
        """The history has no index by this key, so they are those that it has, and those deleted from it."""
        present = table.model._base_manager.filter(**{key.attname: self.pk}).order_by().values_list("pk", flat=True)
        deleted = Cambio.objects.filter(accion=Accion.BAJA, tabla=table.name, **{f"antes__{key.column}": self.pk})
        return [*present, *deleted.values_list("fila", flat=True)]

    def changes(self) -> QuerySet[Cambio]:
        tables = tracked_tables().values()
        parts = {table: key for table in tables if self.is_reached_by(table) and (key := self.key_in(table))}
        second = {table: key for table, key in parts.items() if key is not table.related_field}
        conditions = [
            Q(fila=self.pk, tabla__in=[table.name for table in tables if table.root is self.root]),
            Q(relacionado=self.pk, tabla__in=[table.name for table in parts if table not in second]),
            *(Q(tabla=table.name, fila__in=self._second_parts(table, key)) for table, key in second.items()),
        ]
        if self.lodging:
            table, pk, columns = self.lodging
            touches = Q(antes__has_any_keys=list(columns)) | Q(despues__has_any_keys=list(columns))
            conditions.append(Q(touches, fila=pk, tabla=table.name, operacion__lt=self._lodged_until))
        return Cambio.objects.filter(reduce(or_, conditions)).order_by("pk")

    def operations(self) -> QuerySet[Operacion]:
        return Operacion.objects.filter(pk__in=self.changes().values("operacion")).order_by("-pk")


# A table's name and a row's id or, for a link, the ids of its two ends.
RowKey = tuple[str, int, int | None]


@dataclass
class Net:
    """What several changes did to one row. None is a row that did not exist."""

    table: Table
    row: int
    related: int | None
    before: dict[str, object] | None
    after: dict[str, object] | None

    @property
    def key(self) -> RowKey:
        return self.table.name, self.row, self.related if self.table.link else None


def net_changes(changes: Iterable[Cambio]) -> list[Net]:
    """`changes` go from the oldest to the newest."""
    rows: dict[RowKey, Net] = {}
    for change in changes:
        table = tracked_tables().get(change.tabla)
        if table is None:
            continue
        read = table.values if change.accion == Accion.CAMBIO else table.whole_row
        before, after = (None if side is None else read(side) for side in (change.antes, change.despues))
        key = (change.tabla, change.fila, change.relacionado if table.link else None)
        if key not in rows:
            rows[key] = Net(table, change.fila, change.relacionado, before, after)
            continue
        net = rows[key]
        if net.before is not None:
            net.before = {**(before or {}), **net.before}
        net.after = None if after is None else {**(net.after or {}), **after}
    return list(rows.values())
