"""An audience's list of records, each at the position of its last change, and the cursors that point into it."""

import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from datetime import date, timedelta
from hashlib import blake2b
from typing import NamedTuple, Self

from django.db import connection, transaction

from carnaval.core.db.queues import every
from carnaval.core.db.sql import ask, rows_of
from carnaval.core.visibility.rights import TODAY_SQL
from intercambio.feed import log

# A record, by its route and its id.
Key = tuple[str, int]

_PARTS = ("carnaval_feed_backlog", "carnaval_feed_entry", "carnaval_feed_mark")
_LOCK = "SELECT pg_{}(hashtext('carnaval_feed_ledger'), hashtext(%s))"
_KEPT = timedelta(log.DAYS_KEPT)
_IS_UNREAD = f"day < {TODAY_SQL} - {log.DAYS_KEPT}"


class Cursor(NamedTuple):
    position: int
    # Where the ledger ended when this copy was begun. It never had what had gone by then.
    start: int
    # Of the ledger as it was when the cursor was given.
    seal: str

    def __str__(self) -> str:
        return ".".join(map(str, self))

    @classmethod
    def read(cls, text: str) -> Self | None:
        found = re.fullmatch(r"([0-9]{1,18})\.([0-9]{1,18})\.([0-9a-f]{24})", text)
        return found and cls(int(found[1]), int(found[2]), found[3])


class Entry(NamedTuple):
    position: int
    kind: str
    id: int
    is_gone: bool


