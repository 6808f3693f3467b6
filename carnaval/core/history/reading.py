"""Turns rows of the history into what happened to each record, field by field."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import cast

from django.db.models import Field, ManyToManyField, Model
from django_stubs_ext import StrOrPromise

from carnaval.core.history.lookup import Records
from carnaval.core.history.models import Accion, Cambio, Operacion
from carnaval.core.history.scope import Net, Scope, net_changes
from carnaval.core.history.tables import Key
from carnaval.core.models import target_of


@dataclass
class Reference:
    model: type[Model]
    pk: int
    label: str = ""

    @property
    def kind(self) -> str:
        return str(self.model._meta.model_name)


@dataclass
class Difference:
    """For a list of links, `before` holds those that were removed and `after` those that were added."""

    name: str
    label: StrOrPromise
    field: Field
    before: object
    after: object

    def references(self) -> Iterator[Reference]:
        for side in (self.before, self.after):
            yield from (item for item in (side if isinstance(side, list) else [side]) if isinstance(item, Reference))


@dataclass
class Event:
    subject: Reference
    action: Accion = Accion.CAMBIO
    differences: dict[str, Difference] = field(default_factory=dict)


@dataclass
class Entry:
    operation: Operacion
    events: list[Event]


def entries(scope: Scope, operations: Iterable[Operacion]) -> list[Entry]:
    changes: dict[int, list[Cambio]] = {operation.pk: [] for operation in operations}
    for change in scope.changes().filter(operacion__in=changes):
        changes[change.operacion_id].append(change)
    found = [Entry(operation, _events(changes[operation.pk], scope)) for operation in operations]
    _name([event for entry in found for event in entry.events])
    return found


def events_of(changes: Iterable[Cambio]) -> list[Event]:
    found = _events(changes, None)
    _name(found)
    return found


def _events(changes: Iterable[Cambio], scope: Scope | None) -> list[Event]:
    events: dict[Key, Event] = {}

    def event_of(root: type[Model], pk: int) -> Event:
        return events.setdefault((root, pk), Event(Reference(root, pk)))

    for net in net_changes(changes):
        table = net.table
        if net.before == net.after:
            continue
        if table.link:
            is_reverse = bool(scope and scope.is_reached_by(table))
            event = event_of(scope.root, scope.pk) if scope and is_reverse else event_of(table.root, net.row)
            _add_link(event, table.link, net)
        elif scope and scope.lodging and scope.lodging[0] == table:
            lodged = (found for found in _differences(net) if found.name in scope.lodging[2])
            event_of(scope.root, scope.pk).differences.update((found.name, found) for found in lodged)
        elif not table.is_bookkeeping:
            event = event_of(table.root, net.row)
            event.differences.update((found.name, found) for found in _differences(net))
            if not table.is_management and None in (net.before, net.after):
                event.action = Accion.ALTA if net.before is None else Accion.BAJA
    return [event for event in events.values() if event.differences]


def _differences(net: Net) -> Iterator[Difference]:
    prefix = "gestion." if net.table.is_management else ""
    for column in net.table.fields:
        before, after = (None if side is None else side.get(column.attname) for side in (net.before, net.after))
        is_whole = None in (net.before, net.after)
        is_untouched = is_whole and (after if net.before is None else before) in (None, "")
        if column.primary_key or before == after or is_untouched:
            continue
        if column.is_relation:
            before, after = (pk and Reference(target_of(column), cast(int, pk)) for pk in (before, after))
        yield Difference(prefix + column.name, column.verbose_name, column, before, after)


def _add_link(event: Event, link: ManyToManyField, net: Net) -> None:
    if event.subject.model is net.table.root:
        name, other = link.name, Reference(link.related_model, net.related or 0)
        label = link.verbose_name
    else:
        name, other = str(link.remote_field.accessor_name), Reference(link.model, net.row)
        label = link.model._meta.verbose_name_plural or ""
    difference = event.differences.setdefault(name, Difference(name, label, link, [], []))
    cast("list[Reference]", difference.after if net.before is None else difference.before).append(other)


def _name(events: list[Event]) -> None:
    references = [event.subject for event in events]
    references += [found for event in events for change in event.differences.values() for found in change.references()]
    records = Records()
    records.fetch((reference.model, reference.pk) for reference in references)
    for reference in references:
        reference.label = records.label(reference.model, reference.pk)
        if record := records.get(reference.model, reference.pk):
            reference.model = type(record)
