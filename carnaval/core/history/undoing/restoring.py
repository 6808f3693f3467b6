"""Takes a record back to an earlier version. That is a change like any other: checked, and recorded."""

from collections.abc import Mapping
from typing import cast

from django.db.models import Field, ManyToManyField, Max, Model, QuerySet
from django.utils.translation import gettext as _

from carnaval.core.actions import locked
from carnaval.core.history.models import Cambio, Operacion
from carnaval.core.history.scope import Net, Scope, net_changes
from carnaval.core.history.undoing.deleted import references_in
from carnaval.core.history.undoing.recovering import UNRECOVERABLE, announce_return, recover_missing, recover_parts
from carnaval.core.history.undoing.restrictions import publishing_fields
from carnaval.core.history.undoing.signals import going_back
from carnaval.core.history.undoing.versions import across_merges
from carnaval.core.models import Record
from carnaval.core.rules import Refusal, Violation, change


def restore(record: Record, operation: Operacion, *, before: bool = False) -> bool:
    """Leave the record, its links and its parts as they were just after an operation, or just before it.

    What is hidden or restricted now stays so. Returns whether that version had any of it public.
    """
    scope = Scope(type(record), record.pk)
    with change():
        record = locked(cast(Record, scope.record))
        own = scope.changes().filter(operacion=operation)
        edge = own.values_list("pk", flat=True).first() if before else own.aggregate(last=Max("pk"))["last"]
        start = (edge or 0) + (not before)
        nets = net_changes(scope.changes().filter(pk__gte=start))
        if edge is None or any(net.before is None and net.table.model is scope.root for net in nets):
            raise Refusal([Violation(UNRECOVERABLE, _("El registro no existía en ese momento."))])
        nets = across_merges([_with_time_away(net, scope, start) for net in nets], scope.changes(), start)
        # A link that is edited from its other end is that record's to restore.
        nets = [n for n in nets if not n.table.link or n.table.link.editable or scope.is_reached_by(n.table)]
        withheld = [_withhold(net) for net in nets]
        parts = [net for net in nets if not net.table.link and scope.is_reached_by(net.table)]
        for net in parts:
            if net.before is None:
                _still_its_part(net, scope).delete()
        recover_missing(key for net in nets for key in references_in(net.table, net.before or {}))
        _restore_fields(record, nets, scope)
        # After a merge, a link that returns may be one that is also taken away: it stays.
        staying = {net.key for net in nets if net.before} & {net.key for net in nets if net.after}
        for net in nets:
            if net.table.link and net.key not in staying:
                _restore_link(record, net.table.link, net, scope)
        for net in parts:
            _restore_part(net, scope)
        announce_return([record])
    return any(withheld)


def _with_time_away(net: Net, scope: Scope, start: int) -> Net:
    """A part that came from another record may have gone there from this one, as only that one's history says."""
    if net.table.link or not (net.before and net.after and scope.is_reached_by(net.table)):
        return net
    [whole] = net_changes(Cambio.objects.filter(tabla=net.table.name, fila=net.row, pk__gte=start).order_by("pk"))
    return whole if whole.before else net


def _withhold(net: Net) -> bool:
    """Take from the old values those that would publish something."""
    if net.table.link or not net.before or not (stored := net.table.model._base_manager.filter(pk=net.row).first()):
        return False
    publishing = publishing_fields(stored, net.before)
    net.before = {name: value for name, value in net.before.items() if name not in publishing}
    return bool(publishing)


def _restore_fields(record: Record, nets: list[Net], scope: Scope) -> None:
    # What was kept in another record is older than any change of its own, so it goes last and prevails.
    for net in sorted(nets, key=lambda net: bool(scope.lodging and scope.lodging[0] == net.table)):
        values = net.before or {}
        if net.table.is_management:
            _save(record.gestion, values)  # type: ignore[attr-defined]
        elif scope.lodging and scope.lodging[0] == net.table:
            _assign(record, {name: values[column] for column, name in scope.lodging[2].items() if column in values})
        elif net.table.root is scope.root and not net.table.link:
            _assign(record, values)
    _save(record, {})


def _restore_link(record: Record, link: ManyToManyField, net: Net, scope: Scope) -> None:
    name, other = (
        (link.remote_field.accessor_name, net.row) if scope.is_reached_by(net.table) else (link.name, net.related)
    )
    links = getattr(record, str(name))
    (links.remove if net.before is None else links.add)(other)


def _restore_part(net: Net, scope: Scope) -> None:
    if net.before is None:
        return
    model = net.table.model
    if part := _still_its_part(net, scope).first():
        _save(part, net.before)
    elif net.before.get(cast(Field, scope.key_in(net.table)).attname) != scope.pk:
        # It came with a merge that has been undone.
        return
    elif net.after is None and not model._default_manager.filter(pk=net.row).exists():
        # A merge may have joined it with one that says the same.
        said = {name: value for name, value in net.before.items() if name != "id"}
        if not model._default_manager.filter(**said).exists():
            model(**net.before).save(force_insert=True)
            recover_parts(model, net.row)


def _still_its_part(net: Net, scope: Scope) -> QuerySet[Model]:
    """One that has since moved to another record is left there."""
    key = cast(Field, scope.key_in(net.table))
    return net.table.model._default_manager.filter(pk=net.row, **{key.attname: scope.pk})


def _assign(record: Model, values: Mapping[str, object]) -> None:
    for name, value in values.items():
        setattr(record, name, value)


def _save(record: Model, values: Mapping[str, object]) -> None:
    _assign(record, values)
    going_back.send(type(record), instance=record)
    record.save()
