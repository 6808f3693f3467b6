"""Deleted rows as they would be had they stayed: merges that were made or undone since could not reach them."""

from collections.abc import Container, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Self, cast

from django.db.models import Exists, OuterRef, Q, QuerySet

from carnaval.core.history.merges import (
    fusion_model,
    merged_model,
    merges_in,
    present_id,
    recorded_merges,
    undone_since,
)
from carnaval.core.history.models import Accion, Cambio, Operacion
from carnaval.core.history.scope import Net, RowKey, net_changes
from carnaval.core.history.tables import Key, Table, root_of, tracked_tables
from carnaval.core.history.undoing.restrictions import still_restricted
from carnaval.core.models import Record, target_of


@dataclass
class Row:
    table: Table
    values: dict[str, object]
    is_redirected: bool = False

    @property
    def owner(self) -> Key:
        return self.table.root, cast(int, self.values[self.table.row_field.attname])

    @property
    def identity(self) -> tuple[object, ...]:
        return self.table.name, *(self.values.values() if self.table.link else self.owner)


def references_in(table: Table, values: Mapping[str, object]) -> Iterator[Key]:
    for field in table.fields:
        if field.is_relation and values.get(field.attname) is not None:
            yield root_of(target_of(field)), cast(int, values[field.attname])


class Redirects:
    """Leads old values to the records that merges have kept. Not from those that are `returning`."""

    def __init__(self, returning: Container[Key] = ()) -> None:
        self.returning = returning
        self._present_id = cache(present_id)

    @classmethod
    def for_undoing(cls, operation: Operacion) -> Self:
        tables = tracked_tables()
        roots = [name for name, table in tables.items() if table.model is table.root]
        deleted = operation.cambios.filter(accion=Accion.BAJA, tabla__in=roots).values_list("tabla", "fila")
        return cls({(tables[name].root, pk) for name, pk in deleted})

    def of(self, table: Table, values: Mapping[str, object]) -> dict[str, object]:
        keys = (f for f in table.fields if f.is_relation and not f.primary_key and fusion_model(target_of(f)))
        kept = {f.attname: self._kept(root_of(target_of(f)), pk) for f in keys if (pk := values.get(f.attname))}
        return {**values, **kept}

    def of_net(self, net: Net) -> Net:
        before, after = (side and self.of(net.table, side) for side in (net.before, net.after))
        if net.table.link and (ends := before or after):
            row, related = cast("list[int]", list(ends.values()))
            return Net(net.table, row, related, before, after)
        return replace(net, before=before, after=after)

    def _kept(self, root: type[Record], pk: object) -> object:
        return pk if (root, pk) in self.returning else self._present_id(root, pk)


def stale_numbers(table: Table, values: Mapping[str, object], redirected: Mapping[str, object]) -> list[str]:
    """The fields that numbered a row within a record since absorbed. In the kept one they mean nothing."""
    within = getattr(table.model, "numbered_within", {})
    return [name for name, key in within.items() if values.get(key) != redirected.get(key)]


def deleted_by(operation: int) -> list[Row]:
    """The rows that an operation deleted, and that have not been written since."""
    deletions = list(_still_deleted().filter(operacion=operation).order_by("pk"))
    rows = {net.key: Row(net.table, net.before or {}) for net in net_changes(deletions)}
    for merge in undone_since(deletions[0].pk) if deletions else ():
        if merge.pk != operation:
            _unmerge(rows, merge)
    redirects = Redirects()
    for row in rows.values():
        values = redirects.of(row.table, row.values)
        values.update(dict.fromkeys(stale_numbers(row.table, row.values, values)))
        row.values, row.is_redirected = values, values != row.values
    return list(rows.values())


def without_undone_merges(operation: Operacion) -> list[Net]:
    """What an operation did, with the records that it deleted as they would be but for the merges undone since."""
    changes = list(operation.cambios.order_by("pk"))
    nets = net_changes(changes)
    deletions = {(each.tabla, each.fila): each for each in changes if each.accion == Accion.BAJA}
    if changes and undone_since(changes[0].pk):
        for net in (net for net in nets if net.before and net.after is None and not net.table.link):
            deletion = deletions[net.table.name, net.row]
            last, own = net.table.whole_row(deletion.antes), _unmerged(net.table, deletion)
            net.before = {**(net.before or {}), **{name: own[name] for name in own if own[name] != last[name]}}
    return nets


def _still_deleted() -> QuerySet[Cambio]:
    later = Cambio.objects.filter(tabla=OuterRef("tabla"), fila=OuterRef("fila"), pk__gt=OuterRef("pk"))
    links = [name for name, table in tracked_tables().items() if table.link]
    later = later.filter(~Q(tabla__in=links) | Q(relacionado=OuterRef("relacionado")))
    return Cambio.objects.filter(accion=Accion.BAJA, tabla__in=tracked_tables()).exclude(Exists(later))


