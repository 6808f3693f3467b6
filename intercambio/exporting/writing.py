"""Turns records into the sheets that load as those same records."""

from collections.abc import Iterator
from typing import IO

from django.db.models import QuerySet
from django.utils import translation

from carnaval.core.db.sql import one_snapshot
from carnaval.core.models import Record
from carnaval.core.text.kept import KEPT_FIELD
from intercambio.exporting.selection import Selection
from intercambio.importing.kinds import Kind
from intercambio.importing.kinds.naming import Naming
from intercambio.importing.kinds.row import ExportedValue
from intercambio.importing.seals import seal_for
from intercambio.sheets.stamps import STAMP_HEADING, Stamp, cells_hash
from intercambio.sheets.writers import Table, csv_lines, write_xlsx

FORMATS = {
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


def tables(selection: Selection, *, private: bool, stamped: bool = False) -> Iterator[Table]:
    """`stamped` adds the column by which a sheet that is loaded back changes only what was edited in it."""
    naming, written = Naming(private=private), {kind.name for kind, _records in selection}
    for kind, records in selection:
        offered = kind.exported_headings(private=private)
        headings = [name for name in offered if kind.column_named(name).repeated_in not in written]
        # Only someone who may see a list for staff can have chosen it.
        shown = records if private or kind.model.is_for_staff else records.public()
        if KEPT_FIELD in headings and not shown.exclude(**{KEPT_FIELD: ""}).exists():
            headings.remove(KEPT_FIELD)
        seal = seal_for(kind.name, private=private) if stamped else None
        yield kind.name, [*headings, *[STAMP_HEADING] * stamped], _rows(kind, shown, headings, naming, seal)


def _rows(
    kind: Kind[Record], records: QuerySet[Record], headings: list[str], naming: Naming, seal: tuple[int, str] | None
) -> Iterator[list[ExportedValue]]:
    for record in kind.for_export(records, naming):
        values = kind.exported(record, naming)
        row = [values.get(heading) for heading in headings]
        yield [*row, str(Stamp(*seal, record.pk, cells_hash(zip(headings, row, strict=True))))] if seal else row


def write_csv(file: IO[bytes], table: Table) -> None:
    file.writelines(line.encode() for line in csv_lines(table[1], table[2]))


def write(file: IO[bytes], form: str, selection: Selection, *, private: bool) -> None:
    """A CSV file holds one kind."""
    # Cells name records by their Spanish labels.
    with one_snapshot(), translation.override("es"):
        if form == "xlsx":
            write_xlsx(file, tables(selection, private=private, stamped=True))
        else:
            [table] = tables(selection, private=private, stamped=True)
            write_csv(file, table)
