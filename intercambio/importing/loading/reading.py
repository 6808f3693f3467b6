"""Reads a sheet's next rows while the database checks the last ones."""

from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import islice
from typing import Generic, Self, TypeVar

from django.utils import translation

_T = TypeVar("_T")


class ReadAhead(Generic[_T]):
    def __init__(self, rows: Iterator[_T], first: int, size: int) -> None:
        self._rows, self._first, self._size = rows, first, size
        self._language = translation.get_language()
        self._pool = ThreadPoolExecutor(1)
        self._next: Future[list[_T]] | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self._pool.shutdown()

    def __iter__(self) -> Iterator[_T]:
        # The first ones here: starting on a sheet takes queries, which must be this transaction's.
        batch = self._read(self._first)
        while batch:
            yield from batch
            batch = self._start().result()
            self._next = None

    def start(self) -> None:
        """For when this thread is about to wait. At any other time, the two would only take turns."""
        self._start()

    def _start(self) -> Future[list[_T]]:
        self._next = self._next or self._pool.submit(self._read, self._size)
        return self._next

    def _read(self, size: int) -> list[_T]:
        # The other thread would speak the default language.
        with translation.override(self._language):
            return list(islice(self._rows, size))
