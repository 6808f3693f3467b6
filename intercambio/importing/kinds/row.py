"""A row of a sheet: on its way in, with its cells read; and on its way out."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, NamedTuple

from carnaval.core.models import Record, Term
from entidades.models import Entidad
from intercambio.importing.draft.edits import Turn
from intercambio.importing.draft.memory import Fingerprint, Remembered
from intercambio.importing.report import Change
from intercambio.sheets.cells import Scalar
from intercambio.sheets.errors import InputError
from intercambio.sheets.stamps import Stamp

# What a column's reader makes of a cell: a field's value, a term of a list, several names, a sum and its currency,
# or the entities that another archive names (each as its sort, its name and whether it is public).
CellValue = Scalar | Term | list[str] | tuple[Decimal, str] | list[list[str | bool]]
# A row's values, by the name of their column.
Cells = Mapping[str, CellValue]
# What two rows have in common if they describe one record.
RowKey = Mapping[str, CellValue | bytes | None]
# What an export writes in a cell. A record goes as its label.
ExportedValue = Scalar | list[str] | Record | None
# By the name of the column. One that is missing is left empty.
ExportedRow = dict[str, ExportedValue]
# The column in which a sheet of refused rows has each row's `within`.
WITHIN = "cargar_en"


class SourceCell(NamedTuple):
    """A cell as its sheet has it, filled or not."""

    heading: str
    text: str
    # The kind's columns that are read from it, and whether they take all of it.
    columns: list[str]
    is_whole: bool


@dataclass(eq=False, slots=True)
class Row:
    """One row being loaded. `values` has no empty cells, so that an empty cell erases nothing."""

    number: int
    # Each is a `CellValue`, but only the kind knows which sort each of its columns gives.
    values: dict[str, Any]
    errors: list[InputError] = field(default_factory=list)
    warnings: list[InputError] = field(default_factory=list)
    # In the columns that are `is_aside`.
    faults_aside: list[InputError] = field(default_factory=list)
    # The columns that its sheet has, filled or not.
    headed: Collection[str] = ()
    # Its sheet is another program's or another person's, so what does not fit is adapted and not refused.
    is_foreign: bool = False
    # What its sheet is called: the file without its extension, and the tab if there are several.
    sheet_title: str = ""
    # By heading, its filled cells that no column takes.
    kept: dict[str, str] = field(default_factory=dict)
    # Its cells under their own headings. They are gathered only for the few rows that need them.
    source: Callable[[], list[SourceCell]] = list
    # The faults of those that a column should have taken, and could not read.
    unread: list[InputError] = field(default_factory=list)
    # What its kind's `prepare` learnt from the other rows.
    context: Any = None
    # Those whom it has credited with the lyrics, for a cell that says «El mismo».
    lyricists: Sequence[Entidad] = ()
    # Its place among rows that nothing else tells apart, which the sheet of refused rows must keep.
    position: int | None = None
    # Once its sheet is loaded, the code of the unit that other rows had put it in. That sheet must keep this too.
    # It is given the code of the import's `--under`.
    within: Callable[[str], str | None] | None = None
    # The number of an identical row above.
    repeats: int | None = None
    # The record that the row describes, and whether the row made it.
    record: Record | None = None
    is_new: bool = False
    wrote: bool = False
    # Some of it depends on later rows or sheets, and is left for its kind's `finish`.
    is_waiting: bool = False
    # Another row may describe the same record, and say more of it.
    is_shared: bool = False
    turn: Turn = field(default_factory=Turn)
    changes: list[Change] = field(default_factory=list)

    # How it is known again: by its cells, and by a hash of those that say which record it is.
    fingerprint: Fingerprint = field(default_factory=Fingerprint)
    identity: int = 0
    # Where those may fit several records, a hash of what else tells this row from the others.
    distinction: int | None = None
    # The same row, as an earlier import had it, and the record that it made.
    earlier: Remembered | None = None
    known: Record | None = None
    # A record, perhaps deleted, that it may describe, though it makes another.
    twin: Record | None = None

    # For a row of an exported sheet: its cells as they came, the columns to apply, and the edits that are not.
    stamp: Stamp | None = None
    # The stamp that it came with, even if that means nothing in this archive.
    origin: Stamp | None = None
    # Its sheet has the very columns of an export from before there were stamps.
    is_of_older_export: bool = False
    cells: dict[str, str] = field(default_factory=dict)
    is_copied: bool = False
    is_compared: bool = False
    edited: list[str] = field(default_factory=list)
    unapplied: list[InputError] = field(default_factory=list)

    def pick(self, *names: str) -> dict[str, Any]:
        return {name: self.values[name] for name in names if name in self.values}

    def was_exported(self, column: str | None) -> bool:
        """Whether a cell, or the whole row, is as an export of sheets wrote it."""
        if self.origin is None:
            return self.is_of_older_export
        return not self.origin.edited({name: cell for name, cell in self.cells.items() if column in (name, None)})

    def describes(self, record: Record, *, is_new: bool) -> None:
        self.record, self.is_new = record, is_new
