"""What the history tells an import: the values and names that a record has had, and where a missing one went."""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import groupby
from typing import NamedTuple, TypeVar

from django.db.models import Model, Q

from carnaval.core.db.sql import ask
from carnaval.core.expressions import AnyOf
from carnaval.core.history.actors import current_operation
from carnaval.core.history.merges import fusion_model, present_id
from carnaval.core.history.models import Accion, Cambio, Via
from carnaval.core.history.tables import Table, root_of, table_of, tracked_tables
from carnaval.core.models import Record
from carnaval.core.text import fold
from entidades.models import Persona
from intercambio.importing.draft.cache import Cache
from intercambio.importing.draft.links import link_field, read_links
from intercambio.models import FilaOrigen, Importacion

_R = TypeVar("_R", bound=Record)

# The keys by which a record is about one person.
_PERSON_KEYS = ("persona", "entidad", "cedente")


class _Change(NamedTuple):
    operation: int
    via: str
    # For an import, the names of its files.
    detail: str
    table: str
    row: int
    related: int | None
    action: str
    before: dict[str, object] | None


_COLUMNS = ("operacion", "operacion__via", "operacion__detalle", "tabla", "fila", "relacionado", "accion", "antes")


@dataclass(frozen=True)
class Step:
    """One change to a field."""

    # For a list, the set of its ids.
    before: object
    # By an archivist, in the admin or any other way, and not by loading a source.
    is_by_hand: bool
    # By loading an exported sheet back.
    is_returned: bool


@dataclass(frozen=True)
class Fate:
    """Of an id that no record has."""

    was_deleted: bool = False
    merged_into: int | None = None
    # An archivist deleted it, and it did not just go with an import that was undone.
    is_in_bin: bool = False


