"""What an app makes its queue of background jobs from."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from typing import TypeVar

from django.db.models import Model, QuerySet

from carnaval.core.db.sql import ask

_MAX_WORKERS = 100
_LOCK = "SELECT pg_{}(hashtext(%s), %s::integer)"

_Job = TypeVar("_Job", bound=Model)


@contextmanager
def claimed(waiting: QuerySet[_Job]) -> Iterator[_Job | None]:
    """The first of these rows that no other worker holds, or None. The lock dies with the process."""
    table = waiting.model._meta.db_table
    for pk in waiting.order_by("pk").values_list("pk", flat=True)[:_MAX_WORKERS]:
        if ask(_LOCK.format("try_advisory_lock"), table, pk):
            try:
                if row := waiting.filter(pk=pk).first():
                    yield row
                    return
            finally:
                ask(_LOCK.format("advisory_unlock"), table, pk)
    yield None


def every(*, seconds: int) -> Callable[[Callable[[], None]], Callable[[], bool]]:
    """Makes a queue of a chore, which runs when the worker starts and then now and again."""

    def as_queue(chore: Callable[[], None]) -> Callable[[], bool]:
        last = 0.0

        @wraps(chore)
        def run_if_due() -> bool:
            nonlocal last
            # By the calendar, which goes on while a laptop sleeps, and may be set back.
            if not 0 <= time.time() - last < seconds:
                chore()
                last = time.time()
            return False

        return run_if_due

    return as_queue
