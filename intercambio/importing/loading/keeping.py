"""Stores with each record the cells of its rows that no field takes, once those rows are written.

A sheet adds its cells, and replaces only those that it gave before. So it leaves a mark of what it gave each record.
"""

from array import array
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple, cast

from django.db.models import Value
from django.utils.translation import gettext as _

from carnaval.core.db.bulk import update_rows
from carnaval.core.expressions import AnyOf
from carnaval.core.history.lookup import Records
from carnaval.core.history.tables import root_of
from carnaval.core.models import KeepsColumns, Record
from carnaval.core.text import fold, lines
from carnaval.core.text.kept import KEPT_FIELD, Kept, kept_cell, read_kept, write_kept
from intercambio.importing.draft import Draft
from intercambio.importing.draft.memory import long_hash, mark_type
from intercambio.importing.draft.past import person_key
from intercambio.importing.draft.records import field_of
from intercambio.importing.kinds import Kind
from intercambio.importing.kinds.row import Row
from intercambio.importing.loading.repeats import Repeats
from intercambio.importing.report import Change
from intercambio.models import FilaOrigen
from intercambio.sheets.errors import InputError

NOT_KEPT = "columna-no-guardada"
# Between the values of a heading, when they go to one field.
JOINT = "; "


class _Mark(NamedTuple):
    """Of the cells that a record has had from sheets."""

    own: frozenset[int] = frozenset()
    others: frozenset[int] = frozenset()


class Keeping:
    """For the rows of one sheet."""

    def __init__(self, kind: Kind[Record], draft: Draft, repeats: Repeats) -> None:
        self._kind, self._draft, self._repeats = kind, draft, repeats
        self._file, self._sheet = repeats.file, draft.memory.sheet
        # Two tabs of a workbook may share rows, and still be two sheets.
        others = (name for name in draft.memory.versions() if not name.startswith(f"{draft.edits.file} ["))
        self._versions = {self._sheet, *others}
        # By record, the hashes of what earlier batches gave it, and of what they replaced.
        self._given: dict[tuple[type[Record], int], bytes] = {}
        self._replaced: set[tuple[int, int]] = set()
        # They repeat a row that is waiting for its record.
        self._early: list[Row] = []

    def store(self, rows: list[Row], *, is_last: bool = False) -> None:
        """`is_last` is for the rows that were left waiting."""
        found: dict[type[Record], dict[int, list[Row]]] = defaultdict(lambda: defaultdict(list))
        for row in (*rows, *self._early) if is_last else rows:
            if row.errors or (row.is_waiting and not is_last):
                continue
            model, pk, may_hold = self._holder(row)
            if not (may_hold or row.kept or KEPT_FIELD in row.values):
                continue
            if pk and issubclass(model, KeepsColumns):
                found[model][pk].append(row)
            elif row.repeats is not None:
                self._early += [] if is_last else [row]
            elif row.kept and self._kind.keeps_columns and not row.warnings:
                detail = _("Esta fila no describe ningún registro en el que guardar: %s.") % ", ".join(row.kept)
                row.warnings.append(InputError(NOT_KEPT, detail))
        for model, by_record in found.items():
            self._store(model, by_record)

    def _holder(self, row: Row) -> tuple[type[Record], int | None, bool]:
        """The row's record, and whether it may have kept something already."""
        if row.repeats is not None:
            return self._kind.model, self._repeats.record_repeated_by(self._file, row), False
        if record := row.record or (row.known if row.turn.is_absorbed else None):
            self._repeats.note_record(self._file, row, record.pk)
            model = cast("type[Record]", record._meta.concrete_model)
            return model, record.pk, bool(vars(record).get(KEPT_FIELD))
        return self._kind.model, row.stamp.record if row.stamp else None, bool(row.stamp)

    def _store(self, model: type[Record], rows: dict[int, list[Row]]) -> None:
        draft, marks, written = self._draft, self._marks(model, list(rows)), []
        stored = model._base_manager.filter(AnyOf("pk", rows)).order_by()
        changes: list[tuple[Row, int, list[Kept], list[Kept]]] = []
        for pk, text, person in stored.values_list("pk", KEPT_FIELD, person_key(model) or Value(0)):
            if person and draft.past.is_erased(person):
                _warn_of_erasure(rows[pk])
                continue
            cells = before = read_kept(text)
            given = {row: _given_by(row) for row in rows[pk]}
            mark = marks.get(pk, _Mark())
            now = {*array("q", self._given.get((model, pk), b"")), *(_hash(c) for own in given.values() for c in own)}
            outdated = mark.own - mark.others - now
            for row, own in given.items():
                left = _without_taken(cells, row, mark.own, now) if cells else cells
                new = [cell for cell in own if not self._was_cleared(pk, cell, mark)]
                left, gone, added = _with(left, new, outdated)
                self._replaced.update((pk, _hash(cell)) for cell in gone)
                changes += [(row, pk, gone, added)] * bool(gone)
                row.wrote |= left != cells
                cells = left
            if cells != before:
                written.append((pk, write_kept(cells)))
            if now:
                self._given[model, pk] = array("q", now).tobytes()
            if (held := now | (mark.own & {*map(_hash, cells)} if mark.own else set())) != mark.own:
                draft.memory.mark(mark_type(model), pk, self._sheet, sorted(held))
        if written:
            update_rows([field_of(model, KEPT_FIELD)], written)
            draft.writes += len(written)
        self._tell(model, changes)

    def _was_cleared(self, pk: int, cell: Kept, mark: _Mark) -> bool:
        """If it is not there any more, an archivist took it away, or gave it a field."""
        return self._draft.edits.keeps and _hash(cell) in mark.own and (pk, _hash(cell)) not in self._replaced

    def _marks(self, model: type[Record], ids: list[int]) -> dict[int, _Mark]:
        if not (ids := [pk for pk in ids if not self._draft.is_new(model, pk)]):
            return {}
        rows = FilaOrigen.objects.filter(AnyOf("registro", ids), tipo=mark_type(model)).order_by("pk")
        latest: dict[int, dict[str | None, list[int]]] = defaultdict(dict)
        for pk, sheet, hashes in rows.values_list("registro", "hoja", "celdas"):
            latest[pk][None if sheet in self._versions else sheet] = hashes
        return {
            pk: _Mark(frozenset(sheets.pop(None, ())), frozenset().union(*sheets.values()))
            for pk, sheets in latest.items()
        }

    def _tell(self, model: type[Record], changes: list[tuple[Row, int, list[Kept], list[Kept]]]) -> None:
        records, root = Records(), root_of(model)
        records.fetch((root, pk) for _row, pk, _gone, _added in changes)
        for row, pk, gone, added in changes:
            sides = write_kept(gone), write_kept(added)
            row.changes.append(Change(self._sheet, row.number, records.label(root, pk), KEPT_FIELD, *sides))