def _unmerge(rows: dict[RowKey, Row], merge: Operacion) -> None:
    """What undoing the merge would have done to these rows, had they been there."""
    owners = {row.owner for row in rows.values() if not row.table.link}
    absent = {net.key for net in net_changes(_still_deleted().filter(operacion=merge))}
    on_return = [net for each in merges_in(merge) for net in redirected_on_return(each)]
    absent.update(net.key for net in on_return)
    nets = [net for net in (*net_changes(merge.cambios.order_by("pk")), *on_return) if net.before != net.after]
    unlinked = {net.key[:2] for net in nets if net.before is None and not rows.pop(net.key, None)}
    for net in nets:
        before, key = net.before, net.key
        if before is None:
            continue
        if net.after is not None and (row := rows.get(key)):
            values = {name: before[name] for name, value in net.after.items() if row.values[name] == value}
            row.values.update(still_restricted(net.table, row.values, values))
        elif key in absent and key[:2] not in unlinked and _is_part(net, owners):
            rows[key] = Row(net.table, before)


def _is_part(net: Net, owners: set[Key]) -> bool:
    is_dependent = bool(net.table.related_field)
    return is_dependent and not owners.isdisjoint(references_in(net.table, net.before or {}))


def redirected_on_return(merge: Cambio) -> Iterator[Net]:
    """What a merge did to the rows that were in the bin at the time, when they were recovered."""
    root, old = merged_model(merge), merge.despues["id_anterior"]
    passed_on = merge.operacion.cambios.filter(tabla=merge.tabla, accion=Accion.CAMBIO, antes__conservado_id=old)
    earlier = recorded_merges(root).filter(pk__lt=merge.pk)
    # The ids that stood for the absorbed record, and those that a merge since undone may have written in their place.
    own = {old, *(each.despues["id_anterior"] for each in earlier.filter(fila__in=passed_on.values("fila")))}
    others = {each.despues["conservado_id"] for each in earlier.filter(despues__id_anterior__in=list(own))}
    for table in tracked_tables().values():
        keys = (f for f in table.fields if f.is_relation and not f.primary_key and root_of(target_of(f)) is root)
        for key in keys:
            deletions = Cambio.objects.filter(tabla=table.name, accion=Accion.BAJA, pk__lt=merge.pk)
            deletions = deletions.filter(**{f"antes__{key.column}__in": list(own | others)})
            for deletion in deletions.exclude(operacion=merge.operacion_id):
                if (values := _unmerged(table, deletion))[key.attname] in own:
                    was = Net(table, deletion.fila, deletion.relacionado, {**values, key.attname: old}, None)
                    yield from _on_return(was, deletion, {key.attname: merge.despues["conservado_id"]}, merge)


def _unmerged(table: Table, deletion: Cambio) -> dict[str, object]:
    """A deleted row, without what it owed to merges that have been undone."""
    [net] = net_changes([deletion])
    values = net.before or {}
    for merge in undone_since(deletion.pk):
        nets = net_changes(merge.cambios.filter(tabla=table.name, fila=deletion.fila).order_by("pk"))
        if any(each.key == net.key and each.before is None for each in nets):
            values = next((each.before for each in nets if each.before), values)
        for each in (each for each in nets if each.before and each.after):
            values.update(
                {name: (each.before or {})[name] for name, new in (each.after or {}).items() if values[name] == new}
            )
    return values


def _on_return(was: Net, deletion: Cambio, moved: dict[str, object], merge: Cambio) -> Iterator[Net]:
    table = was.table
    own = Cambio.objects.filter(tabla=table.root._meta.db_table, fila=deletion.fila)
    gone = own.filter(accion=Accion.BAJA, operacion=deletion.operacion_id).order_by("pk").last()
    back = gone and own.filter(accion=Accion.ALTA, pk__gt=gone.pk).order_by("pk").first()
    if not back or back.pk < merge.pk:
        return
    absorbed = Cambio.objects.filter(tabla=merged_model(merge)._meta.db_table, fila=merge.despues["id_anterior"])
    if absorbed.filter(accion=Accion.ALTA, pk__range=(merge.pk, back.pk)).exists():
        # The merge had been undone by then.
        return
    if not table.link:
        if created := back.operacion.cambios.filter(tabla=table.name, fila=deletion.fila, accion=Accion.ALTA).first():
            now = table.whole_row(created.despues)
            yield replace(was, after={name: value for name, value in now.items() if value != (was.before or {})[name]})
        # Its own link to the kept record may have become needless, as when a coauthor is the author.
        links = [name for name, each in tracked_tables().items() if each.link and each.root is table.root]
        dropped = back.operacion.cambios.filter(tabla__in=links, fila=deletion.fila, accion=Accion.BAJA)
        yield from net_changes(dropped.filter(relacionado=merge.despues["conservado_id"]))
        return
    yield was
    row, related = {**(was.before or {}), **moved}.values()
    twin = {"tabla": table.name, "fila": row, "relacionado": related}
    if back.operacion.cambios.filter(**twin).exists() and not deletion.operacion.cambios.filter(**twin).exists():
        yield Net(table, cast(int, row), cast(int, related), None, {})
