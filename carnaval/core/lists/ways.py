"""The ways from a record to its traits."""

from collections import defaultdict
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from functools import reduce
from operator import or_

from django.db import models
from django.db.models import Exists, F, OuterRef, Q, QuerySet, Subquery
from django.db.models.functions import Coalesce, Least
from django.db.models.lookups import In

from carnaval.core.db.prepared import prepared
from carnaval.core.expressions import AnyOf, Fold
from carnaval.core.lists.paths import Key, field_at, is_list, sort_key
from carnaval.core.lists.traits import Pairs, Reading, Trait, Values, Wanted, Way, all_of, value_of, way_to
from carnaval.core.models import Record, Term, target_of
from carnaval.core.text import fold
from carnaval.core.visibility.requester import Requester

# Up to so many ids are sent back in the query that they narrow.
_FEW = 20_000


class _TermKey(models.Func):
    """A short list's sort keys, worked out once and not for each row."""

    template = """((SELECT jsonb_object_agg(id, carnaval_sort_key(nombre)) FROM %(table)s)
        ->> %(expressions)s::text) COLLATE "C" """
    output_field = models.TextField()

    def __init__(self, terms: type[Term], path: str) -> None:
        super().__init__(path, table=terms._meta.db_table)


@dataclass(eq=False)
class Column(Way):
    """At a path that crosses only records which are public whenever this one is."""

    path: str
    # In an `Either` for several traits, the one that it holds.
    only: Trait | None = None

    def gives(self, trait: Trait) -> bool:
        return self.only in (None, trait)

    def condition(self, model: type[Record], asked: list[Wanted], user: Requester) -> Q:
        if not all(self.gives(wanted.trait) for wanted in asked):
            return Q(pk__in=[])
        found = [self._compare(wanted) for wanted in asked]
        if is_list(model, self.path):
            return Q(*(Q(pk__in=model._base_manager.filter(each).order_by().values("pk")) for each in found))
        return Q(*found)

    def _compare(self, wanted: Wanted) -> Q:
        held = wanted.trait.field
        if isinstance(held, models.CharField) and not held.choices:
            return Q(In(Fold(self.path), [fold(str(value)) for value in wanted.values]))
        value = wanted.values if wanted.comparison == "in" else wanted.values[0]
        return Q(**{f"{self.path}__{wanted.comparison}": value})

    def value(self, model: type[Record], reading: Reading) -> Key:
        path, target = reading.prefix + self.path, reading.trait.target
        if is_list(model, self.path):
            rows = model._base_manager.filter(pk=OuterRef(f"{reading.prefix}pk"))
            return _first(rows, sort_key(model, self.path))
        return _TermKey(target, path) if target and issubclass(target, Term) else sort_key(reading.rows, path)

    def values(self, model: type[Record], ids: Collection[int], trait: Trait, user: Requester) -> Pairs:
        return _pairs(model, ids, self.path)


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
        return Q(**{f"{self.path}__in": parent._base_manager.filter(all_of(parent, asked, user)).values("pk")})

    def value(self, model: type[Record], reading: Reading) -> Key:
        parent = target_of(field_at(model, self.path))
        return value_of(parent, reading._replace(prefix=f"{reading.prefix}{self.path}__"))

    def values(self, model: type[Record], ids: Collection[int], trait: Trait, user: Requester) -> Pairs:
        parent = target_of(field_at(model, self.path))
        return _passed_on(_pairs(model, ids, self.path), way_to(parent, trait), parent, trait, user)


