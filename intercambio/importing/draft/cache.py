"""Answers one lookup at a time from a few queries for many rows.

Rows are first loaded in pretence: nothing is written, and each lookup that misses is noted. The misses
are then read together. A lookup that still misses later is read alone, so the result never depends on this.
"""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar, overload

from intercambio.sheets.errors import InputError

_T = TypeVar("_T")
# What a lookup asks by, and what it finds.
_K = TypeVar("_K", bound=Hashable)
_V = TypeVar("_V")
_MAX_ROUNDS = 16
_SAMPLE = 200

# Reads many keys in one query, and leaves out those that find nothing.
Reader = Callable[[list[_K]], Mapping[_K, _V]]


@dataclass
class _Index(Generic[_K, _V]):
    read: Reader[_K, _V]
    empty: Callable[[], _V]
    found: dict[_K, _V] = field(default_factory=dict)
    wanted: set[_K] = field(default_factory=set)

    def fetch(self, keys: list[_K]) -> None:
        read = self.read(keys)
        self.found.update((key, read[key] if key in read else self.empty()) for key in keys)


class Cache:
    def __init__(self) -> None:
        self.is_pretending = False
        self._indexes: dict[Hashable, _Index[Any, Any]] = {}
        # A row that adds to this in pretence is tried again.
        self.misses = 0

    def flush(self) -> None:
        """Write what is queued, so that a query sees it."""

    def look_ahead(self, rows: Sequence[_T], load: Callable[[_T], object], *, sample: int = _SAMPLE) -> None:
        self.is_pretending = True
        try:
            for _round in range(_MAX_ROUNDS):
                # The last round would only confirm that nothing is missing. A sample does that for less.
                if not any(self._is_missing_something(row, load) for row in rows[:: len(rows) // sample + 1]):
                    break
                rows = [row for row in rows if self._is_missing_something(row, load)]
                for index in list(self._indexes.values()):
                    if wanted := [key for key in index.wanted if key not in index.found]:
                        index.fetch(wanted)
                    index.wanted.clear()
        finally:
            self.is_pretending = False

    def _is_missing_something(self, row: _T, load: Callable[[_T], object]) -> bool:
        before = self.misses
        with suppress(InputError):
            load(row)
        return self.misses > before

    @overload
    def lookup(self, name: Hashable, key: _K, read: Reader[_K, list[_V]], *, is_new: bool = False) -> list[_V]: ...

    @overload
    def lookup(
        self, name: Hashable, key: _K, read: Reader[_K, _V], empty: Callable[[], _V], *, is_new: bool = False
    ) -> _V: ...

    def lookup(
        self,
        name: Hashable,
        key: _K,
        read: Reader[_K, object],
        empty: Callable[[], object] = list,
        *,
        is_new: bool = False,
    ) -> object:
        """`is_new` says that the key is of a record not yet written, about which the database knows nothing."""
        index = self._indexes.get(name) or self._indexes.setdefault(name, _Index(read, empty))
        if key not in index.found:
            if self.is_pretending:
                if not is_new:
                    index.wanted.add(key)
                    self.misses += 1
                return empty()
            if is_new:
                index.found[key] = empty()
            else:
                self.flush()
                index.fetch([key])
        return index.found[key]

    def known(self, name: Hashable, key: Hashable) -> Any:
        """What a lookup has found already, or None."""
        return index.found.get(key) if (index := self._indexes.get(name)) else None

    def forget(self, but: Iterable[Hashable] = ()) -> None:
        self._indexes = {name: self._indexes[name] for name in but if name in self._indexes}
