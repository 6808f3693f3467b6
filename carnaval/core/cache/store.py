"""Values in one process's memory, all made under one token."""

import threading
from collections import OrderedDict
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from typing import Generic, TypeVar

_T = TypeVar("_T")

_SECONDS_TO_WAIT = 10


class _Shelf(Generic[_T]):
    """The least recently used first."""

    def __init__(self) -> None:
        self.entries: OrderedDict[Hashable, tuple[_T, int]] = OrderedDict()
        self.size = 0

    def add(self, key: Hashable, entry: tuple[_T, int]) -> None:
        self.entries[key] = entry
        self.size += entry[1]

    def take(self, key: Hashable) -> tuple[_T, int] | None:
        if entry := self.entries.pop(key, None):
            self.size -= entry[1]
        return entry

    def take_oldest(self) -> tuple[Hashable, tuple[_T, int]]:
        key, entry = self.entries.popitem(last=False)
        self.size -= entry[1]
        return key, entry


class Store(Generic[_T]):
    """What was asked for only once goes first, so a crawler does not push out the pages that people read."""

    def __init__(self, max_size: int) -> None:
        self._max_size = max_size
        self._lock = threading.Lock()
        self._token = ""
        self._new, self._reused = _Shelf[_T](), _Shelf[_T]()
        self._being_made: dict[Hashable, threading.Event] = {}

    @property
    def size(self) -> int:
        return self._new.size + self._reused.size

    def get(self, token: str, key: Hashable) -> _T | None:
        with self._lock:
            if token != self._token:
                self._token, self._new, self._reused = token, _Shelf(), _Shelf()
            if (entry := self._reused.take(key) or self._new.take(key)) is None:
                return None
            self._reused.add(key, entry)
            while self._reused.size > self._max_size * 3 // 4:
                self._new.add(*self._reused.take_oldest())
            return entry[0]

    def put(self, token: str, key: Hashable, value: _T, size: int) -> None:
        with self._lock:
            if token != self._token or size > self._max_size // 16:
                return
            self._reused.take(key)
            self._new.take(key)
            self._new.add(key, (value, size))
            while self.size > self._max_size:
                self._new.take_oldest()

    @contextmanager
    def making(self, token: str, key: Hashable) -> Iterator[_T | None]:
        """Gives the value, if it is kept or another thread was making it. If not, the block is to make and `put` it."""
        own = threading.Event()
        first = self._being_made.setdefault((token, key), own)
        try:
            if first is not own:
                first.wait(_SECONDS_TO_WAIT)
            # Not under a token that has been replaced meanwhile, which would drop what the new one has.
            yield self.get(token, key) if token == self._token else None
        finally:
            if first is own:
                del self._being_made[token, key]
                own.set()
