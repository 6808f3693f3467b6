"""Tells from a few hundred rows that a subquery gives very many."""

from dataclasses import dataclass
from math import sqrt

from django.db.models import Model
from django.db.models.expressions import RawSQL

from carnaval.core.db.sql import rows_of

# The ids that each round tries, and by how many times the estimate must then exceed the total to be worth another.
_ROUNDS = ((range(200), 0.5), (range(200, 500), 1), (range(500, 1000), 1.5), (range(1000, 2000), 0))
# Its multiples spread evenly, and fall in step with no series' length.
_GOLDEN = (sqrt(5) - 1) / 2


@dataclass(frozen=True)
class Sample:
    found: list[int]
    # How many ids each one that was tried stands for.
    weight: float

    @property
    def estimate(self) -> float:
        return len(self.found) * self.weight

    def is_surely_over(self, total: int) -> bool:
        """Just so many rows would pass for more about once in 1,000 times, and fewer hardly ever."""
        expected = total / self.weight
        return len(self.found) > expected + 3 * sqrt(expected) + 1


def take_sample(model: type[Model], ids: RawSQL, total: int) -> Sample | None:
    """Of a subquery that is quick to ask about one id, until it seems clear whether it gives more than `total`."""
    key = model._meta.pk.column
    [(first, span)] = rows_of(f"SELECT min({key}), max({key}) - min({key}) + 1 FROM {model._meta.db_table}")
    if not span or span <= total:
        return None
    found: list[int] = []
    for numbers, promising in _ROUNDS:
        tried = ",".join(str(first + int(n * _GOLDEN % 1 * span)) for n in numbers)
        query = f"SELECT id FROM ({ids.sql}) hits (id) WHERE id = ANY((SELECT %s::bigint[])::bigint[])"
        found += (pk for (pk,) in rows_of(query, *ids.params, f"{{{tried}}}"))
        sample = Sample(found, span / numbers.stop)
        if sample.is_surely_over(total) or sample.estimate < total * promising:
            break
    return sample
