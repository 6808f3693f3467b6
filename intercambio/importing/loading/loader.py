"""Loads the rows of one sheet, in batches. A batch that the database refuses is tried again in smaller ones."""

from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Iterator
from contextlib import nullcontext
from functools import partial
from itertools import islice

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from carnaval.core.db.copying import Queue, in_background
from carnaval.core.models import Record
from carnaval.core.rules import Refusal, Violation, change, limits
from carnaval.core.rules.change import CONFLICT, newly_broken, violation_by
from carnaval.core.rules.violation import violations_in
from intercambio.importing.draft import Draft
from intercambio.importing.draft.edits import Turn
from intercambio.importing.kinds import Kind, names
from intercambio.importing.kinds.row import Row
from intercambio.importing.loading import culprits, recalling
from intercambio.importing.loading.keeping import Keeping
from intercambio.importing.loading.reading import ReadAhead
from intercambio.importing.loading.repeats import Repeats
from intercambio.importing.loading.returns import Returns
from intercambio.importing.loading.telling import tell
from intercambio.importing.report import RecordError
from intercambio.sheets.errors import InputError

LARGEST_BATCH = 4000
# The manual promises that the order of so many first rows makes no difference to whom their names mean.
_FIRST_BATCH = 2000
_CONFLICT_RETRIES = 3
_FEWEST_TO_THIN = 400
_SAMPLE_OF_FIRSTS = 40
_PART = 500


class _RefusedRowsError(Exception):
    """Some rows wrote something and are refused. The batch is undone, and tried again without them."""


