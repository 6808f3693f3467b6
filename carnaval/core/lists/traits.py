"""What records are filtered and sorted by, though another record may hold it: a lyric's year is its group's.

A `Trait` says what it is, and a `Way` how one model reaches it. No way crosses a record hidden from the user.
"""

import dataclasses
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import count
from operator import or_
from typing import Literal, NamedTuple, Self

from django.db import models
from django.db.models import Exists, F, OuterRef, Q, QuerySet, Subquery
from django.db.models.functions import Coalesce, Least
from django.db.models.lookups import Exact, In
from django_stubs_ext import StrOrPromise

from carnaval.core.expressions import AnyOf, Fold
from carnaval.core.lists.paths import Key, field_at, is_list, sort_key
from carnaval.core.models import Record, Term, target_of
from carnaval.core.text import fold
from carnaval.core.visibility.requester import Requester

_FEW = 20_000

Comparison = Literal["in", "gte", "lte"]
# Ids, for a relation.
Values = Sequence[int | str | bool]


@dataclass(frozen=True, eq=False)
class Trait:
    name: str
    title: StrOrPromise
    # A field that holds such values. With none, it is true or false.
    field: models.Field | None
    help: StrOrPromise = ""
    is_sortable: bool = True
    # Several values mean all of them.
    asks_for_all: bool = False
    # From a record's id, those that also stand for it.
    widen: Callable[[int], Iterable[int]] | None = None
    # Every list offers them in the order in which they were made.
    rank: int = dataclasses.field(default_factory=count().__next__)

    def __deepcopy__(self, memo: object) -> Self:
        """Each request copies the filters that hold it."""
        return self

    @property
    def target(self) -> type[Record] | None:
        return target_of(self.field) if self.field and self.field.is_relation else None

    @property
    def is_number(self) -> bool:
        return isinstance(self.field, models.IntegerField)


class Wanted(NamedTuple):
    trait: Trait
    values: Values
    comparison: Comparison = "in"


class Reading(NamedTuple):
    """A request for a trait's value in each row of a query, which reaches the model by `prefix`."""

    trait: Trait
    user: Requester
    rows: type[Record]
    prefix: str = ""
    as_sort_key: bool = False


class _TermKey(models.Func):
    """A short list's sort keys, worked out once and not for each row."""

    template = """((SELECT jsonb_object_agg(id, carnaval_sort_key(nombre)) FROM %(table)s)
        ->> %(expressions)s::text) COLLATE "C" """
    output_field = models.TextField()

    def __init__(self, terms: type[Term], path: str) -> None:
        super().__init__(path, table=terms._meta.db_table)


class Way:
    """Only ever asked where a true-or-false trait is true."""

    def condition(self, model: type[Record], asked: list[Wanted], user: Requester) -> Q:
        raise NotImplementedError

    def ids(self, model: type[Record], asked: list[Wanted], user: Requester) -> QuerySet[Record, Mapping[str, object]]:
        return model._base_manager.filter(self.condition(model, asked, user)).order_by().values(heir=F("pk"))

    def value(self, model: type[Record], reading: Reading) -> Key:
        """Of several, the first in order."""
        raise NotImplementedError


@dataclass(eq=False)
class Column(Way):
    """At a path that crosses only records which are public whenever this one is."""

    path: str
    # In an `Either` for several traits, the one that it holds.
    only: Trait | None = None

    def condition(self, model: type[Record], asked: list[Wanted], user: Requester) -> Q:
        if self.only and any(wanted.trait is not self.only for wanted in asked):
            return Q(pk__in=[])
        found = [self._compare(wanted) for wanted in asked]
        if is_list(model, self.path):
            return Q(*(Q(pk__in=model._base_manager.filter(each).order_by().values("pk")) for each in found))
        return Q(*found)

    def _compare(self, wanted: Wanted) -> Q:
        field = wanted.trait.field
        if isinstance(field, models.CharField) and not field.choices:
            return Q(In(Fold(self.path), [fold(str(value)) for value in wanted.values]))
        value = wanted.values if wanted.comparison == "in" else wanted.values[0]
        return Q(**{f"{self.path}__{wanted.comparison}": value})

    def value(self, model: type[Record], reading: Reading) -> Key:
        path, target = reading.prefix + self.path, reading.trait.target
        if reading.as_sort_key and target and issubclass(target, Term):
            return _TermKey(target, path)
        return sort_key(reading.rows, path) if reading.as_sort_key else F(path)


@dataclass(eq=False)
class Flag(Way):
    """True where a condition is, given the prefix that reaches the model."""

    holds: Callable[[str], Q]

    def condition(self, model: type[Record], asked: list[Wanted], user: Requester) -> Q:
        return self.holds("")

    def value(self, model: type[Record], reading: Reading) -> Key:
        return models.ExpressionWrapper(self.holds(reading.prefix), models.BooleanField())


@dataclass(eq=False)
class Matching(Way):
    """Found by a condition of its own, from the ids asked for. Nothing is sorted by it."""

    holds: Callable[[Values], Q]

    def condition(self, model: type[Record], asked: list[Wanted], user: Requester) -> Q:
        return Q(*(self.holds(wanted.values) for wanted in asked))