@dataclass(eq=False)
class Related(Way):
    """That of some record of `source` whose `back` leads here. What is asked together must hold of the same one."""

    source: type[Record]
    back: str
    # How the source reaches it, if not as its own list does.
    way: Way | None = None
    # Each thing asked may hold of a different one.
    is_apart: bool = False
    # The records of `source` that count.
    among: Q = field(default_factory=Q)

    def _rows(self, user: Requester) -> QuerySet[Record]:
        return self.source.objects.visible_to(user).filter(self.among)

    def gives(self, trait: Trait) -> bool:
        return self.way is None or self.way.gives(trait)

    def condition(self, model: type[Record], asked: list[Wanted], user: Requester) -> Q:
        parts = [[wanted] for wanted in asked] if self.is_apart else [asked]
        return Q(*(Q(pk__in=self.ids(model, part, user)) for part in parts))

    def ids(self, model: type[Record], asked: list[Wanted], user: Requester) -> QuerySet[Record, Mapping[str, object]]:
        found = self.way.condition(self.source, asked, user) if self.way else all_of(self.source, asked, user)
        return (
            self._rows(user)
            .filter(found)
            .order_by()
            .annotate(heir=F(self.back))
            .filter(heir__isnull=False)
            .values("heir")
        )

    def value(self, model: type[Record], reading: Reading) -> Key:
        rows = self._rows(reading.user).filter(**{self.back: OuterRef(f"{reading.prefix}pk")})
        way = self.way or way_to(self.source, reading.trait)
        value = way.value(self.source, reading._replace(rows=self.source, prefix=""))
        return Exists(rows.filter(value)) if reading.trait.field is None else _first(rows, value)

    def values(self, model: type[Record], ids: Collection[int], trait: Trait, user: Requester) -> Pairs:
        rows = self._rows(user).annotate(heir=F(self.back)).filter(AnyOf("heir", ids))
        way = self.way or way_to(self.source, trait)
        return _passed_on(list(rows.values_list("heir", "pk")), way, self.source, trait, user)


@dataclass(eq=False)
class Only(Way):
    """A way for the rows that meet a condition: those to which the ways before it in an `Either` give no value."""

    when: Q | Callable[[Requester], Q]
    way: Way

    def condition(self, model: type[Record], asked: list[Wanted], user: Requester) -> Q:
        return self._applies(user) & self.way.condition(model, asked, user)

    def _applies(self, user: Requester) -> Q:
        return self.when if isinstance(self.when, Q) else self.when(user)

    def value(self, model: type[Record], reading: Reading) -> Key:
        return self.way.value(model, reading)

    def values(self, model: type[Record], ids: Collection[int], trait: Trait, user: Requester) -> Pairs:
        rows = model._base_manager.filter(AnyOf("pk", ids), self._applies(user))
        return self.way.values(model, list(rows.values_list("pk", flat=True)), trait, user)


class Either(Way):
    """Any of these ways. An `Only` goes last."""

    def __init__(self, *ways: Way) -> None:
        self._ways = ways

    def _giving(self, trait: Trait) -> list[Way]:
        return [way for way in self._ways if way.gives(trait)]

    def condition(self, model: type[Record], asked: list[Wanted], user: Requester) -> Q:
        """PostgreSQL cannot tell how many rows a union has. A few are read by id, and many are soon met."""
        first, *others = each = [way.ids(model, asked, user) for way in self._ways]
        found = [row["heir"] for row in first.union(*others, all=True)[: _FEW + 1]]
        if len(found) <= _FEW:
            return Q(AnyOf("pk", filter(None, found))) if any(found) else Q(pk__in=[])
        return reduce(or_, (Q(Exists(ids.filter(Q(heir=OuterRef("pk"))))) for ids in each))

    def value(self, model: type[Record], reading: Reading) -> Key:
        ways = self._giving(reading.trait)
        values = [way.value(model, reading) for way in ways]
        if reading.trait.field is None:
            return models.ExpressionWrapper(reduce(or_, map(Q, values)), models.BooleanField())
        fallback = values.pop() if isinstance(ways[-1], Only) else None
        least = Least(*values) if values[1:] else values[0]
        return least if fallback is None else Coalesce(least, fallback)

    def values(self, model: type[Record], ids: Collection[int], trait: Trait, user: Requester) -> Pairs:
        return [pair for way in self._giving(trait) for pair in way.values(model, ids, trait, user)]


def _first(rows: QuerySet[Record], key: Key) -> Subquery:
    return Subquery(rows.annotate(trait=key).order_by("trait").values("trait")[:1])


def _pairs(model: type[Record], ids: Collection[int], path: str) -> Pairs:
    rows = prepared(lambda keys: model._base_manager.filter(pk__in=keys).order_by().values_list("pk", path), ids)
    return [(pk, value) for pk, value in rows if value not in (None, "")]


def _passed_on(sources: Pairs, way: Way, model: type[Record], trait: Trait, user: Requester) -> Pairs:
    """From each record's sources, to their values."""
    held = defaultdict(set)
    for pk, value in way.values(model, {int(pk) for _heir, pk in sources}, trait, user) if sources else ():
        held[pk].add(value)
    return [(heir, value) for heir, pk in sources for value in held[int(pk)]]
