"""The records that may have changed for an audience, in the order of the commits that touched them."""

from collections.abc import Collection, Mapping
from datetime import timedelta
from importlib.metadata import version
from typing import NamedTuple

from django.db import connection, models

from carnaval.core.db.sql import as_sql, ask, literal, rows_of
from carnaval.core.models import Record, RecordQuerySet
from intercambio.feed import log
from intercambio.feed.audience import Audience
from intercambio.feed.ledger import Key, Ledger
from intercambio.feed.log import Touch
from intercambio.feed.relations import End, ends, root_name

_RELEASE = version("carnaval")
# A place is a commit's turn, a step within it, and room after that for the records that follow from it.
_TURN = 2**32
_PLACE = f"turn * {_TURN} + step::bigint * 256"
_INSERT = "INSERT INTO carnaval_feed_backlog AS b"
_KEY = "(ledger, kind, id)"

# A touch that may not show never moves a record from the place of one that does.
_ABSORB = f"""
    {_INSERT} SELECT %(ledger)s, kind, id, coalesce(max(place) FILTER (WHERE touch > {Touch.MAYBE}), max(place)),
        max(touch), count(DISTINCT turn), count(DISTINCT turn) FILTER (WHERE touch = {Touch.EDITED})
    FROM (SELECT turn, {_PLACE} AS place, root, {{touch}} AS touch, unnest(ids) AS id
        FROM carnaval_feed_log WHERE turn > %(turn)s AND {{touch}} > {Touch.NOTHING}) touched
    JOIN unnest(%(roots)s::text[], %(kinds)s::text[]) routes (root, kind) USING (root) GROUP BY kind, id
    ON CONFLICT {_KEY} DO UPDATE SET
        place = CASE WHEN excluded.touch = {Touch.MAYBE} AND b.touch > {Touch.MAYBE} THEN b.place
            ELSE excluded.place END,
        touch = greatest(b.touch, excluded.touch), touches = b.touches + excluded.touches,
        edits = b.edits + excluded.edits"""

# One that was listed after that commit is read by its clients as it is now.
_FOLLOW = f"""
    {_INSERT} SELECT %(ledger)s, kind, id, max(place) + 1, max(touch), max(touches), max(edits)
    FROM ({{related}}) related (kind, id, place, touch, touches, edits)
    WHERE id IS NOT NULL AND coalesce(place / {_TURN} > (SELECT turn FROM carnaval_feed_entry e
        WHERE e.ledger = %(ledger)s AND e.kind = related.kind AND e.id = related.id), true)
    GROUP BY kind, id
    ON CONFLICT {_KEY} DO UPDATE SET touch = greatest(b.touch, excluded.touch),
        touches = greatest(b.touches, excluded.touches), edits = greatest(b.edits, excluded.edits)
    WHERE excluded.touches > 0"""


class Item(NamedTuple):
    kind: str
    id: int
    # Zero in a review of everything.
    place: int
    touch: int
    # How many commits have touched it, and how many of those edited it.
    touches: int
    edits: int

    @property
    def key(self) -> Key:
        return self.kind, self.id

    @property
    def may_have_come_back(self) -> bool:
        """It may read as it did, while a client has it as it was in between."""
        return self.edits > 1 or (self.touches > 1 and self.touch >= Touch.GAINED)