class Ledger:
    """Nothing that a cursor holds moves unless an entry is added, so it tells nothing of other audiences."""

    def __init__(self, audience: str) -> None:
        self.today: date = ask(f"SELECT {TODAY_SQL}")
        stored = "SELECT id, turn, day, release FROM carnaval_feed_ledger WHERE audience = %s"
        found = rows_of(stored, audience)
        if not found or found[0][2] < self.today - _KEPT:
            self._begin(audience)
            found = rows_of(stored, audience)
        self.id: int = found[0][0]
        # The last commit, day and release that its backlog has taken in.
        self.turn: int = found[0][1]
        self.day: date = found[0][2]
        self.release: str = found[0][3]
        last = "SELECT position, seal FROM carnaval_feed_mark WHERE ledger = %s ORDER BY position DESC LIMIT 1"
        self.end, self.seal = rows_of(last, self.id)[0]

    @classmethod
    @contextmanager
    def opened(cls, audience: str) -> Iterator[Self]:
        """For one reader at a time, who sees the catalogue and the log as they stood at one moment."""
        if connection.in_atomic_block:
            log.note_own_writes()
            ask(_LOCK.format("advisory_xact_lock"), audience)
            yield cls(audience)
            return
        # Before the snapshot is taken, so that it has what the last reader wrote.
        ask(_LOCK.format("advisory_lock"), audience)
        try:
            with transaction.atomic():
                connection.cursor().execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ; SET LOCAL jit = off")
                yield cls(audience)
        finally:
            ask(_LOCK.format("advisory_unlock"), audience)

    def knows(self, cursor: Cursor) -> bool:
        """Whether it is of this very ledger, and nothing that it has yet to be told has been forgotten."""
        return bool(
            rows_of(
                """SELECT FROM carnaval_feed_mark m WHERE ledger = %s AND seal = %s
                AND %s BETWEEN (SELECT min(position) FROM carnaval_feed_mark WHERE ledger = m.ledger) AND position""",
                *(self.id, cursor.seal, max(cursor.position, cursor.start)),
            )
        )

    def after(self, cursor: Cursor | None, limit: int) -> list[Entry]:
        """Without what had gone before that copy was begun."""
        position, start = cursor[:2] if cursor else (0, self.end)
        query = """SELECT position, kind, id, digest IS NULL FROM carnaval_feed_entry
            WHERE ledger = %s AND position > %s AND (digest IS NOT NULL OR position > %s) ORDER BY position LIMIT %s"""
        return list(map(Entry._make, rows_of(query, self.id, position, start, limit)))

    def digests(self, kind: str, ids: Collection[int]) -> dict[int, int | None]:
        query = "SELECT id, digest FROM carnaval_feed_entry WHERE ledger = %s AND kind = %s AND id = ANY(%s)"
        return dict(rows_of(query, self.id, kind, list(ids)))

    def append(self, changes: Sequence[tuple[Key, int | None]]) -> None:
        """Each record with its digest, or with None if it has gone."""
        if not changes:
            return
        columns = [list(column) for column in zip(*((*key, digest) for key, digest in changes), strict=True)]
        connection.cursor().execute(
            """INSERT INTO carnaval_feed_entry SELECT %s, kind, id, %s + number, digest, %s
            FROM unnest(%s::text[], %s::bigint[], %s::bigint[]) WITH ORDINALITY AS c (kind, id, digest, number)
            ON CONFLICT (ledger, kind, id) DO UPDATE
                SET (position, digest, turn) = (excluded.position, excluded.digest, excluded.turn)""",
            [self.id, self.end, self.turn, *columns],
        )
        for change in changes:
            self.end, self.seal = self.end + 1, _sealed(self.seal, change)

    def mark(self) -> None:
        """Before a cursor is given. Its seal then fits no database that was put back to an earlier state."""
        insert = "INSERT INTO carnaval_feed_mark VALUES (%s, %s, %s, %s) ON CONFLICT DO NOTHING"
        connection.cursor().execute(insert, [self.id, self.end, self.seal, self.today])

    def reach(self, turn: int, release: str) -> None:
        if (turn, self.today, release) == (self.turn, self.day, self.release):
            return
        if self.today != self.day:
            self._forget_the_old()
        self.turn, self.day, self.release = turn, self.today, release
        update = "UPDATE carnaval_feed_ledger SET (turn, day, release) = (%s, %s, %s) WHERE id = %s"
        connection.cursor().execute(update, [turn, self.today, release, self.id])

    def _begin(self, audience: str) -> None:
        _drop(audience)
        insert = "INSERT INTO carnaval_feed_ledger (audience, turn, day, release) VALUES (%s, %s, %s, '') RETURNING id"
        self.id = ask(insert, audience, log.last_turn(), self.today)
        self.end, self.seal = 0, _sealed(ask("SELECT epoch::text FROM carnaval_feed_epoch"), (audience, self.today))
        self.mark()

    def _forget_the_old(self) -> None:
        limit = self.today - _KEPT
        oldest = ask("SELECT max(position) FROM carnaval_feed_mark WHERE ledger = %s AND day < %s", self.id, limit)
        for old in ("mark WHERE position < %s", "entry WHERE position <= %s AND digest IS NULL"):
            connection.cursor().execute(f"DELETE FROM carnaval_feed_{old} AND ledger = %s", [oldest, self.id])


@every(seconds=24 * 3600)
def drop_unread() -> None:
    for (audience,) in rows_of(f"SELECT audience FROM carnaval_feed_ledger WHERE {_IS_UNREAD}"):
        with transaction.atomic():
            ask(_LOCK.format("advisory_xact_lock"), audience)
            _drop(audience)


def start_again(**kwargs: object) -> None:
    """After a flush, which sends `post_migrate` with no plan, and leaves alone the tables that have no model."""
    if "plan" not in kwargs:
        emptying = "".join(f"DELETE FROM {table};" for table in (*_PARTS, "carnaval_feed_ledger"))
        connection.cursor().execute(f"{emptying} UPDATE carnaval_feed_epoch SET epoch = gen_random_uuid()")


def _drop(audience: str) -> None:
    """Unless it has been read in time."""
    expired = f"DELETE FROM carnaval_feed_ledger WHERE audience = %s AND {_IS_UNREAD} RETURNING id"
    for (ledger,) in rows_of(expired, audience):
        for table in _PARTS:
            connection.cursor().execute(f"DELETE FROM {table} WHERE ledger = %s", [ledger])


def _sealed(seal: str, more: object) -> str:
    return blake2b(f"{seal} {more}".encode(), digest_size=12).hexdigest()
