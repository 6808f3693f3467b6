"""What records are filtered and sorted by, though another record may hold it: a lyric's year is its group's.

A `Trait` says what it is, and a `Way` how one model reaches it. No way crosses a record hidden from the user.
"""

import dataclasses
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import count
from typing import Literal, NamedTuple, Self

from django.db import models
from django.db.models import F, Q, QuerySet
from django.db.models.functions import Coalesce
from django.db.models.lookups import Exact
from django_stubs_ext import StrOrPromise

from carnaval.core.expressions import AnyOf
from carnaval.core.lists.paths import Key
from carnaval.core.models import Record, target_of
from carnaval.core.visibility.requester import Requester

Comparison = Literal["in", "gte", "lte"]
# Ids, for a relation.
Values = Sequence[int | str | bool]
# Of a record's id, and a value.
Pairs = list[tuple[int, int | str]]
# From some records' ids, the related records of each that the user may see.
Reader = Callable[[Collection[int], Requester], Mapping[int, Sequence[Record]]]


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
    # The admin offers it only once there is a record of this model.
    needs: type[Record] | None = None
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
    """A request for a trait's sort key in each row of a query, which reaches the model by `prefix`."""

    trait: Trait
    user: Requester
    rows: type[Record]
    prefix: str = ""


class Way:
    """Only ever asked where a true-or-false trait is true."""

    def condition(self, model: type[Record], asked: list[Wanted], user: Requester) -> Q:
        raise NotImplementedError

    def gives(self, trait: Trait) -> bool:
        """In an `Either` for several traits, a way may hold only some."""
        return True

    def ids(self, model: type[Record], asked: list[Wanted], user: Requester) -> QuerySet[Record, Mapping[str, object]]:
        return model._base_manager.filter(self.condition(model, asked, user)).order_by().values(heir=F("pk"))

    def value(self, model: type[Record], reading: Reading) -> Key:
        """Of several, the first in order."""
        raise NotImplementedError

    def values(self, model: type[Record], ids: Collection[int], trait: Trait, user: Requester) -> Pairs:
        """Every value of these records. Never asked of a true-or-false trait."""
        raise NotImplementedError


_WAYS: dict[type[Record], dict[Trait, Way]] = defaultdict(dict)
_SHOWN: dict[type[Record], dict[Trait, Reader]] = defaultdict(dict)


def inherit(model: type[Record], way: Way, *traits: Trait) -> None:
    """Give the lists of `model`, in the admin and the API, these traits. Call it as the apps start."""
    _WAYS[model].update(dict.fromkeys(traits, way))


def show(model: type[Record], trait: Trait, read: Reader) -> None:
    """Add a trait whose values are records to the model's fields in the API: a public list, which cannot be written."""
    _SHOWN[model][trait] = read


def shown_by(model: type[Record]) -> dict[Trait, Reader]:
    return _SHOWN[model]


def way_to(model: type[Record], trait: Trait) -> Way:
    return _WAYS[model][trait]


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
    return found & all_of(model, positive, user)


def all_of(model: type[Record], asked: list[Wanted], user: Requester) -> Q:
    """For one way to ask of the next."""
    by_way: dict[Way, list[Wanted]] = defaultdict(list)
    for wanted in asked:
        by_way[_WAYS[model][wanted.trait]].append(wanted)
    return Q(*(way.condition(model, each, user) for way, each in by_way.items()))


def value_of(model: type[Record], reading: Reading) -> Key:
    return _WAYS[model][reading.trait].value(model, reading)


def values_of(model: type[Record], ids: Collection[int], trait: Trait, user: Requester) -> Pairs:
    if trait.field is None:
        rows = model._base_manager.filter(AnyOf("pk", ids)).annotate(holds=value_of(model, Reading(trait, user, model)))
        return [(pk, bool(holds)) for pk, holds in rows.values_list("pk", "holds")]
    return _WAYS[model][trait].values(model, ids, trait, user)
