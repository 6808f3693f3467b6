"""Answers one lookup at a time from a few queries for many rows.

Rows are first loaded in pretence: nothing is written, and each lookup that misses is noted. The misses
are then read together. A lookup that still misses later is read alone, so the result never depends on this.
"""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, TypeVar

from intercambio.sheets.errors import InputError

_T = TypeVar("_T")
_MAX_ROUNDS = 16
_SAMPLE = 200

Reader = Callable[[list[Any]], dict[Any, Any]]


@dataclass
class _Index:
    read: Reader
    empty: Callable[[], Any]
    found: dict[Any, Any] = field(default_factory=dict)
    wanted: set[Any] = field(default_factory=set)

    def fetch(self, keys: list[Any]) -> None:
        read = self.read(keys)
        self.found.update((key, read[key] if key in read else self.empty()) for key in keys)


class Cache:
    def __init__(self) -> None:
        self.is_pretending = False
        self._indexes: dict[Any, _Index] = {}
        # A row that adds to this in pretence is tried again.
        self.misses = 0

    def flush(self) -> None:
        """Write what is queued, so that a query sees it."""

    def look_ahead(self, rows: Sequence[_T], load: Callable[[_T], object]) -> None:
        self.is_pretending = True
        try:
            for _round in range(_MAX_ROUNDS):
                # The last round would only confirm that nothing is missing. A sample does that for less.
                if not any(self._is_missing_something(row, load) for row in rows[:: len(rows) // _SAMPLE + 1]):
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

    def lookup(
        self, name: Any, key: Any, read: Reader, empty: Callable[[], Any] = list, *, is_new: bool = False
    ) -> Any:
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

    def known(self, name: Any, key: Any) -> Any:
        """What a lookup has found already, or None."""
        return self._indexes[name].found.get(key) if name in self._indexes else None

    def forget(self, but: Iterable[Any] = ()) -> None:
        self._indexes = {name: self._indexes[name] for name in but if name in self._indexes}
