"""Gives a page of the feed, working through as much of the backlog as it takes to fill it."""

import time
from collections import defaultdict
from collections.abc import Iterable
from itertools import takewhile

from intercambio.feed.audience import Audience
from intercambio.feed.backlog import Backlog, Item
from intercambio.feed.ledger import Cursor, Entry, Key, Ledger
from intercambio.feed.log import Touch
from intercambio.feed.relations import root_name

SECONDS = 10.0
_MAX_BATCH = 1000


class LostCursorError(Exception):
    """The feed cannot tell what has happened since that cursor."""


class BehindError(Exception):
    """Time ran out with nothing to tell yet. The work done is kept."""


def read(audience: Audience, cursor: Cursor | None, size: int) -> tuple[list[Entry], Cursor]:
    """The page is empty only if there is nothing more."""
    deadline = time.monotonic() + SECONDS
    with Ledger.opened(audience.name) as ledger:
        if cursor and not ledger.knows(cursor):
            raise LostCursorError
        review, is_behind = _Review(ledger, audience), False
        page = ledger.after(cursor, size)
        while len(page) < size and not is_behind and review.advance(size - len(page)):
            page = ledger.after(cursor, size)
            is_behind = time.monotonic() > deadline
        ledger.mark()
    if is_behind and not page:
        raise BehindError
    position = page[-1].position if len(page) == size else ledger.end
    return page, Cursor(position, cursor.start if cursor else ledger.end, ledger.seal)


class _Review:
    """Compares records with what the ledger has of them."""

    def __init__(self, ledger: Ledger, audience: Audience) -> None:
        self._ledger, self._audience, self._backlog = ledger, audience, Backlog(ledger, audience)
        self._now: dict[Key, int | None] = {}
        self._listed: dict[Key, int | None] = {}
        self._followed: set[tuple[Key, bool]] = set()
        self._batch = 0
        self._backlog.take_in_news()

    def advance(self, room: int) -> bool:
        """List at most `room` records, and say whether there was anything to look at."""
        # Little more than the page needs, unless most of it turns out to be as it was.
        self._batch = min(max(room, 2 * self._batch), _MAX_BATCH)
        if not (items := self._backlog.first(self._batch)):
            return False
        self._compare(item for item in items if item.key not in self._now)
        self._follow(items)
        done, changes = [], list[tuple[Key, int | None]]()
        # What has just been added may come before the rest.
        for item in takewhile(self._is_settled, self._backlog.first(self._batch)):
            if len(changes) == room:
                break
            done.append(item)
            if self._differs(item) or (item.may_have_come_back and self._now[item.key] is not None):
                changes.append((item.key, self._now[item.key]))
        self._ledger.append(changes)
        self._listed.update(changes)
        for kind, ids in _by_kind(done).items():
            self._backlog.remove(kind, ids)
        return True

    def _compare(self, items: Iterable[Item]) -> None:
        for kind, ids in _by_kind(items).items():
            # A route that a release has dropped has no records.
            now = self._audience.digests(kind, ids) if kind in self._audience.models else {}
            listed = self._ledger.digests(kind, ids)
            for pk in ids:
                self._now[kind, pk], self._listed[kind, pk] = now.get(pk), listed.get(pk)

    def _differs(self, item: Item) -> bool:
        return self._now[item.key] != self._listed[item.key]

    def _is_settled(self, item: Item) -> bool:
        return item.key in self._now and not self._to_follow(item)

    def _to_follow(self, item: Item) -> list[bool]:
        """Whether related records are yet to be compared (False), or listed whatever they say (True)."""
        if not item.place or item.kind not in self._audience.models:
            return []
        is_known = (self._now[item.key], self._listed[item.key]) != (None, None)
        was_unsteady = (item.edits > 1 and is_known) or (item.touches > 1 and item.touch == Touch.APPEARED)
        wanted = {False: self._differs(item), True: was_unsteady}
        return [surely for surely in wanted if wanted[surely] and (item.key, surely) not in self._followed]

    def _follow(self, items: list[Item]) -> None:
        places: dict[tuple[str, bool], dict[int, int]] = defaultdict(dict)
        for item in items:
            for surely in self._to_follow(item):
                places[root_name(self._audience.models[item.kind]), surely][item.id] = item.place
                self._followed.add((item.key, surely))
        for (root, surely), causes in places.items():
            self._backlog.follow(root, causes, surely=surely)


def _by_kind(items: Iterable[Item]) -> dict[str, list[int]]:
    found = defaultdict(list)
    for item in items:
        found[item.kind].append(item.id)
    return found
