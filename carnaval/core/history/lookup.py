"""Finds the records that the history names, deleted ones too."""

from collections.abc import Iterable
from typing import Any

from django.core.exceptions import ObjectDoesNotExist
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils.translation import gettext as _

from carnaval.core.history.models import Accion, Borrado, Cambio
from carnaval.core.history.tables import Table, root_of, table_of, tracked_tables
from carnaval.core.labels import with_labels


def _subtypes(root: Any) -> list[Any]:
    return [table.model for table in tracked_tables().values() if root in table.model._meta.parents]


def last_deletion(table: Table, pk: int) -> Cambio | None:
    return Cambio.objects.filter(tabla=table.name, fila=pk, accion=Accion.BAJA).order_by("pk").last()


def deleted_records() -> QuerySet[Borrado]:
    """One row for each record that is gone: a person's and not also its entity's, and no link's."""
    tables = [t for t in tracked_tables().values() if not (t.link or t.is_management or t.model.is_bookkeeping)]
    same_id = Cambio.objects.filter(fila=OuterRef("fila"))
    rows = Borrado.objects.filter(accion=Accion.BAJA, tabla__in=[table.name for table in tables])
    for table in tables:
        if subtypes := [model._meta.db_table for model in _subtypes(table.model)]:
            rows = rows.exclude(Q(tabla=table.name) & Q(Exists(same_id.filter(tabla__in=subtypes))))
    return rows.exclude(Exists(same_id.filter(tabla=OuterRef("tabla"), pk__gt=OuterRef("pk"))))


class Records:
    """Each record is of its most specific model, and is read once."""

    def __init__(self) -> None:
        self._found: dict[tuple[Any, int], Any] = {}

    def fetch(self, wanted: Iterable[tuple[Any, int]]) -> None:
        """Read these ahead, with a query for each model."""
        ids: dict[Any, set[int]] = {}
        for model, pk in wanted:
            ids.setdefault(root_of(model), set()).add(pk)
        for root, pks in ids.items():
            for model in (*_subtypes(root), root):
                missing = [pk for pk in pks if (root, pk) not in self._found]
                for record in with_labels(model.objects.filter(pk__in=missing)):
                    self._found[root, record.pk] = record

    def get(self, model: Any, pk: int) -> Any:
        """A deleted record comes unsaved, as it last was. None if nothing is known of it."""
        key = (root_of(model), pk)
        if key not in self._found:
            self.fetch([key])
        if key not in self._found:
            self._found[key] = self._as_deleted(*key)
        return self._found[key]

    def label(self, model: Any, pk: int) -> str:
        record = self.get(model, pk)
        try:
            if record is not None:
                return str(record)
        except ObjectDoesNotExist:
            pass
        return _("%(model)s n.º %(pk)d") % {"model": model._meta.verbose_name, "pk": pk}

    def _as_deleted(self, root: Any, pk: int) -> Any:
        model, values = None, {}
        for each in (root, *_subtypes(root)):
            table = table_of(each)
            if deletion := last_deletion(table, pk):
                model = each
                values.update(table.whole_row(deletion.antes))
        if model is None:
            return None
        record = model(**values)
        for field in map(model._meta.get_field, model.label_relations):
            target_id = getattr(record, field.attname) if field.concrete else None
            if target_id and (target := self.get(field.related_model, target_id)):
                field.set_cached_value(record, target)
        return record