class Past:
    def __init__(self, cache: Cache) -> None:
        self._cache = cache
        self._merges: dict[type[Record], dict[int, list[int]]] = {}
        self._names: dict[tuple[type[Record], tuple[str, ...]], dict[Hashable, list[tuple[int, bool]]]] = {}
        self._turn = 0

    def steps(self, record: Record, name: str) -> list[Step]:
        """The latest first."""
        if record._meta.get_field(name).many_to_many:
            return list(self._steps_of_list(record, name))
        table, column = _column_of(record, name)
        return [
            self._step(_value_in(table, column, change.before), change)
            for change in self._changes(record)
            if change.table == table.name and change.action == Accion.CAMBIO and column in (change.before or ())
            if change.before
        ]

    def texts(self, record: Record, name: str) -> set[str]:
        """Every text that the field has held, and holds, folded."""
        return {fold(text) for text in (getattr(record, name), *(str(s.before) for s in self.steps(record, name)))}

    def is_edited(self, record: Record) -> bool:
        """In any way but by loading a source."""
        return any(self._step(None, change).is_by_hand for change in self._changes(record))

    def was_loaded_from(self, record: Record, file: str) -> bool:
        return _is_from(self._changes(record), file)

    def absorbed(self, record: Record, name: str, file: str) -> list[tuple[object, bool]]:
        """What the field held in each record that is merged into this one, and whether that came from this file."""
        root, field = root_of(type(record)), record._meta.get_field(name)
        if root not in self._merges:
            self._merges[root] = _read_merges(root)
        found = []
        for pk in () if field.many_to_many else self._merges[root].get(record.pk, ()):
            table, column = _column_of(record, name)
            changes = self._cache.lookup(("history", root), pk, partial(_read_changes, root))
            for each in [each for each in changes if (each.table, each.action) == (table.name, Accion.BAJA)][:1]:
                if each.before and column in each.before:
                    found.append((_value_in(table, column, each.before), _is_from(changes, file)))
        return found

    def as_deleted(self, model: type[_R], pk: int) -> _R | None:
        """Unsaved, with what its own table held."""
        root, table = root_of(model), table_of(model)
        changes = self._cache.lookup(("history", root), pk, partial(_read_changes, root))
        rows = (each.before for each in changes if (each.table, each.action) == (table.name, Accion.BAJA))
        return next((model(**table.whole_row(row)) for row in rows if row), None)

    def was_erased(self, record: Record, name: str) -> bool:
        return isinstance(record, Persona) and name in self._erased.get(record.pk, ())

    def is_erased(self, person: int) -> bool:
        return person in self._erased

    def fate(self, model: type[Record], pk: int) -> Fate:
        root = root_of(model)
        return self._cache.lookup(("fate", root), pk, partial(self._read_fates, root), Fate)

    def once_called(self, model: type[Record], columns: tuple[str, ...], *name: str | int) -> list[int]:
        """The ids of the records that had these values, or that one which had them is merged into.

        Several texts are one name, as a person's is.
        """
        if not (former := self._former(model, columns)):
            return []
        found = former.get(_name(name), ())
        ids = (self.fate(model, pk).merged_into if was_deleted else pk for pk, was_deleted in found)
        return list(dict.fromkeys(filter(None, ids)))

    def is_in_bin(self, model: type[Record], columns: tuple[str, ...], *name: str | int) -> bool:
        if not (former := self._former(model, columns)):
            return False
        found = former.get(_name(name), ())
        return any(self.fate(model, pk).is_in_bin for pk, was_deleted in found if was_deleted)

    def fate_of_erased(self, columns: tuple[str, ...], name: str, file: str) -> Fate:
        """Of someone who is in the bin, or came from this file and is merged. Erasure forgot their row."""
        found = self._former(Persona, columns).get(_name((name,)), ()) if self._erased else ()
        for pk in (pk for pk, was_deleted in found if was_deleted and present_id(Persona, pk) in self._erased):
            fate = self.fate(Persona, pk)
            if fate.is_in_bin or (fate.merged_into and _is_from(_read_changes(root_of(Persona), [pk])[pk], file)):
                return fate
        return Fate()

    def notice_renames(self) -> None:
        """Those that others have committed meanwhile. Or a name that is looked up again would make a second record."""
        turn, self._turn = self._turn, ask("SELECT coalesce(max(turns), 0) FROM carnaval_commit_turn")
        if self._names and turn != self._turn:
            own = current_operation()
            for (model, columns), known in self._names.items():
                known.update(_read_former(table_of(model), columns, but=own))

    def forget_names(self) -> None:
        self._names.clear()

    @cached_property
    def _erased(self) -> dict[int, Collection[str]]:
        marks = FilaOrigen.objects.filter(clave=0, importacion=None, tipo="personas").exclude(celdas={})
        return {present_id(Persona, pk): columns for pk, columns in marks.values_list("registro", "celdas")}

    @cached_property
    def _returned(self) -> set[int]:
        return set(Importacion.objects.filter(es_devolucion=True).values_list("operacion", flat=True))

    def _step(self, before: object, change: _Change) -> Step:
        is_returned = change.operation in self._returned
        return Step(before, is_returned or change.via != Via.IMPORTACION, is_returned)

    def _changes(self, record: Record) -> list[_Change]:
        root = root_of(type(record))
        return self._cache.lookup(
            ("history", root), record.pk, partial(_read_changes, root), is_new=record._state.adding
        )

    def _steps_of_list(self, record: Record, name: str) -> Iterator[Step]:
        (field, order), model = link_field(type(record), name), type(record)
        ids = set(self._cache.lookup(("stored", model, name), record.pk, partial(read_links, model, name)))
        changes = self._changes(record)
        own = table_of(root_of(model)).name
        births = {each.operation for each in changes if (each.table, each.action) == (own, Accion.ALTA)}
        ends = [
            (each, (each.row, each.related or 0)[::order]) for each in changes if each.table == field.m2m_db_table()
        ]
        links = [(each, pair[1]) for each, pair in ends if pair[0] == record.pk]
        for operation, found in groupby(links, key=lambda link: link[0].operation):
            for change, other in (together := list(found)):
                ids = ids - {other} if change.action == Accion.ALTA else ids | {other}
            if operation not in births:
                yield self._step(ids, together[0][0])

    def _read_fates(self, root: type[Record], ids: list[int]) -> dict[int, Fate]:
        changes = Cambio.objects.filter(AnyOf("fila", ids), tabla=table_of(root).name).order_by("pk")
        last = {each.row: each for each in map(_Change._make, changes.values_list(*_COLUMNS))}
        found = {}
        for pk, change in last.items():
            if change.action == Accion.BAJA:
                kept = present_id(root, pk) if fusion_model(root) else pk
                if kept != pk and root._base_manager.filter(pk=kept).exists():
                    found[pk] = Fate(True, merged_into=kept)
                else:
                    found[pk] = Fate(True, is_in_bin=self._step(None, change).is_by_hand)
        return found

    def _former(self, model: type[Record], columns: tuple[str, ...]) -> dict[Hashable, list[tuple[int, bool]]]:
        """Read whole, and once: few records are ever renamed, and no index finds them by name."""
        if (model, columns) not in self._names:
            self._names[model, columns] = _read_former(table_of(model), columns)
        return self._names[model, columns]


