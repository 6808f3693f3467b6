"""Counts and pages whose cost does not grow with the table."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import cast

from django.db.models import Expression, F, Model, OrderBy, Q, QuerySet
from django.db.models.expressions import Combinable

from carnaval.core.db.prepared import counted, prepared
from carnaval.core.lists.hits import Narrowed, ids_of, planned_rows
from carnaval.core.lists.ordering import Year, in_order, is_by_own_value
from carnaval.core.models import Record, RecordQuerySet
from carnaval.core.visibility.privacy import sees_all
from carnaval.core.visibility.requester import Requester, stand_in_for

EXACT_UP_TO = 10_000
# A shorter list is sorted whole sooner than it is tried in spans of years.
_READ_BY_SPANS_FROM = 2_000
_SPANS, _FOR_EVER = (1, 4, 16, 64), 10_000

# A row's id, and its sort keys.
Position = tuple[int, *tuple[object, ...]]


class Estimate(int):
    def __str__(self) -> str:
        return f"≈ {int(self)}"


def count(rows: QuerySet[Model, object], seen: int = 0) -> int:
    """Exact up to 10,000 rows past those `seen`. Beyond, an `Estimate`."""
    limit = seen + EXACT_UP_TO
    if narrowed := Narrowed.of(rows):
        found, expected = narrowed.count(limit)
        return found if found <= limit else _rounded(expected, found)
    found = rows.order_by().values("pk")[: limit + 1].count()
    return found if found <= limit else _estimate(rows, found)


def _estimate(rows: QuerySet[Model, object], at_least: int) -> Estimate:
    return _rounded(planned_rows(ids_of(rows)), at_least)


def _rounded(expected: float, at_least: int) -> Estimate:
    return Estimate(max(at_least, float(f"{expected:.2g}")))


def is_by_year(rows: QuerySet[Model]) -> bool:
    """Then a `Keyset` finds a page sooner than the query itself."""
    return any(isinstance(_as_order(term).expression, Year) for term in rows.query.order_by[:1])


class Keyset:
    """Continues an ordered queryset from a row's sort keys, which the row itself need not outlive."""

    def __init__(self, rows: QuerySet[Model], *, is_backwards: bool = False, length: int = 0) -> None:
        """The last key must be unique. `length` is about how many rows there are."""
        self._is_long = length >= _READ_BY_SPANS_FROM
        self._order = [_as_order(term) for term in rows.query.order_by]
        if is_backwards:
            for term in self._order:
                term.reverse_ordering()
        self._names = [f"sort_key_{position}" for position in range(len(self._order))]
        keys = {name: term.expression for name, term in zip(self._names, self._order, strict=True)}
        self.rows = rows.annotate(**keys).order_by(*self._order).values_list("pk", *self._names)

    def at(self, offset: int, size: int) -> list[Position]:
        return self._first(self.rows, offset, size)

    def after(self, keys: Sequence[object], size: int) -> list[Position]:
        found: list[Position] = []
        for number, stretch in enumerate(self._stretches(keys, 0)):
            if missing := size - len(found):
                rows, year = self.rows.filter(stretch), keys[0]
                is_in_years = number == 0 and isinstance(year, int)
                found += self._first(rows, 0, missing, cast(int, year)) if is_in_years else rows[:missing]
        return found

    def _first(
        self, rows: QuerySet[Model, Position], offset: int, size: int, start: int | None = None
    ) -> list[Position]:
        """If a span of years fills the page, the rest need not be sorted."""
        term = self._order[0]
        if self._is_long and isinstance(key := term.expression, Year) and not (start is None and term.nulls_first):
            near = key.usual_span()[term.descending] if start is None else start
            step = -1 if term.descending else 1
            edge = near if start is not None else near - step * _FOR_EVER
            for years in _SPANS:
                span = key.between(*sorted([edge, near + step * (years - 1)]))
                if len(found := list(rows.filter(span)[offset : offset + size])) == size:
                    return found
        return list(rows[offset : offset + size])

    def _stretches(self, keys: Sequence[object], position: int) -> Iterator[Q]:
        """In order. Apart, each can be read from an index, which it could not with "or null"."""
        name, term, value = self._names[position], self._order[position], keys[position]
        is_null, nulls_last = (
            Q(**{f"{name}__isnull": True}),
            term.nulls_last or not (term.descending or term.nulls_first),
        )
        later = self._stretches(keys, position + 1) if keys[position + 1 :] else ()
        within_tie = Q(Q(pk__in=[]), *later, _connector=Q.OR)
        if value is None:
            yield is_null & within_tie
            yield from [~is_null] * (not nulls_last)
        else:
            beyond = f"{name}__{'lt' if term.descending else 'gt'}"
            yield Q(**{f"{beyond}e": value}) & (Q(**{beyond: value}) | within_tie)
            yield from [is_null] * nulls_last


@dataclass(frozen=True)
class Listing:
    """All of a model that a user may see. Most requests ask for no less, so these queries are prepared."""

    model: type[Record]
    user: Requester
    # As `ordering.in_order` takes them.
    terms: tuple[str, ...] = ()

    def rows(self) -> RecordQuerySet[Record]:
        return in_order(self.model.objects.visible_to(self.user), self.terms, self.user)

    def count(self, seen: int = 0) -> int:
        model, is_whole, limit = self.model, sees_all(self.user, self.model), seen + EXACT_UP_TO
        found = counted(lambda: model.objects.public(unless=is_whole, in_bulk=True), up_to=limit + 1)
        return found if found <= limit else _estimate(self.rows(), found)

    def at(self, offset: int, size: int) -> tuple[list[Position], int]:
        """Those rows, and the count. Ask in one snapshot: to skip fewer rows, it starts at the nearer end."""
        model, role, terms, length = self.model, stand_in_for(self.user), self.terms, self.count(offset)
        if terms and not _is_by_column(model, terms):
            return Keyset(self.rows(), length=length).at(offset, size), length
        is_backwards = not isinstance(length, Estimate) and offset > length - offset - size
        start, stop = (length - offset - size, length - offset) if is_backwards else (offset, offset + size)
        part = slice(max(start, 0), max(stop, 0))
        found = prepared(lambda: Keyset(Listing(model, role, terms).rows(), is_backwards=is_backwards).rows, part=part)
        return found[::-1] if is_backwards else found, length


@dataclass(frozen=True)
class Filtered:
    """Any other list."""

    queryset: QuerySet[Model]

    def rows(self) -> QuerySet[Model]:
        return self.queryset

    def count(self, seen: int = 0) -> int:
        return count(self.queryset, seen)

    def at(self, offset: int, size: int) -> tuple[list[Position], int]:
        if is_by_year(self.queryset):
            length = self.count(offset)
            return Keyset(self.queryset, length=length).at(offset, size), length
        found = Keyset(self.queryset).at(offset, size)
        # A page that is not full is the last.
        return found, offset + len(found) if len(found) < size else self.count(offset)


def _is_by_column(model: type[Record], terms: tuple[str, ...]) -> bool:
    """Other orders are too many to prepare, and some are read by spans of years."""
    return len(terms) == 1 and is_by_own_value(model, terms[0].removeprefix("-"))


def _as_order(term: str | Combinable) -> OrderBy:
    if isinstance(term, str):
        return OrderBy(F(term.removeprefix("-")), descending=term.startswith("-"))
    return term.copy() if isinstance(term, OrderBy) else cast("F | Expression", term).asc()