class Backlog:
    def __init__(self, ledger: Ledger, audience: Audience) -> None:
        self._ledger, self._audience = ledger, audience
        self._touch = "private" if audience.is_private else "public"

    def take_in_news(self) -> None:
        """All that has happened since the last reader: commits, the passing of days, an upgrade."""
        ledger, turn = self._ledger, log.last_turn()
        if turn > ledger.turn:
            roots = [root_name(model) for model in self._audience.models.values()]
            connection.cursor().execute(
                _ABSORB.format(touch=self._touch),
                {"ledger": ledger.id, "turn": ledger.turn, "roots": roots, "kinds": list(self._audience.models)},
            )
            self._follow_unlisted()
        if ledger.release != _RELEASE or ledger.day.year != ledger.today.year or self._has_a_gap(turn):
            self._review_everything()
        elif ledger.day != ledger.today:
            self._review_dates((turn + 1) * _TURN)
        ledger.reach(turn, _RELEASE)

    def first(self, limit: int) -> list[Item]:
        query = """SELECT kind, id, place, touch, touches, edits FROM carnaval_feed_backlog
            WHERE ledger = %s ORDER BY place, kind, id LIMIT %s"""
        return list(map(Item._make, rows_of(query, self._ledger.id, limit)))

    def remove(self, kind: str, ids: Collection[int]) -> None:
        query = "DELETE FROM carnaval_feed_backlog WHERE ledger = %s AND kind = %s AND id = ANY(%s)"
        connection.cursor().execute(query, [self._ledger.id, kind, list(ids)])

    def follow(self, root: str, places: Mapping[int, int], *, surely: bool) -> None:
        """Add the records related to these, to be compared; or `surely`, those that show them, to be listed."""
        related = [
            f"""SELECT {literal(kind)} COLLATE "C", r.id, cause.place, {self._touches(end, surely=surely)}
            FROM cause, LATERAL ({end.related_to("ARRAY[cause.id]")}) r (id)"""
            for end in self._ends_facing(root, only_showing=surely)
            for kind in self._audience.kinds_of(root_name(end.model))
        ]
        if places and related:
            causes = "WITH cause (id, place) AS (SELECT * FROM unnest(%(ids)s::bigint[], %(places)s::bigint[]))"
            connection.cursor().execute(
                causes + _FOLLOW.format(related=" UNION ALL ".join(related)),
                {"ledger": self._ledger.id, "ids": list(places), "places": list(places.values())},
            )

    def _ends_facing(self, root: str, *, only_showing: bool) -> list[End]:
        facing = (end for end in ends() if root_name(end.other) == root)
        return [end for end in facing if not only_showing or end.is_shown(private=self._audience.is_private)]

    def _touches(self, end: End, *, surely: bool) -> str:
        """As if it had been changed twice itself; in its label, if the other is a part of that."""
        return f"{Touch.GAINED}, 2, {2 * end.is_in_label}" if surely else f"{Touch.MAYBE}, 0, 0"

    def _follow_unlisted(self) -> None:
        """Whoever may read loans but not readers still sees each loan's reader by name."""
        shown = (end for end in ends() if end.is_public and end.model in self._audience.models.values())
        for root in sorted({root_name(end.other) for end in shown if end.other.is_for_staff}):
            if not self._audience.kinds_of(root):
                query = f"""SELECT id, max({_PLACE}) FROM carnaval_feed_log, unnest(ids) id
                    WHERE turn > %s AND root = %s AND {self._touch} = {Touch.EDITED} GROUP BY id"""
                self.follow(root, dict(rows_of(query, self._ledger.turn, root)), surely=True)

    def _has_a_gap(self, turn: int) -> bool:
        """The log does not say all that was written since."""
        query = "SELECT count(DISTINCT turn) FROM carnaval_feed_log WHERE turn > %s AND root <> %s"
        return bool(ask(query, self._ledger.turn, log.EVERYTHING) != turn - self._ledger.turn)

    def _review_everything(self) -> None:
        listed = "SELECT ledger, kind, id, 0 FROM carnaval_feed_entry WHERE ledger = %s AND digest IS NOT NULL"
        connection.cursor().execute(f"{_INSERT} {listed} ON CONFLICT DO NOTHING", [self._ledger.id])
        for kind in self._audience.models:
            self._add(kind, self._audience.rows(kind), place=0)

    def _review_dates(self, place: int) -> None:
        """An embargo ends, and a loan falls due, with no write."""
        days = sorted([self._ledger.day - timedelta(1), self._ledger.today])
        for kind, model in self._audience.models.items():
            dates = [field.name for field in model._meta.concrete_fields if type(field) is models.DateField]
            if dates:
                passed = models.Q(*((f"{name}__range", days) for name in dates), _connector=models.Q.OR)
                self._add(kind, self._audience.rows(kind).filter(passed), place)

    def _add(self, kind: str, rows: RecordQuerySet[Record], place: int) -> None:
        added = f"SELECT {self._ledger.id}, {literal(kind)}, id, {place} FROM ({as_sql(rows.values('pk'))}) r (id)"
        connection.cursor().execute(f"{_INSERT} {added} ON CONFLICT DO NOTHING")