class Loader:
    def __init__(self, kind: Kind[Record], draft: Draft, repeats: Repeats, returns: Returns | None = None) -> None:
        self._kind, self._draft, self._repeats = kind, draft, repeats
        self._returns = returns or Returns(kind, draft)
        self._keeping = Keeping(kind, draft, repeats)
        # What each row of the batch had kept before its kind added to that.
        self._kept: dict[Row, dict[str, str]] = {}
        self._idle: Queue | None = None

    def load(self, rows: Iterator[Row], idle: Queue | None = None) -> Iterator[Row]:
        """Each row, in order, once it is written or refused. `idle` takes work of the commit's, between batches."""
        self._idle = idle
        first = min(_FIRST_BATCH, LARGEST_BATCH)
        with ReadAhead(map(self._checked, self._returns.screened(rows)), first, LARGEST_BATCH) as ahead:
            yield from self._load_batches(ahead, first)

    def _load_batches(self, ahead: ReadAhead[Row], size: int) -> Iterator[Row]:
        rows, waiting, conflicts = iter(ahead), deque[Row](), 0
        while True:
            waiting.extend(islice(rows, max(size - len(waiting), 0)))
            if not (batch := list(islice(waiting, size))):
                return
            self._returns.compare(batch)
            try:
                self._write([row for row in batch if not row.errors and row.repeats is None], ahead.start)
            except _RefusedRowsError:
                continue
            except ValidationError as error:
                violations = violations_in(error)
                if violations[0].code == CONFLICT and (conflicts := conflicts + 1) <= _CONFLICT_RETRIES:
                    continue
                if len(batch) > 1 and self._refuse(culprits.of_constraint(batch, violations[0])):
                    continue
                if len(batch) > 1:
                    size = max(len(batch) // 8, 1)
                    continue
                self._refuse({batch[0]: violations})
            else:
                size = min(2 * size, LARGEST_BATCH)
            conflicts = 0
            self._keeping.store(batch)
            for row in batch:
                self._kept.pop(row, None)
            self._draft.trim(len(batch))
            yield from (waiting.popleft() for _row in batch)

    def finish(self, rows: list[Row], sheet: str) -> None:
        """The rows that were left waiting."""
        self._draft.forget()
        for row in rows:
            row.turn = Turn(warnings=row.warnings)
        with change():
            self._kind.finish(rows, self._draft)
            self._draft.flush()
        tell(self._kind, rows, sheet)
        self._keeping.store(rows, is_last=True)

    def _checked(self, row: Row) -> Row:
        if not row.errors:
            row.identity = recalling.identity(self._kind, row, self._draft)
            row.distinction = self._kind.distinction(row)
            if row.is_copied or not row.stamp:
                self._repeats.check(row)
        return row

    def _write(self, rows: list[Row], on_waiting: Callable[[], None] = lambda: None) -> None:
        if not rows:
            return
        described: dict[int, int] = {}
        names.preview(self._draft, rows)
        is_parted, first = self._kind.is_sent_in_parts and len(rows) >= 2 * _PART, _first_mentions(rows)
        if self._idle:
            # Its failure is an earlier batch's, and ends the import.
            self._idle.finish()
        self._draft.past.notice_renames()
        try:
            with change(), in_background() if is_parted else nullcontext():
                # What these look up is often all that the rest need, which a sample of them then shows.
                self._draft.look_ahead(first, self._apply, sample=_SAMPLE_OF_FIRSTS)
                self._draft.look_ahead(rows, self._apply)
                for row in rows:
                    row.record, row.wrote = None, False
                faults = self._send(rows, described, is_parted=is_parted)
                if any(row.wrote for row in faults):
                    _blame(faults)
                    raise _RefusedRowsError
                self._draft.flush()
                on_waiting()
                if broken := newly_broken():
                    if self._refuse(culprits.of_checks([row for row in rows if row not in faults], broken)):
                        raise _RefusedRowsError
                    raise Refusal([violation_by(key, pk) for key, pk in broken])
                if self._refuse(self._too_deep([row for row in rows if row not in faults])):
                    raise _RefusedRowsError
        except (ValidationError, _RefusedRowsError):
            self._draft.discard()
            raise
        if self._idle and is_parted:
            self._idle.check_foreign_keys()
        _blame(faults)
        self._repeats.remember(described)
        written = [row for row in rows if row not in faults]
        tell(self._kind, written, self._draft.memory.sheet)
        for row in written:
            recalling.remember(self._kind, row, self._draft)

    def _send(self, rows: list[Row], described: dict[int, int], *, is_parted: bool) -> dict[Row, InputError]:
        """Draft the rows. Where they go in parts, the database stores each while the next is drafted."""
        edited: dict[tuple[int, str], int] = {}
        faults: dict[Row, InputError] = {}
        # The first part is half the size, since the database is idle until it comes.
        ends = range(_PART // 2 or 1, len(rows), _PART) if is_parted else ()
        for done, row in enumerate(rows):
            if done in ends and not any(each.wrote for each in faults):
                self._draft.flush_midway()
            if error := self._load(row, described, edited):
                faults[row] = error
        return faults

    def _apply(self, row: Row) -> None:
        row.record = row.known = row.earlier = row.twin = None
        row.is_new = row.is_waiting = False
        row.warnings.clear()
        row.kept = dict(self._kept.setdefault(row, row.kept))
        self._draft.edits.turn = row.turn = Turn(is_returned=bool(row.stamp), warnings=row.warnings)
        if row.stamp:
            self._returns.load(row)
        else:
            recalling.load(self._kind, row, self._draft)

    def _load(self, row: Row, described: dict[int, int], edited: dict[tuple[int, str], int]) -> InputError | None:
        before = self._draft.writes
        try:
            try:
                with limits.sparing(partial(self._spares, row)):
                    self._apply(row)
            finally:
                row.wrote = self._draft.writes > before
            self._repeats.refuse_if_described(row, described)
            if row.stamp:
                self._repeats.refuse_if_edited(row, edited)
        except InputError as error:
            return self._placed(error)
        given = row.edited if row.stamp else row.values
        notices = [notice for notice in row.record.notices() if notice.field in given] if row.record else []
        row.warnings += [InputError(notice.code, notice.message, column=notice.field) for notice in notices]
        return None

    def _spares(self, row: Row, excess: Violation) -> bool:
        column = self._kind.column_for(excess)
        if not self._kind.was_exported(row, column):
            return False
        detail = _("%s Se carga igualmente, porque un archivo ya lo tenía así.") % excess.message
        if all(each.detail != detail for each in row.warnings):
            row.warnings.append(InputError("fuera-de-limite", detail, column=column))
        return True

    def _too_deep(self, rows: list[Row]) -> culprits.Culprits:
        moves = [(row, move) for row in rows for move in row.turn.moves]
        found = {moves[position][0]: excess for position, excess in limits.too_deep([m for _row, m in moves]).items()}
        return {row: [excess] for row, excess in found.items() if not self._spares(row, excess)}

    def _refuse(self, found: culprits.Culprits) -> bool:
        found = {row: violations for row, violations in found.items() if not row.errors}
        for row, violations in found.items():
            row.errors += [self._placed(RecordError(violation)) for violation in violations]
        return bool(found)

    def _placed(self, error: InputError) -> InputError:
        if isinstance(error, RecordError):
            error.column = self._kind.column_for(error.violation)
        return error.with_traceback(None)


def _first_mentions(rows: list[Row]) -> list[Row]:
    """The rows that first give each value of the columns whose values repeat, if that spares many."""
    firsts: dict[str, dict[Hashable, Row]] = defaultdict(dict)
    for row in rows if len(rows) >= _FEWEST_TO_THIN else ():
        for name, value in row.values.items():
            for item in map(str, value) if isinstance(value, list) else (value,):
                firsts[name].setdefault(item, row)
    most = len(rows) // 2
    chosen = {row for column in firsts.values() if len(column) <= most for row in column.values()}
    return [row for row in rows if row in chosen] if len(chosen) <= 3 * most // 2 else []


def _blame(faults: dict[Row, InputError]) -> None:
    for row, error in faults.items():
        row.errors.append(error)
