"""Querysets that are built and compiled once for each process, and planned once for each connection.

Building, compiling and planning a query takes ten times as long as running it.

    prepared(lambda work: Letra.objects.public().filter(obra=work), lyric.obra_id)
"""

import copy
from collections.abc import Callable, Collection, Iterable, Sequence
from functools import reduce
from types import FunctionType
from typing import TypeGuard, TypeVar, cast

from django.core.exceptions import EmptyResultSet
from django.db import DEFAULT_DB_ALIAS, connections
from django.db.models import (
    BigIntegerField,
    Field,
    ForeignKey,
    ForeignObjectRel,
    Model,
    OneToOneRel,
    Prefetch,
    QuerySet,
    TextField,
    prefetch_related_objects,
)
from django.db.models.expressions import RawSQL
from django.db.models.query import ModelIterable, get_related_populators

from carnaval.core.db import statements
from carnaval.core.db.sql import may_have_written
from carnaval.core.db.statements import Value

_M = TypeVar("_M", bound=Model)
_Row = TypeVar("_Row")

# `?fields=` can ask for any number of different ones.
_MAX_COMPILED = 1000
# What a query may be built from, besides its slots. A record or a user would be built into it for good.
_CONSTANT = (type, bool, str, frozenset, type(None), Field, ForeignObjectRel)

_SLICED = "{} LIMIT ${} OFFSET ${}"
_COUNTED = "SELECT count(*) FROM ({} LIMIT ${}) counted"

_compiled: dict[object, "_Compiled"] = {}


class Slot(RawSQL):
    """Stands for a value in a filter. One for a list goes with `__in`."""

    def __init__(self, number: int, kind: str) -> None:
        # In a subquery, a list's length is hidden from the planner, which would otherwise plan for each length.
        text = f"SELECT unnest((SELECT ${number}))" if kind.endswith("[]") else f"${number}"
        super().__init__(text, [], TextField() if kind.startswith("text") else BigIntegerField())


def prepared(build: Callable[..., QuerySet[_M, _Row]], *values: Value, part: slice | None = None) -> list[_Row]:
    """The records, or the tuples, of `build(*values)[part]`. With only empty lists to ask about, there are none.

    `build` gets a `Slot` for each value. It is called once for each set of the variables that it closes over, which
    must be constants such as models, names and flags. It must not read the database, the date or the language.
    """
    if part is None:
        return cast(list[_Row], _run(build, values))
    return cast(list[_Row], _run(build, values, _SLICED, part.stop - (part.start or 0), part.start or 0))


def counted(build: Callable[..., QuerySet[Model, object]], *values: Value, up_to: int | None = None) -> int:
    """How many rows `prepared` would find."""
    found = cast(list[tuple[int]], _run(build, values, _COUNTED, up_to))
    return found[0][0] if found else 0


def prepared_together(builds: Iterable[Callable[..., QuerySet[_M, _Row]]], *values: Value) -> list[list[_Row]]:
    """What `prepared` gives for each, in one round trip."""
    asked = [_ask(build, values) for build in builds]
    calls = [(compiled.statement, given) for compiled, given in asked if compiled.statement]
    found = iter(statements.run_together(calls) if calls else ())
    return [cast(list[_Row], each.read(next(found))) if each.statement else [] for each, _given in asked]


def _run(
    build: Callable[..., QuerySet[Model, object]], values: Sequence[Value], frame: str = "{}", *limits: int | None
) -> Sequence[object]:
    if values and all(_is_list(each) and not each for each in values):
        return []
    compiled, given = _ask(build, values, frame, *limits)
    return compiled.run(given)


def _ask(
    build: Callable[..., QuerySet[Model, object]], values: Sequence[Value], frame: str = "{}", *limits: int | None
) -> tuple["_Compiled", list[Value]]:
    # `IN` takes a lone value too, and its plan is better.
    values = [next(iter(each)) if _is_list(each) and len(each) == 1 else each for each in values]
    kinds = tuple(map(statements.type_of, values))
    key = _identity(build), kinds, frame, may_have_written(connections[DEFAULT_DB_ALIAS])
    if (compiled := _compiled.get(key)) is None:
        if len(_compiled) >= _MAX_COMPILED:
            _compiled.clear()
        rows = build(*(Slot(number, kind) for number, kind in enumerate(kinds, start=1)))
        rows = rows.order_by().values_list("pk") if frame is _COUNTED else rows
        framed = frame.format("{}", len(kinds) + 1, len(kinds) + 2)
        compiled = _compiled[key] = _Compiled(rows, [*kinds, *["bigint"] * len(limits)], framed)
    return compiled, [*values, *limits]


def _is_list(value: Value) -> TypeGuard[Collection[int | str]]:
    return not isinstance(value, int | str | None)


def _identity(value: object) -> object:
    if isinstance(value, _CONSTANT):
        return value
    if isinstance(value, tuple):
        return tuple(map(_identity, value))
    if isinstance(value, FunctionType) and not value.__kwdefaults__:
        closed = (*(cell.cell_contents for cell in value.__closure__ or ()), *(value.__defaults__ or ()))
        # Two lambdas that read alike have equal code, whatever their modules mean by its names.
        return value.__module__, value.__code__, *map(_identity, closed)
    raise TypeError(f"A prepared query cannot depend on a {type(value).__name__}. Pass it as a value.")