def _hash(cell: Kept) -> int:
    return long_hash(f"{fold(cell.heading)}\n{cell.value}")


def _given_by(row: Row) -> list[Kept]:
    """An exported row has its own column amended like any other, unless it is from another archive."""
    carried = [] if row.stamp else read_kept(cast(str, row.values.get(KEPT_FIELD, "")))
    cells = (kept_cell(*cell) for cell in (*carried, *row.kept.items()))
    return [cell for cell in cells if cell.value]


def _with(cells: list[Kept], given: list[Kept], outdated: frozenset[int]) -> tuple[list[Kept], list[Kept], list[Kept]]:
    """The cells with those that are given; those that are replaced, and those that replace them."""
    present = {(fold(heading), value) for heading, value in cells}
    new: dict[str, list[Kept]] = defaultdict(list)
    for cell in dict.fromkeys(given):
        if (fold(cell.heading), cell.value) not in present:
            new[fold(cell.heading)].append(cell)
    last = {fold(cell.heading): at for at, cell in enumerate(cells)}
    left, gone, added = [], [], []
    for at, cell in enumerate(cells):
        if (heading := fold(cell.heading)) in new and _hash(cell) in outdated:
            gone.append(cell)
            added += new[heading]
        else:
            left.append(cell)
        if last[heading] == at:
            left += new.pop(heading, ())
    return [*left, *(cell for own in new.values() for cell in own)], gone, added


def _without_taken(cells: list[Kept], row: Row, own: frozenset[int], given: set[int]) -> list[Kept]:
    """A heading that now has a field leaves, but for what another sheet said under it."""
    taken = {fold(cell.heading): cell.value for cell in _taken_from(row)}
    values = defaultdict(list)
    for heading, value in cells:
        values[fold(heading)].append(value)

    def is_taken(cell: Kept) -> bool:
        if (heading := fold(cell.heading)) not in taken or _hash(cell) in given:
            return False
        return taken[heading] in (cell.value, JOINT.join(values[heading])) or (_hash(cell) in own and not row.stamp)

    return [cell for cell in cells if not is_taken(cell)]


def _taken_from(row: Row) -> Iterator[Kept]:
    """Not a cell that was warned of, since its field may not have it."""
    doubted = {each.column for each in row.warnings if each.code != "correccion-sustituida"}
    if any(each.column is None and each.code in ("correccion-conservada", "borrado-despues") for each in row.warnings):
        return
    for cell in row.source():
        is_read = row.stamp or any(_is_stored(row, name) for name in cell.columns)
        if cell.text and cell.is_whole and is_read and doubted.isdisjoint(cell.columns):
            yield kept_cell(cell.heading, cell.text)


def _is_stored(row: Row, column: str) -> bool:
    """A kind may pass over a cell in silence, such as a signatura that its record has already."""
    fields = vars(row.record) if row.record else {}
    if column not in row.values or column not in fields:
        return column in row.values
    value = row.values[column]
    given = "\n".join(map(str, value)) if isinstance(value, list) else str(value)
    return fields[column] == value or {*map(fold, lines(given))} <= {*map(fold, lines(str(fields[column])))}


def _warn_of_erasure(rows: list[Row]) -> None:
    detail = _("Los datos privados de esta persona se borraron: no se guardan sus columnas sin campo.")
    for row in filter(_given_by, rows):
        row.warnings.append(InputError("correccion-conservada", detail, column=KEPT_FIELD))
