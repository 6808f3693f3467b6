"""Finds, creates and updates any record. Its `FieldValues` are those that `save_record` takes."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from datetime import date
from functools import cache, partial
from typing import Any, TypeVar, cast

from django.db import models, transaction
from django.utils.translation import gettext as _

from archivo.choices import LIBRARY_FIELDS
from carnaval.core.actions import locked, save_record
from carnaval.core.db.bulk import Writer, new_record
from carnaval.core.expressions import AnyOf
from carnaval.core.history.tables import root_of
from carnaval.core.models import Record
from carnaval.core.rules import Refusal, Violation, limits
from carnaval.core.rules.change import run_follow_ups
from carnaval.core.rules.definition import clause_requiring
from carnaval.core.text import fold, lines, without_controls
from entidades.models import AgrupacionAnio
from intercambio.importing.draft.cache import Cache
from intercambio.importing.draft.edits import Edits, GivenBeforeError
from intercambio.importing.draft.keys import Pair, keys_of
from intercambio.importing.draft.links import link_field, read_links
from intercambio.importing.draft.memory import Memory
from intercambio.importing.draft.past import Past
from intercambio.importing.report import RecordError
from intercambio.sheets.cells import one_line, tidy
from obras.models import Described, Obra
from obras.signals import followed_fields

# By field: a value, a record, a list of records for a many-to-many field, or under `gestion` another of these.
FieldValues = Mapping[str, object]
_R = TypeVar("_R", bound=Record)

# They keep an item on each line.
LISTED_FIELDS = ("variantes", "otros_identificadores", *LIBRARY_FIELDS)

PRETENDED_ID = -1
# A row goes on to look things up by their values. For the rest, pretence needs no real object.
_READ_AFTER_CREATING = (AgrupacionAnio, Obra)
_root_of = cache(root_of)


class RecordDraft(Cache):
    def __init__(self) -> None:
        super().__init__()
        # Counts every write, so that a caller can tell whether a row wrote anything.
        self.writes = 0
        self._writer = Writer()
        self._records: dict[tuple[type[Record], int], Any] = {}
        self.past, self.memory = Past(self), Memory(self)
        self.edits = Edits(self.past)
        # Ids only grow, so the first that this import draws for a table tells its records from older ones.
        self._first_ids: dict[type[Record], int] = {}
        self._is_following = False

    def flush(self) -> None:
        self._writer.flush()

    def flush_midway(self) -> None:
        """When as many rows again are to follow, which should not have to wait for these."""
        self._writer.restock()
        self.flush()

    def forget(self, but: Iterable[Hashable] = ()) -> None:
        super().forget(but)
        self._records.clear()

    def release(self, but: Iterable[Hashable] = ()) -> None:
        """Forget, and free the memory now. Related records point at each other, which only a slow search would find."""
        for record in self._records.values():
            record._state.fields_cache.clear()
        self.forget(but)

    def discard(self) -> None:
        """After a rollback."""
        self._writer = Writer()
        self.forget()

    def get(self, model: type[_R], pk: int) -> _R | None:
        """None if there is no such record, and in pretence until it has been read."""
        if (model, pk) in self._records:
            return self._records[model, pk]
        return self.lookup((model, "pk"), pk, partial(self._read_ids, model), lambda: None)

    def having(self, model: type[_R], name: str, value: str | int | date | Record) -> list[_R]:
        """The records with this value, or the same text, in one of the keys of `keys_of`."""
        key = keys_of(model)[name]
        if key.relation is None:
            if (wanted := key.normalise(value)) == "":
                return []
            found = self.known((model, name), wanted)
            return self.lookup((model, name), wanted, partial(self._read_key, model, name)) if found is None else found
        target, read = cast(Record, value), partial(self._read_key, model, name)
        found = self.lookup((model, name), target.pk, read, is_new=target._state.adding)
        for record in found:
            key.relation.set_cached_value(record, target)
        return found

    def called(self, keys: Iterable[tuple[type[_R], str]], text: str) -> dict[int, _R]:
        """By id, as `having` for each model and key. The keys are of folded text, so it is folded once."""
        wanted, found = fold(text), {}
        for key in keys:
            records = self.known(key, wanted)
            for record in self.having(*key, text) if records is None else records:
                found[record.pk] = record
        return found

    def between(self, model: type[_R], name: str, *ends: Record) -> list[_R]:
        """The records that join these two, by a `Pair` of `keys_of`."""
        ids, is_new = tuple(end.pk for end in ends), any(end._state.adding for end in ends)
        return self.lookup((model, name), ids, partial(self._read_key, model, name), is_new=is_new)

    def is_new(self, model: type[Record], pk: int) -> bool:
        """Whether this import made the record."""
        return pk == PRETENDED_ID or pk >= self._first_ids.get(_root_of(model), pk + 1)

    def formerly(self, model: type[_R], columns: tuple[str, ...], *name: str | int) -> list[_R]:
        """The records that once had this name in these columns, and those that such a record is merged into."""
        ids = self.past.once_called(model, columns, *name)
        return list(filter(None, [self.get(model, pk) for pk in ids])) if ids else []

    def linked(self, record: Record, name: str) -> list[int]:
        """The ids at the other end of a many-to-many field, from either side."""
        read = partial(read_links, type(record), name)
        return self.lookup((type(record), name), record.pk, read, is_new=record._state.adding)

    def save(self, model: type[_R], record: _R | None, values: FieldValues) -> _R:
        """Update the record or, if it is None, create one."""
        return self.create(model, values) if record is None else self.update(record, values)

    def create(self, model: type[_R], values: FieldValues) -> _R:
        if self.is_pretending and model not in _READ_AFTER_CREATING:
            return cast(_R, _stand_in(model))
        self.keep_within_limits(model, values)
        apart = _kept_apart(model)
        record = new_record(model, {name: value for name, value in values.items() if name not in apart})
        return self.add(record, {name: value for name, value in values.items() if name in apart})

    def add(self, record: _R, apart: dict[str, Any]) -> _R:
        """Queue a new record, with its lists and its management record."""
        if self.is_pretending:
            record.pk = PRETENDED_ID
            return record
        model = type(record)
        if self.edits.turn.is_repeat and not self._is_following:
            raise GivenBeforeError
        for field in _required(model):
            if getattr(record, field.attname) in (None, ""):
                raise RecordError(_missing(model, field))
        self.writes += 1
        if way := limits.way_up(model):
            self._note_move(model, apart.get(way.name) or vars(record).get(way.attname))
        self._writer.add(record)
        self._first_ids.setdefault(_root_of(model), record.pk)
        self._records[model, record.pk] = record
        self.file(record, is_new=True)
        if management := getattr(model, "gestion", None):
            if given := apart.pop("gestion", {}):
                self.keep_within_limits(management.related.related_model, given)
            gestion = new_record(
                management.related.related_model, {management.related.field.attname: record.pk, **given}
            )
            management.related.set_cached_value(record, gestion)
            self._writer.add(gestion)
        for name, targets in apart.items():
            self._link(record, name, targets)
        return record

    def update(self, record: _R, values: FieldValues) -> _R:
        misses, changed = self.misses, self.differences(record, values)
        # In pretence a list that is not read yet seems to differ, and that is no reason to read the history.
        if changed and self.misses == misses and not (self._is_following or self.is_new(type(record), record.pk)):
            changed = self._allowed(record, changed)
        if not changed or self.is_pretending:
            return record
        self.writes += 1
        if self.needs_signals(record, changed):
            return self._through_action(record, changed)
        self.keep_within_limits(type(record), changed, partial(self._stored, record))
        if (way := limits.way_up(type(record))) and way.name in changed:
            self._note_move(type(record), changed[way.name], self._stored(record, way.name), record.pk)
        self.file(record, list.remove)
        with self._following():
            for name, value in changed.items():
                self.assign(record, name, value)
        self.file(record)
        return record

    def keep_within_limits(
        self, model: type[Record], values: FieldValues, stored: Callable[[str], object] = lambda name: None
    ) -> None:
        for excess in () if self.is_pretending else limits.unspared(limits.too_long(model, values, stored)):
            raise RecordError(excess)

    def _note_move(self, model: type[Record], under: object, formerly: object = None, pk: int | None = None) -> None:
        if under:
            self.edits.turn.moves.append(limits.Move(model, limits.ids_in(under), limits.ids_in(formerly), pk))

    def _stored(self, record: Record, name: str) -> object:
        """Related records go as their ids."""
        field = field_of(type(record), name)
        return list(self.linked(record, name)) if field.many_to_many else getattr(record, field.attname)

    def follow(self, record: Record, values: FieldValues) -> None:
        """An update that another change brings with it, and that no cell asks for."""
        with self._following():
            self.update(record, values)

    @contextmanager
    def _following(self) -> Iterator[None]:
        was_following, self._is_following = self._is_following, True
        try:
            yield
        finally:
            self._is_following = was_following

    def _allowed(self, record: Record, changed: FieldValues) -> dict[str, object]:
        allowed: dict[str, object] = {}
        for name, value in changed.items():
            if isinstance(value, dict):
                if inner := self._allowed(_management_of(record), value):
                    allowed[name] = inner
                continue
            given, stored = _with_ids(value), self._stored(record, name)
            if self.edits.allows(record, name, stored, given, partial(_is_same, name, given)):
                allowed[name] = value
        return allowed

    def delete(self, *records: Record) -> None:
        """They are all of one model."""
        if not records:
            return
        self.flush()
        self.writes += 1
        type(records[0]).objects.filter(pk__in=[record.pk for record in records]).delete()
        self.forget()

    def delete_if_unused(self, record: Record) -> None:
        self.flush()
        with suppress(Refusal), transaction.atomic():
            self.delete(record)

    def differences(self, record: Record, values: FieldValues) -> dict[str, object]:
        changed = {}
        for name, value in values.items():
            if isinstance(value, dict):
                differs = bool(
                    value := self.differences(_management_of(record), value) if record.pk != PRETENDED_ID else value
                )
            elif isinstance(value, list):
                differs = set(self.linked(record, name)) != {target.pk for target in value}
            elif isinstance(value, models.Model):
                differs = getattr(record, f"{name}_id") != value.pk
            else:
                differs = not _is_same(name, value, getattr(record, name))
            if differs:
                changed[name] = value
        return changed

    def needs_signals(self, record: Record, changed: FieldValues) -> bool:
        return any(name.removesuffix("_id") in changed for name in followed_fields(record))

    def action_for(self, record: _R) -> Callable[[_R, dict[str, object]], _R]:
        return save_record

    def assign(self, record: Record, name: str, value: object) -> None:
        if isinstance(value, dict):
            self.update(_management_of(record), value)
        elif isinstance(value, list):
            self._link(record, name, value)
        else:
            setattr(record, name, value)
            self._writer.change(record, field_of(type(record), name))

    def file(
        self, record: Record, how: Callable[[list[Record], Record], None] = list.append, *, is_new: bool = False
    ) -> None:
        """Keep the lookups made so far true of a record that is new, or about to change, or changed."""
        own = type(record)
        for name, key in keys_of(own).items():
            target = key.relation and key.relation.get_cached_value(record, None)
            if isinstance(target, Record) and target._state.adding:
                self.having(own, name, target)
            ends = [field.get_cached_value(record, None) for field in key.relations] if isinstance(key, Pair) else []
            for value in key.values_of(record):
                if any(end and end._state.adding for end in ends):
                    self.lookup((own, name), value, partial(self._read_key, own, name), is_new=True)
                for model in (own, *record._meta.parents):
                    found = self.known((model, name), value)
                    if found is not None and (not is_new and record in found) == (how is list.remove):
                        how(found, record)

    def _through_action(self, record: _R, changed: dict[str, object]) -> _R:
        """The slow way, for a change that other records must follow."""
        self.flush()
        record = self.action_for(record)(locked(record), changed)
        run_follow_ups()
        self.forget()
        return cast(_R, self.get(type(record), record.pk))

    def _link(self, record: Record, name: str, targets: list[Record]) -> None:
        (field, order), present = link_field(type(record), name), self.linked(record, name)
        if not (present or targets):
            return
        wanted = list(dict.fromkeys([target.pk for target in targets]))
        before, after = set(present), set(wanted)
        for pk in (*present, *wanted):
            if (pk in before) != (pk in after):
                self._writer.link(field, (record.pk, pk) if order == 1 else (pk, record.pk), is_linked=pk in after)
        present[:] = wanted

    def _read_ids(self, model: type[_R], ids: list[int]) -> dict[int, _R]:
        return {record.pk: record for record in self.read(model.objects.filter(AnyOf("pk", ids)))}

    def _read_key(self, model: type[_R], name: str, values: list[Hashable]) -> dict[Hashable, list[_R]]:
        key, found = keys_of(model)[name], defaultdict(list)
        for record in self.read(model.objects.filter(key.among(values))):
            for value in key.values_of(record):
                found[value].append(record)
        return found

    def read(self, rows: models.QuerySet[_R]) -> list[_R]:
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


def by_id(model: type[_R], pk: int) -> _R:
    """A record that is nothing but its id: enough to link to it, with no query."""
    return model(pk=pk)


def field_of(model: type[Record], name: str) -> models.Field:
    """One of its own fields, as opposed to the far end of another model's."""
    return cast(models.Field, model._meta.get_field(name))