class _Compiled:
    """What Django's `ModelIterable` works out on each run, kept."""

    def __init__(self, rows: QuerySet[Model, object], kinds: Sequence[str], frame: str = "{}") -> None:
        connection = connections[DEFAULT_DB_ALIAS]
        compiler = rows.query.chain().get_compiler(connection=connection)
        try:
            text = connection.ops.compose_sql(*compiler.as_sql())  # type: ignore[attr-defined]
        except EmptyResultSet:
            self.statement = None
            return
        self.statement = statements.Statement[tuple[object, ...]](frame.format(text), tuple(kinds))
        self._width = compiler.col_count
        self._converters = compiler.get_converters([each[0] for each in compiler.select[: self._width]])
        self._model = rows.model if rows._iterable_class is ModelIterable else None
        if self._model:
            own = compiler.klass_info["select_fields"]
            self._own = slice(own[0], own[-1] + 1)
            self._names = tuple(each[0].target.attname for each in compiler.select[self._own])
            self._annotations = list(compiler.annotation_col_map.items())
            self._joined = get_related_populators(compiler.klass_info, compiler.select, DEFAULT_DB_ALIAS)  # type: ignore[call-arg]
            self._later = [_prefetcher(rows.model, each) for each in rows._prefetch_related_lookups]  # type: ignore[attr-defined]

    def run(self, values: Sequence[Value]) -> list[Model] | list[tuple[object, ...]]:
        return self.read(self.statement.run(*values) if self.statement else [])

    def read(self, rows: list[tuple[object, ...]]) -> list[Model] | list[tuple[object, ...]]:
        if not rows:
            return []
        if self._converters:
            rows = [self._converted(row) for row in rows]
        if self._model is None:
            return [row[: self._width] for row in rows]
        records = []
        for row in rows:
            records.append(record := self._model.from_db(DEFAULT_DB_ALIAS, self._names, row[self._own]))
            for joined in self._joined:
                joined.populate(row, record)
            for name, position in self._annotations:
                setattr(record, name, row[position])
        for fetch in self._later:
            fetch(records)
        return records

    def _converted(self, row: tuple[object, ...]) -> tuple[object, ...]:
        values, connection = list(row), connections[DEFAULT_DB_ALIAS]
        for position, (converters, expression) in self._converters.items():
            for convert in converters:
                values[position] = convert(values[position], expression, connection)
        return tuple(values)


def _prefetcher(model: type[Model], lookup: str | Prefetch) -> Callable[[list[Model]], object]:
    """One related record is read by a prepared query too. A list is left to Django: `fetch_list` is quicker."""
    wanted = lookup if isinstance(lookup, Prefetch) else Prefetch(lookup)
    steps: list[ForeignKey | OneToOneRel] = []
    for name in wanted.prefetch_through.split("__"):
        step = model._meta.get_field(name)
        if wanted.to_attr or not isinstance(step, ForeignKey | OneToOneRel):
            return lambda records: prefetch_related_objects(records, _unshared(wanted))
        steps.append(step)
        model = step.related_model
    rows = [step.related_model._base_manager.all() for step in steps]
    rows[-1] = rows[-1] if wanted.queryset is None else wanted.queryset
    readers = list(map(_One, steps, rows))
    return lambda records: reduce(lambda owners, reader: reader.fill(owners), readers, records)


def _unshared(lookup: Prefetch) -> Prefetch:
    """Django writes in the queryset that it is given, and threads share this one."""
    own = copy.copy(lookup)
    own.queryset = None if lookup.queryset is None else lookup.queryset.all()
    return own


class _One:
    """Fetches the record at the other end of a relation."""

    def __init__(self, relation: ForeignKey | OneToOneRel, rows: QuerySet[Model]) -> None:
        self._relation = relation
        if isinstance(relation, OneToOneRel):
            self._ours, self._theirs = "pk", relation.field.attname
        else:
            self._ours, self._theirs = relation.attname, "pk"
        self._query = _Compiled(rows.filter(**{f"{self._theirs}__in": Slot(1, "bigint[]")}).order_by(), ["bigint[]"])

    def fill(self, owners: Iterable[Model]) -> list[Model]:
        relation, owners = self._relation, list(owners)
        missing = [owner for owner in owners if not relation.is_cached(owner)]
        keys = {getattr(owner, self._ours) for owner in missing if _may_have(owner, relation.name)} - {None}
        found = {getattr(each, self._theirs): cast(Model, each) for each in (self._query.run([keys]) if keys else ())}
        for owner in missing:
            relation.set_cached_value(owner, found.get(getattr(owner, self._ours)))
        return [related for owner in owners if (related := relation.get_cached_value(owner)) is not None]


def _may_have(record: Model, relation: str) -> bool:
    return bool(getattr(record, "may_have", lambda _name: True)(relation))