@dataclass(eq=False)
class Parent(Way):
    """That of the one record at `path`, which is public whenever this one is."""

    path: str

    def condition(self, model: type[Record], asked: list[Wanted], user: Requester) -> Q:
        parent = target_of(field_at(model, self.path))
        return Q(**{f"{self.path}__in": parent._base_manager.filter(_all_of(parent, asked, user)).values("pk")})

    def value(self, model: type[Record], reading: Reading) -> Key:
        parent = target_of(field_at(model, self.path))
        return value_of(parent, reading._replace(prefix=f"{reading.prefix}{self.path}__"))


@dataclass(eq=False)
class Related(Way):
    """That of some record of `source` whose `back` leads here. What is asked together must hold of the same one."""

    source: type[Record]
    back: str
    # How the source reaches it, if not as its own list does.
    way: Way | None = None
    # Each thing asked may hold of a different one.
    is_apart: bool = False

    def condition(self, model: type[Record], asked: list[Wanted], user: Requester) -> Q:
        parts = [[wanted] for wanted in asked] if self.is_apart else [asked]
        return Q(*(Q(pk__in=self.ids(model, part, user)) for part in parts))

    def ids(self, model: type[Record], asked: list[Wanted], user: Requester) -> QuerySet[Record, Mapping[str, object]]:
        rows = self.source.objects.visible_to(user).order_by()
        found = self.way.condition(self.source, asked, user) if self.way else _all_of(self.source, asked, user)
        return rows.filter(found).values(heir=F(self.back))

    def value(self, model: type[Record], reading: Reading) -> Key:
        rows = self.source.objects.visible_to(reading.user).filter(**{self.back: OuterRef(f"{reading.prefix}pk")})
        read = self.way.value if self.way else value_of
        inner = reading._replace(rows=self.source, prefix="")
        value = read(self.source, inner)
        if reading.trait.field is None:
            return Exists(rows.filter(value))
        order = "trait" if reading.as_sort_key else read(self.source, inner._replace(as_sort_key=True))
        return Subquery(rows.annotate(trait=value).order_by(order).values("trait")[:1])


@dataclass(eq=False)
class Only(Way):
    """A way for the rows that meet a condition: those to which the ways before it in an `Either` give no value."""

    when: Q | Callable[[Requester], Q]
    way: Way

    def condition(self, model: type[Record], asked: list[Wanted], user: Requester) -> Q:
        when = self.when if isinstance(self.when, Q) else self.when(user)
        return when & self.way.condition(model, asked, user)

    def value(self, model: type[Record], reading: Reading) -> Key:
        return self.way.value(model, reading)


class Either(Way):
    """Found by any of these ways, and sorted by the first that gives a value, or by the `least`."""

    def __init__(self, *ways: Way, least: bool = False) -> None:
        self._ways, self._pick = ways, Least if least else Coalesce

    def condition(self, model: type[Record], asked: list[Wanted], user: Requester) -> Q:
        """PostgreSQL cannot tell how many rows a union has. A few are read by id, and many are soon met."""
        first, *others = each = [way.ids(model, asked, user) for way in self._ways]
        found = [row["heir"] for row in first.union(*others, all=True)[: _FEW + 1]]
        if len(found) <= _FEW:
            return Q(AnyOf("pk", filter(None, found))) if any(found) else Q(pk__in=[])
        return reduce(or_, (Q(Exists(ids.filter(Q(heir=OuterRef("pk"))))) for ids in each))

    def value(self, model: type[Record], reading: Reading) -> Key:
        # A list of links would repeat the row.
        ways = (way for way in self._ways if not (isinstance(way, Column) and is_list(model, way.path)))
        values = [way.value(model, reading) for way in ways]
        if reading.trait.field is None:
            return models.ExpressionWrapper(reduce(or_, map(Q, values)), models.BooleanField())
        return self._pick(*values) if values[1:] else values[0]


_WAYS: dict[type[Record], dict[Trait, Way]] = defaultdict(dict)


def inherit(model: type[Record], way: Way, *traits: Trait) -> None:
    """Give the lists of `model`, in the admin and the API, these traits. Call it as the apps start."""
    _WAYS[model].update(dict.fromkeys(traits, way))


def traits_of(model: type[Record]) -> dict[str, Trait]:
    return {trait.name: trait for trait in sorted(_WAYS[model], key=lambda trait: trait.rank)}


def condition(model: type[Record], asked: Iterable[Wanted], user: Requester) -> Q:
    """The caller has left out of each relation's values the records that the user may not see."""
    found, positive = Q(), []
    for wanted in asked:
        trait, values = wanted.trait, wanted.values
        if trait.widen:
            positive.append(Wanted(trait, [each for pk in values for each in trait.widen(int(pk))]))
        elif trait.field is not None or set(values) == {True}:
            positive.append(wanted)
        elif set(values) == {False}:
            # Asked row by row. As an anti-join, a wrong estimate would have the other side read again for each.
            holds = value_of(model, Reading(trait, user, model))
            found &= Q(Exact(Coalesce(holds, False), False))
    return found & _all_of(model, positive, user)


def _all_of(model: type[Record], asked: list[Wanted], user: Requester) -> Q:
    by_way: dict[Way, list[Wanted]] = defaultdict(list)
    for wanted in asked:
        by_way[_WAYS[model][wanted.trait]].append(wanted)
    return Q(*(way.condition(model, each, user) for way, each in by_way.items()))


def value_of(model: type[Record], reading: Reading) -> Key:
    return _WAYS[model][reading.trait].value(model, reading)