def _with_ids(value: object) -> object:
    if isinstance(value, list):
        return list(dict.fromkeys(each.pk for each in value))
    return value.pk if isinstance(value, models.Model) else value


def _is_same(name: str, given: object, stored: object) -> bool:
    if isinstance(given, list):
        return stored == set(given)
    if name in LISTED_FIELDS:
        ours, theirs = ([one_line(each) for each in lines(without_controls(str(text)))] for text in (stored, given))
        return ours == theirs
    # Spaces that a cell cannot carry are no reason to rewrite stored text.
    return stored == given or (isinstance(stored, str) and given in tidy(stored))


def _management_of(record: Record) -> Record:
    return record.gestion  # type: ignore[attr-defined]


@cache
def _stand_in(model: type[Record]) -> Record:
    return by_id(model, PRETENDED_ID)


@cache
def _kept_apart(model: type[Record]) -> set[str]:
    return {"gestion", *(field.name for field in model._meta.get_fields() if field.many_to_many)}


@cache
def _required(model: type[Record]) -> list[models.Field]:
    """The database would refuse these too, but it is quicker to say which row lacks one from here."""
    return [f for f in model._meta.concrete_fields if not (f.blank or f.primary_key or f.name == "codigo_referencia")]


def _missing(model: type[Record], field: models.Field) -> Violation:
    if clause := clause_requiring(model, field.name):
        return clause.violation()
    details = {"field": field.verbose_name, "kind": model._meta.verbose_name}
    return Violation("required", _("Rellene «%(field)s»: hace falta para crear %(kind)s.") % details, model, field.name)
