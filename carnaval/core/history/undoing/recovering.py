"""Brings back deleted records, with what was deleted with them and what they cannot do without."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from django.db import models
from django.utils.translation import gettext as _

from carnaval.core.history.lookup import Records, last_deletion
from carnaval.core.history.merges import fusion_model, present_id
from carnaval.core.history.tables import Key, root_of, table_of, tracked_tables
from carnaval.core.history.undoing.deleted import Row, deleted_by, references_in
from carnaval.core.history.undoing.signals import returned, returning
from carnaval.core.models import target_of
from carnaval.core.records.duplicates import MERGED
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
    order, rows = list(tracked_tables()), _without_twins(_Closure(wanted).rows.values())
    records = []
    for row in sorted(rows, key=lambda row: (order.index(row.table.name), row.owner[1])):
        record = row.table.model(**row.values)
        if all(keep is not False for _receiver, keep in returning.send(row.table.model, instance=record)):
            # Raw: its documents and management record are among these rows, and must not be made anew.
            models.Model.save_base(record, raw=True, force_insert=True)
            records.append(record)
    announce_return(records)


def recover_parts(model: type[models.Model], pk: int) -> None:
    """Of a record that is back, those that were deleted with it: an entry's performances."""
    keys = {
        table: table.related_field.attname
        for table in tracked_tables().values()
        if table.related_field and target_of(table.related_field) is model and not (table.link or table.is_bookkeeping)
    }
    if keys and (deletion := last_deletion(table_of(model), pk)):
        rows = (row for row in deleted_by(deletion.operacion_id) if row.table in keys)
        recover_missing(row.owner for row in rows if row.values[keys[row.table]] == pk)


def announce_return(records: Iterable[models.Model]) -> None:
    run_follow_ups()
    for record in records:
        returned.send(type(record), instance=record)


def _without_twins(rows: Iterable[Row]) -> Iterator[Row]:
    """A link or a role that was noted under two records is one, now that they are merged."""
    seen = set()
    for row in sorted(rows, key=lambda row: row.is_redirected):
        said = (row.table.name, *(value for name, value in row.values.items() if name != "id"))
        if not (row.is_redirected and row.table.related_field and said in seen):
            seen.add(said)
            yield row


class _Closure:
    """Walks from some records to the deleted rows that they point to, and that point to them."""

    def __init__(self, wanted: Iterable[Key]) -> None:
        self.rows: dict[tuple[object, ...], Row] = {}
        self._concerning: dict[int, dict[Key, list[Row]]] = {}
        pending: list[Key] = [(root_of(model), pk) for model, pk in wanted]
        seen = set()
        while pending:
            key = pending.pop()
            if key not in seen:
                seen.add(key)
                for row in self._deleted_with(*key):
                    self.rows.setdefault(row.identity, row)
                    pending += [row.owner, *references_in(row.table, row.values)]

    def _deleted_with(self, root: type[models.Model], pk: int) -> list[Row]:
        if root._base_manager.filter(pk=pk).exists():
            return []
        deletion = last_deletion(table_of(root), pk)
        if deletion is None:
            message = _("Hace falta %(model)s n.º %(pk)d, que se borró y ya no está en el historial.")
            raise Refusal([Violation(UNRECOVERABLE, message % {"model": root._meta.verbose_name, "pk": pk})])
        _refuse_if_merged(root, pk)
        if deletion.operacion_id not in self._concerning:
            found = self._concerning[deletion.operacion_id] = defaultdict[Key, list[Row]](list)
            for row in deleted_by(deletion.operacion_id):
                for key in {row.owner, *references_in(row.table, row.values)}:
                    found[key].append(row)
        return [row for row in self._concerning[deletion.operacion_id][root, pk] if not _is_needless(row, (root, pk))]


def _is_needless(row: Row, key: Key) -> bool:
    """A mark that two records are distinct brings neither back. A link to someone who was erased is gone with them."""
    if row.table.related_field is None or (row.owner == key and not row.table.link):
        return False
    others = (other for other in references_in(row.table, row.values) if other != key)
    missing = [(model, pk) for model, pk in others if not model._base_manager.filter(pk=pk).exists()]
    return any(row.table.is_bookkeeping or not last_deletion(table_of(model), pk) for model, pk in missing)


def _refuse_if_merged(root: type[models.Model], pk: int) -> None:
    if (fusion := fusion_model(root)) and (kept := present_id(root, pk)) != pk:
        fusion.refuse_return(root(pk=pk))
        records = Records()
        labels = {"old": records.label(root, pk), "kept": records.label(root, kept)}
        message = _("«%(old)s» se fusionó con «%(kept)s», que está en la papelera. Recupere ese registro.")
        raise Refusal([Violation(MERGED, message % labels)])
