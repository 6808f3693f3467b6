"""Brings back deleted records, with what was deleted with them and what they cannot do without."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import cast

from django.db import models
from django.utils.translation import gettext as _

from carnaval.core.history.lookup import last_deletion
from carnaval.core.history.models import Accion, Cambio
from carnaval.core.history.tables import Key, Table, root_of, table_of, tracked_tables
from carnaval.core.history.undoing.signals import returned, returning
from carnaval.core.models import target_of
from carnaval.core.rules import Refusal, Violation, change
from carnaval.core.rules.change import run_follow_ups

UNRECOVERABLE = "irrecuperable"


def recover(model: type[models.Model], pk: int) -> None:
    with change():
        if root_of(model)._base_manager.filter(pk=pk).exists():
            raise Refusal([Violation(UNRECOVERABLE, _("Este registro ya está en el catálogo."))])
        recover_missing([(model, pk)])


def recover_missing(wanted: Iterable[Key]) -> None:
    """Bring back those of these records that are deleted."""
    rows = _Closure(wanted).rows
    order = list(tracked_tables())
    records = []
    for deletion in sorted(rows, key=lambda found: (order.index(found.tabla), found.pk)):
        table = tracked_tables()[deletion.tabla]
        record = table.model(**table.whole_row(deletion.antes))
        if all(keep is not False for _receiver, keep in returning.send(table.model, instance=record)):
            # Raw: its documents and management record are among these rows, and must not be made anew.
            models.Model.save_base(record, raw=True, force_insert=True)
            records.append(record)
    announce_return(records)


def announce_return(records: Iterable[models.Model]) -> None:
    run_follow_ups()
    for record in records:
        returned.send(type(record), instance=record)


def references_in(table: Table, values: Mapping[str, object]) -> Iterator[Key]:
    for field in table.fields:
        if field.is_relation and values.get(field.attname) is not None:
            yield root_of(target_of(field)), cast(int, values[field.attname])


class _Closure:
    """Walks from some records to the deleted rows that they point to, and that point to them."""

    def __init__(self, wanted: Iterable[Key]) -> None:
        self.rows: set[Cambio] = set()
        self._pointing: dict[int, dict[Key, list[Cambio]]] = {}
        pending: list[Key] = [(root_of(model), pk) for model, pk in wanted]
        seen = set()
        while pending:
            key = pending.pop()
            if key not in seen:
                seen.add(key)
                for deletion in self._deleted_with(*key):
                    self.rows.add(deletion)
                    table = tracked_tables()[deletion.tabla]
                    pending += [(table.root, deletion.fila), *references_in(table, table.values(deletion.antes))]

    def _deleted_with(self, root: type[models.Model], pk: int) -> list[Cambio]:
        if root._base_manager.filter(pk=pk).exists():
            return []
        deletion = last_deletion(table_of(root), pk)
        if deletion is None:
            message = _("Hace falta %(model)s n.º %(pk)d, que se borró y ya no está en el historial.")
            raise Refusal([Violation(UNRECOVERABLE, message % {"model": root._meta.verbose_name, "pk": pk})])
        return [deletion, *self._pointing_in(deletion.operacion_id)[root, pk]]

    def _pointing_in(self, operation: int) -> dict[Key, list[Cambio]]:
        """The rows that an operation deleted and that have not been written since, by what they point to."""
        if operation not in self._pointing:
            self._pointing[operation] = defaultdict(list)
            later = Cambio.objects.filter(
                tabla=models.OuterRef("tabla"), fila=models.OuterRef("fila"), pk__gt=models.OuterRef("pk")
            )
            links = [name for name, table in tracked_tables().items() if table.link]
            later = later.filter(~models.Q(tabla__in=links) | models.Q(relacionado=models.OuterRef("relacionado")))
            deleted = Cambio.objects.filter(operacion=operation, accion=Accion.BAJA, tabla__in=tracked_tables())
            for deletion in deleted.exclude(models.Exists(later)):
                table = tracked_tables()[deletion.tabla]
                for key in references_in(table, table.values(deletion.antes)):
                    self._pointing[operation][key].append(deletion)
        return self._pointing[operation]
