"""Finds the records that the history names, deleted ones too."""

from collections.abc import Iterable
from typing import cast

from django.core.exceptions import ObjectDoesNotExist
from django.db.models import Exists, ForeignKey, Model, OuterRef, Q, QuerySet
from django.utils.translation import gettext as _

from carnaval.core.history.models import Accion, Borrado, Cambio
from carnaval.core.history.tables import Key, Table, root_of, table_of, tracked_tables
from carnaval.core.lists.labels import with_labels
from carnaval.core.models import Record

_made_by_itself: dict[type[Record], str] = {}


def keep_out_of_the_bin(model: type[Record], flag: str) -> None:
    """Rows with this flag come and go by themselves, so nobody misses them."""
    _made_by_itself[model] = flag


def _subtypes(root: type[Model]) -> list[type[Record]]:
    tracked = (table.model for table in tracked_tables().values())
    return [model for model in tracked if root in model._meta.parents and issubclass(model, Record)]


def last_deletion(table: Table, pk: int) -> Cambio | None:
    return Cambio.objects.filter(tabla=table.name, fila=pk, accion=Accion.BAJA).order_by("pk").last()


def deleted_records() -> QuerySet[Borrado]:
    """One row for each record that is gone: a person's and not also its entity's, and no link's."""
    tables = [t for t in tracked_tables().values() if not (t.link or t.is_management or t.is_bookkeeping)]
    same_id = Cambio.objects.filter(fila=OuterRef("fila"))
    rows = Borrado.objects.filter(accion=Accion.BAJA, tabla__in=[table.name for table in tables])
    for table in tables:
        if subtypes := [model._meta.db_table for model in _subtypes(table.model)]:
            rows = rows.exclude(Q(tabla=table.name) & Q(Exists(same_id.filter(tabla__in=subtypes))))
    for model, flag in _made_by_itself.items():
        rows = rows.exclude(tabla=model._meta.db_table, antes__contains={flag: True})
    return rows.exclude(Exists(same_id.filter(tabla=OuterRef("tabla"), pk__gt=OuterRef("pk"))))


class Records:
    """Each record is of its most specific model, and is read once."""

    def __init__(self) -> None:
        self._found: dict[tuple[type[Record], int], Record | None] = {}

    def fetch(self, wanted: Iterable[Key]) -> None:
        """Read these ahead, with a query for each model."""
        ids: dict[type[Record], set[int]] = {}
        for model, pk in wanted:
            ids.setdefault(root_of(model), set()).add(pk)
        for root, pks in ids.items():
            for model in (*_subtypes(root), root):
                missing = [pk for pk in pks if (root, pk) not in self._found]
                for record in with_labels(model.objects.filter(pk__in=missing)):
                    self._found[root, record.pk] = record
        gone = [(root, pk) for root, pks in ids.items() for pk in pks if (root, pk) not in self._found]
        if gone:
            self._fetch_deleted(gone)

    def get(self, model: type[Model], pk: int) -> Record | None:
        """A deleted record comes unsaved, as it last was. None if nothing is known of it."""
        key = (root_of(model), pk)
        if key not in self._found:
            self.fetch([key])
        return self._found[key]

    def label(self, model: type[Model], pk: int) -> str:
        record = self.get(model, pk)
        try:
            if record is not None:
                return str(record)
        except ObjectDoesNotExist:
            pass
        return _("%(model)s n.º %(pk)d") % {"model": model._meta.verbose_name, "pk": pk}

    def _fetch_deleted(self, keys: list[tuple[type[Record], int]]) -> None:
        tables = {root: [table_of(each) for each in (root, *_subtypes(root))] for root, _pk in keys}
        names = [table.name for own in tables.values() for table in own]
        deletions = Cambio.objects.filter(accion=Accion.BAJA, tabla__in=names, fila__in=[pk for _root, pk in keys])
        last = {(deletion.tabla, deletion.fila): deletion.antes for deletion in deletions.order_by("pk")}
        relations = []
        for root, pk in keys:
            own = [table for table in tables[root] if (table.name, pk) in last]
            values = {name: value for table in own for name, value in table.whole_row(last[table.name, pk]).items()}
            record = self._found[root, pk] = cast(Record, own[-1].model(**values)) if own else None
            if record is None:
                continue
            for field in map(record._meta.get_field, (*record.label_relations, *record.past_label_relations)):
                if isinstance(field, ForeignKey) and (target_id := getattr(record, field.attname)):
                    relations.append((record, field, target_id))
        self.fetch((field.related_model, pk) for _record, field, pk in relations)
        for record, field, pk in relations:
            if target := self.get(field.related_model, pk):
                field.set_cached_value(record, target)
