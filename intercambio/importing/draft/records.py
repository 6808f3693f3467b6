"""Finds, creates and updates any record. `values` are those that `save_record` takes."""

from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from typing import Any

from django.db import models, transaction
from django.utils.translation import gettext as _

from archivo.choices import LIBRARY_FIELDS
from carnaval.core.actions import locked, save_record
from carnaval.core.db.bulk import Writer
from carnaval.core.expressions import AnyOf
from carnaval.core.rules import Refusal, Violation
from carnaval.core.rules.change import run_follow_ups
from carnaval.core.rules.definition import clause_requiring
from carnaval.core.text import lines
from entidades.models import AgrupacionAnio
from intercambio.importing.draft.cache import Cache
from intercambio.importing.draft.keys import keys_of
from intercambio.importing.report import RecordError
from intercambio.sheets.cells import one_line, tidy
from obras.models import Described, Obra
from obras.signals import followed_fields

# They keep an item on each line.
LISTED_FIELDS = ("variantes", *LIBRARY_FIELDS)

_PRETENDED_ID = -1
# A row goes on to look things up by their values. For the rest, pretence needs no real object.
_READ_AFTER_CREATING = (AgrupacionAnio, Obra)


class RecordDraft(Cache):
    def __init__(self) -> None:
        super().__init__()
        # Counts every write, so that a caller can tell whether a row wrote anything.
        self.writes = 0
        self._writer = Writer()
        self._records: dict[tuple[Any, int], Any] = {}

    def flush(self) -> None:
        self._writer.flush()

    def forget(self, but: Any = ()) -> None:
        super().forget(but)
        self._records.clear()

    def discard(self) -> None:
        """After a rollback."""
        self._writer = Writer()
        self.forget()

    def get(self, model: Any, pk: int) -> Any:
        if (model, pk) in self._records:
            return self._records[model, pk]
        return self.lookup((model, "pk"), pk, partial(self._read_ids, model), lambda: None)

    def having(self, model: Any, name: str, value: Any) -> list[Any]:
        """The records with this value, or the same text, in one of the keys of `keys_of`."""
        key = keys_of(model)[name]
        read = partial(self._read_key, model, name)
        if key.relation is None:
            wanted = key.normalise(value)
            return self.lookup((model, name), wanted, read) if wanted != "" else []
        found: list[Any] = self.lookup((model, name), value.pk, read, is_new=value._state.adding)
        for record in found:
            key.relation.set_cached_value(record, value)
        return found

    def linked(self, record: Any, name: str) -> list[int]:
        """The ids at the other end of a many-to-many field, from either side."""
        relation = record._meta.get_field(name)
        read = partial(_read_links, relation)
        return self.lookup((type(record), name), record.pk, read, is_new=record._state.adding)

    def save(self, model: Any, record: Any, values: dict[str, Any]) -> Any:
        """Update the record or, if it is None, create one."""
        return self.create(model, values) if record is None else self.update(record, values)

    def create(self, model: Any, values: dict[str, Any]) -> Any:
        if self.is_pretending and model not in _READ_AFTER_CREATING:
            return _stand_in(model)
        apart = _kept_apart(model)
        record = model(**{name: value for name, value in values.items() if name not in apart})
        return self.add(record, {name: value for name, value in values.items() if name in apart})

    def add(self, record: Any, apart: dict[str, Any]) -> Any:
        """Queue a new record, with its lists and its management record."""
        if self.is_pretending:
            record.pk = _PRETENDED_ID
            return record
        model: Any = type(record)
        for field in _required(model):
            if getattr(record, field.attname) in (None, ""):
                raise RecordError(_missing(model, field))
        self.writes += 1
        self._writer.add(record)
        self._records[model, record.pk] = record
        self.file(record)
        if management := getattr(model, "gestion", None):
            gestion = management.related.related_model(
                **{management.related.field.attname: record.pk}, **apart.pop("gestion", {})
            )
            management.related.set_cached_value(record, gestion)
            self._writer.add(gestion)
        for name, targets in apart.items():
            self._link(record, name, targets)
        return record

    def update(self, record: Any, values: dict[str, Any]) -> Any:
        changed = self.differences(record, values)
        if not changed or self.is_pretending:
            return record
        self.writes += 1
        if self.needs_signals(record, changed):
            return self._through_action(record, changed)
        self.file(record, list.remove)
        for name, value in changed.items():
            self.assign(record, name, value)
        self.file(record)
        return record

    def delete_if_unused(self, record: Any) -> None:
        self.flush()
        self.writes += 1
        with suppress(Refusal), transaction.atomic():
            type(record).objects.filter(pk=record.pk).delete()
        self.forget()

    def differences(self, record: Any, values: dict[str, Any]) -> dict[str, Any]:
        changed = {}
        for name, value in values.items():
            if isinstance(value, dict):
                differs = bool(
                    value := self.differences(record.gestion, value) if record.pk != _PRETENDED_ID else value
                )
            elif isinstance(value, list):
                differs = set(self.linked(record, name)) != {target.pk for target in value}
            elif isinstance(value, models.Model):
                differs = getattr(record, f"{name}_id") != value.pk
            elif name in LISTED_FIELDS:
                differs = [one_line(each) for each in lines(getattr(record, name))] != lines(value)
            else:
                # Spaces that a cell cannot carry are no reason to rewrite stored text.
                stored = getattr(record, name)
                differs = stored != value and not (isinstance(stored, str) and value in tidy(stored))
            if differs:
                changed[name] = value
        return changed

    def needs_signals(self, record: Any, changed: dict[str, Any]) -> bool:
        return any(name.removesuffix("_id") in changed for name in followed_fields(record))

    def action_for(self, record: Any) -> Callable[[Any, dict[str, Any]], Any]:
        return save_record

    def assign(self, record: Any, name: str, value: Any) -> None:
        if isinstance(value, dict):
            self.update(record.gestion, value)
        elif isinstance(value, list):
            self._link(record, name, value)
        elif isinstance(record, Described) and name in record.aliases:
            self.update(record.documento, {name: value})
        else:
            setattr(record, name, value)
            self._writer.change(record, record._meta.get_field(name))

    def file(self, record: Any, how: Callable[[list[Any], Any], None] = list.append) -> None:
        """Keep the lookups made so far true of a record that is new, or about to change, or changed."""
        own: Any = type(record)
        for name, key in keys_of(own).items():
            target = key.relation and key.relation.get_cached_value(record, None)
            if target and target._state.adding:
                self.having(own, name, target)
            for value in key.values_of(record):
                for model in (own, *record._meta.parents):
                    found = self.known((model, name), value)
                    if found is not None and (record in found) == (how is list.remove):
                        how(found, record)

    def _through_action(self, record: Any, changed: dict[str, Any]) -> Any:
        """The slow way, for a change that other records must follow."""
        self.flush()
        record = self.action_for(record)(locked(record), changed)
        run_follow_ups()
        self.forget()
        return self.get(type(record), record.pk)

    def _link(self, record: Any, name: str, targets: list[Any]) -> None:
        relation, present = record._meta.get_field(name), self.linked(record, name)
        wanted = list(dict.fromkeys(target.pk for target in targets))
        field, order = (relation.field, -1) if relation.auto_created else (relation, 1)
        for pk in (*present, *wanted):
            if (pk in present) != (pk in wanted):
                self._writer.link(field, (record.pk, pk)[::order], is_linked=pk in wanted)
        present[:] = wanted

    def _read_ids(self, model: Any, ids: list[int]) -> dict[int, Any]:
        return {record.pk: record for record in self.read(model.objects.filter(AnyOf("pk", ids)))}

    def _read_key(self, model: Any, name: str, values: list[Any]) -> dict[Any, list[Any]]:
        key, found = keys_of(model)[name], defaultdict(list)
        for record in self.read(model.objects.filter(key.among(values))):
            for value in key.values_of(record):
                found[value].append(record)
        return found

    def read(self, rows: Any) -> list[Any]:
        """One object for each record, however it was found."""
        if issubclass(rows.model, Described):
            rows = rows.select_related("documento__gestion")
        elif hasattr(rows.model, "gestion"):
            rows = rows.select_related("gestion")
        records = [self._records.setdefault((rows.model, found.pk), found) for found in rows.order_by()]
        for record in records:
            if isinstance(record, Described):
                record.documento = self._records.setdefault(
                    (type(record.documento), record.documento_id), record.documento
                )
        return sorted(records, key=lambda record: record.pk)


def _read_links(relation: Any, ids: list[int]) -> dict[int, list[int]]:
    field, order = (relation.field, -1) if relation.auto_created else (relation, 1)
    own, other = (field.m2m_column_name(), field.m2m_reverse_name())[::order]
    found = defaultdict(list)
    for pk, target in field.remote_field.through.objects.filter(AnyOf(own, ids)).values_list(own, other):
        found[pk].append(target)
    return found


@cache
def _stand_in(model: Any) -> Any:
    return model(pk=_PRETENDED_ID)


@cache
def _kept_apart(model: Any) -> set[str]:
    return {"gestion", *(field.name for field in model._meta.get_fields() if field.many_to_many)}


@cache
def _required(model: Any) -> list[Any]:
    """The database would refuse these too, but it is quicker to say which row lacks one from here."""
    return [f for f in model._meta.concrete_fields if not (f.blank or f.primary_key or f.name == "codigo_referencia")]


def _missing(model: Any, field: Any) -> Violation:
    if clause := clause_requiring(model, field.name):
        return clause.violation()
    details = {"field": field.verbose_name, "kind": model._meta.verbose_name}
    return Violation("required", _("Rellene «%(field)s»: hace falta para crear %(kind)s.") % details, model, field.name)
