"""Loads a row knowing whether it was loaded before, and as which record."""

from functools import partial
from itertools import islice

from carnaval.core.models import Record
from intercambio.importing.draft import Draft
from intercambio.importing.draft.memory import Alike, Remembered
from intercambio.importing.kinds import Kind
from intercambio.importing.kinds.again import as_before, deleted_since, recognise
from intercambio.importing.kinds.matching import MAX_CANDIDATES
from intercambio.importing.kinds.row import Row
from intercambio.importing.kinds.twins import warn_of_deleted_twin, warn_of_predecessor


def load(kind: Kind[Record], row: Row, draft: Draft) -> None:
    if kind.is_remembered and (earlier := _earlier(row, draft)) and not _recall(kind, row, draft, earlier):
        return
    with as_before(row, draft):
        kind.load(row, draft)
    if row.record is None and row.known:
        kind.pass_over(row, draft, row.known)
    if row.is_new and row.distinction is None and not (row.twin or kind.is_archival):
        warn_of_predecessor(row, draft, partial(kind.get, draft))
    if row.record and row.distinction is not None:
        draft.memory.take(row.record.pk, row.number)


def remember(kind: Kind[Record], row: Row, draft: Draft) -> None:
    """Once the row is written for good."""
    if row.record is None or row.stamp or not kind.is_remembered:
        return
    now = (row.record.pk, row.identity, row.fingerprint.whole)
    if row.earlier is None or (row.earlier.record, row.earlier.key, row.earlier.whole) != now:
        draft.memory.add(row.record.pk, row.identity, row.fingerprint)


def _earlier(row: Row, draft: Draft) -> Remembered | None:
    memory = draft.memory
    if not (alike := memory.with_key(row.identity)):
        return None
    identical = alike.by_cells.get(row.fingerprint.whole, [])
    if row.distinction is None:
        own = (each for each in reversed(alike) if memory.is_of_this_sheet(each))
        if row.is_shared:
            own = (each for each in own if each in identical or not memory.is_present(each))
        return next(own, identical[-1] if identical else None)
    found = next((each for each in identical if memory.is_free(each.record, row.number)), None)
    if found is None:
        return _with_other_columns(row, draft, alike)
    # The cell may have been changed since, and now be changed back.
    later = (each for each in reversed(memory.of_record(found.record)) if each.sheet == memory.sheet)
    return next(later, found)


def _with_other_columns(row: Row, draft: Draft, alike: Alike) -> Remembered | None:
    """The same row, in a sheet that has since gained or lost a column that is not loaded."""
    memory = draft.memory
    free = (each for each in alike if memory.is_free(each.record, row.number) and not memory.is_present(each))
    for each in islice(free, MAX_CANDIDATES):
        if each.loaded == row.fingerprint.whole[0] and not each.contradicts(row.fingerprint):
            return each
    return None


def _recall(kind: Kind[Record], row: Row, draft: Draft, earlier: Remembered) -> bool:
    """Whether the row is to be loaded."""
    misses = draft.misses
    if (record := kind.get(draft, earlier.record)) and kind.means_another(row, draft, record):
        return True
    if row.distinction is not None:
        draft.memory.take(earlier.record, row.number)
    if record:
        recognise(row, draft, record, earlier)
        return True
    if draft.misses > misses:
        return False
    fate = draft.past.fate(kind.model, earlier.record)
    is_same = earlier.loaded == row.fingerprint.whole[0]
    if fate.merged_into and (record := kind.get(draft, fate.merged_into)):
        recognise(row, draft, record, earlier)
        row.turn.is_absorbed = True
        if is_same:
            kind.pass_over(row, draft, record)
            # It stays remembered under its own record, in case the merge is undone.
            row.record = None
        return not is_same
    if fate.is_in_bin and is_same:
        row.warnings.append(deleted_since())
        return False
    if fate.is_in_bin:
        warn_of_deleted_twin(row, draft, kind.model, earlier.record)
    return draft.misses == misses
