"""Tells which step of a change is to blame for each violation."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from typing import cast

from django.db import transaction

from carnaval.core.rules.change import forget_follow_ups, newly_broken, refusals, violation_by
from carnaval.core.rules.definition import CLAUSES, Check
from carnaval.core.rules.violation import Violation


class Batch:
    """Used inside a `change()`. A step may break a rule that a later one mends."""

    def __init__(self) -> None:
        self._blamed: dict[str, dict[int, int]] = defaultdict(dict)

    @contextmanager
    def step(self, position: int) -> Iterator[None]:
        """A step that raises is undone, and the batch can go on."""
        try:
            with refusals(), transaction.atomic():
                yield
                broken = newly_broken()
        finally:
            forget_follow_ups()
        for key, offender in broken:
            self._blamed[key].setdefault(offender, position)

    def violations(self) -> dict[int, list[Violation]]:
        """What is still broken, by the position of the step that broke it."""
        found = defaultdict(list)
        for key, positions in self._blamed.items():
            check = cast(Check, CLAUSES[key])
            for offender in check.offenders(positions):
                found[positions[offender]].append(violation_by(key, offender))
        return dict(found)