def person_key(model: type[Record]) -> str | None:
    """The column with the person whose private data the record's kept cells may be."""
    keys = (field.attname for field in model._meta.concrete_fields if field.name in _PERSON_KEYS)
    return "pk" if model is Persona else next(keys, None)


def _column_of(record: Record, name: str) -> tuple[Table, str]:
    model = record._meta.get_field(name).model
    table = table_of(model._meta.concrete_model or model)
    return table, next(column for column, each in table.columns.items() if each.name == name)


def _value_in(table: Table, column: str, row: dict[str, object]) -> object:
    return table.values({column: row[column]}).popitem()[1]


def _is_from(changes: list[_Change], file: str) -> bool:
    return any(each.via == Via.IMPORTACION and f", {file}, " in f", {each.detail}, " for each in changes)


def _read_merges(root: type[Record]) -> dict[int, list[int]]:
    found = defaultdict(list)
    if model := fusion_model(root):
        for kept, absorbed in model._base_manager.values_list("conservado", "id_anterior"):  # type: ignore[misc]
            found[kept].append(absorbed)
    return found


def _name(values: tuple[object, ...]) -> int:
    return hash(fold(" ".join(str(value) for value in values if value)))


def _read_former(
    table: Table, columns: tuple[str, ...], but: int | None = None
) -> dict[Hashable, list[tuple[int, bool]]]:
    changes = Cambio.objects.filter(tabla=table.name, antes__has_any_keys=list(columns)).exclude(operacion=but)
    # What an undone import made never had a name that a sheet could mean.
    changes = changes.exclude(accion=Accion.BAJA, operacion__via=Via.IMPORTACION).order_by("-pk")
    rows = table.model._base_manager.filter(pk__in=changes.values("fila")).values_list("pk", *columns)
    values = {pk: dict(zip(columns, row, strict=True)) for pk, *row in rows}
    living = set(values)
    found: dict[Hashable, list[tuple[int, bool]]] = defaultdict(list)
    for pk, action, *before in changes.values_list(
        "fila", "accion", *(f"antes__{name}" for name in columns)
    ).iterator():
        if action == Accion.BAJA or pk not in values:
            values[pk] = dict.fromkeys(columns, "")
        values[pk].update((name, value) for name, value in zip(columns, before, strict=True) if value is not None)
        found[_name(tuple(values[pk].values()))].append((pk, pk not in living))
    return dict(found)


def _read_changes(root: type[Model], ids: list[int]) -> dict[int, list[_Change]]:
    tables = tracked_tables().values()
    own = [table.name for table in tables if table.root is root]
    far = [table.name for table in tables if table.link and root_of(table.link.related_model) is root]
    rows = Cambio.objects.filter(Q(AnyOf("fila", ids), tabla__in=own) | Q(AnyOf("relacionado", ids), tabla__in=far))
    found = defaultdict(list)
    for change in map(_Change._make, rows.order_by("-pk").values_list(*_COLUMNS)):
        for pk in {change.row if change.table in own else None, change.related if change.table in far else None}:
            found[pk or 0].append(change)
    return found
