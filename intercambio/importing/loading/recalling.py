"""Loads a row knowing whether it was loaded before, and as which record."""

from functools import partial
from itertools import islice

from archivo.models import Documento
from carnaval.core.models import Record
from intercambio.importing.draft import Draft
from intercambio.importing.draft.memory import UNLOADED, Alike, Fingerprint, Memory, Remembered, row_key
from intercambio.importing.kinds import Kind
from intercambio.importing.kinds.again import as_before, deleted_since, recognise
from intercambio.importing.kinds.matching import MAX_CANDIDATES
from intercambio.importing.kinds.row import Row, SourceCell
from intercambio.importing.kinds.twins import warn_of_deleted_twin, warn_of_predecessor
from intercambio.importing.layout import unloaded_hash
from intercambio.sheets.cells import key_of
from obras.models import Described


def identity(kind: Kind[Record], row: Row, draft: Draft) -> int:
    return row_key(kind.name, draft.under.pk if draft.under and kind.is_filed else None, kind.identity(row))


def load(kind: Kind[Record], row: Row, draft: Draft) -> None:
    if kind.is_remembered and (earlier := _earlier(kind, row, draft)) and not _recall(kind, row, draft, earlier):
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


def _earlier(kind: Kind[Record], row: Row, draft: Draft) -> Remembered | None:
    misses = draft.misses
    found = _by_key(row, draft, row.identity)
    if not (found or draft.misses > misses or draft.memory.is_empty):
        found = next(filter(None, [_by_key(row, draft, key) for key in kind.former_keys(row, draft)]), None)
    return found if found or draft.misses > misses or draft.memory.is_empty else _before_mapping(kind, row, draft)


def _by_key(row: Row, draft: Draft, key: int) -> Remembered | None:
    memory = draft.memory
    if not (alike := memory.with_key(key)):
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
    return _latest(draft.memory, found)


def _latest(memory: Memory, found: Remembered) -> Remembered:
    """The cell may have been changed since, and now be changed back."""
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


def _before_mapping(kind: Kind[Record], row: Row, draft: Draft) -> Remembered | None:
    """The same row, when some of the columns that now have a field had none."""
    memory, cells = draft.memory, row.source()
    for names in memory.layouts_without(frozenset(n for cell in cells if cell.columns for n in _names_of(cell))):
        if (before := _as_read_by(names, row, cells)) is None:
            continue
        found = next((each for each in memory.with_cells(before) if memory.is_free(each.record, row.number)), None)
        if found and _is_filed_alike(kind, row, draft, found):
            return _latest(memory, found)
    return None


def _names_of(cell: SourceCell) -> tuple[str, str]:
    """In a fingerprint that has not loaded it, by chance or on purpose."""
    name = UNLOADED + key_of(cell.heading)
    return name, name + UNLOADED


def _as_read_by(names: frozenset[str], row: Row, cells: list[SourceCell]) -> Fingerprint | None:
    """None if the row says something that a sheet with these names had no column for."""
    unloaded, has_moved = {}, False
    for cell in (cell for cell in cells if cell.text):
        if own := names.intersection(_names_of(cell)):
            unloaded.update(dict.fromkeys(own, unloaded_hash(cell.text)))
            has_moved |= not names.issuperset(row.fingerprint.loaded.keys() & cell.columns)
        elif cell.columns and names.isdisjoint(cell.columns):
            return None
    loaded = {name: cell for name, cell in row.fingerprint.loaded.items() if name in names}
    has_moved |= bool(unloaded.keys() - row.fingerprint.unloaded.keys())
    # With those cells empty, it may still have another place among the untitled.
    return Fingerprint(loaded, unloaded) if has_moved or loaded == row.fingerprint.loaded else None


def _is_filed_alike(kind: Kind[Record], row: Row, draft: Draft, earlier: Remembered) -> bool:
    """With another `--under`, the same row is another record."""
    if not (draft.under and kind.is_filed) or earlier.key == row.identity:
        return True
    record = kind.get(draft, earlier.record)
    document = record.documento if isinstance(record, Described) else record
    return isinstance(document, Documento) and document.padre_id == draft.under.pk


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
