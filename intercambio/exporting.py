"""Turns records into the sheets that load as those same records."""

from collections.abc import Iterator, Sequence
from typing import IO, Any

from django.db.models import QuerySet
from django.db.models.expressions import RawSQL
from django.utils import translation

from archivo.hierarchy import descendants_sql
from archivo.models import Documento
from carnaval.core.sql import one_snapshot
from entidades.models import Agrupacion, AgrupacionAnio, Entidad
from intercambio.kinds import KINDS, Kind
from intercambio.naming import Naming
from intercambio.writers import Table, csv_lines, write_xlsx

# A kind, and the records to write as it.
Selection = Sequence[tuple[Kind, QuerySet[Any]]]

FORMATS = {
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


def whole(kinds: Sequence[Kind], *, private: bool, root: Documento | None = None) -> Selection:
    """With a root, only the kinds that can be filed under a document, and only what is."""
    selection = [
        (kind, kind.model.objects.all())
        for kind in kinds
        if private or (kind.model.public_fields and not kind.model.is_for_staff)
    ]
    if root is None:
        return selection
    below = RawSQL(descendants_sql(f"d.id = {int(root.pk)}"), [])
    paths = {
        kind: "pk" if kind.model is Documento else "documento"
        for kind in kinds
        if kind.model is Documento or hasattr(kind.model, "documento")
    }
    return [(kind, rows.filter(**{f"{paths[kind]}__in": below})) for kind, rows in selection if kind in paths]


def of_list(rows: QuerySet[Any]) -> Selection:
    """What an admin list shows. A group is written as its years, and an entity as its subtype."""
    ids = rows.order_by().values("pk")
    selection = [
        (kind, kind.model.objects.filter(pk__in=ids))
        for kind in KINDS.values()
        if issubclass(rows.model, kind.model) or issubclass(kind.model, rows.model)
    ]
    if rows.model in (Agrupacion, Entidad):
        selection.append((KINDS["agrupaciones"], AgrupacionAnio.objects.filter(agrupacion__in=ids)))
    return [each for each in selection if each[1].exists()] or selection[:1]


def tables(selection: Selection, *, private: bool) -> Iterator[Table]:
    naming, written = Naming(private=private), {kind.name for kind, _records in selection}
    for kind, records in selection:
        headings = [
            column.name
            for column in kind.columns
            if column.is_exported and (private or column.is_public) and column.repeated_in not in written
        ]
        # Only someone who may see a list for staff can have chosen it.
        shown = records if private or kind.model.is_for_staff else records.public()  # type: ignore[attr-defined]
        yield kind.name, headings, _rows(kind, shown, headings, naming)


def _rows(kind: Kind, records: QuerySet[Any], headings: list[str], naming: Naming) -> Iterator[list[Any]]:
    for record in kind.for_export(records, naming):
        values = kind.export(record, naming)
        yield [values.get(heading) for heading in headings]


def write_csv(file: IO[bytes], table: Table) -> None:
    file.writelines(line.encode() for line in csv_lines(table[1], table[2]))


def write(file: IO[bytes], form: str, selection: Selection, *, private: bool) -> None:
    """A CSV file holds one kind."""
    # Cells name records by their Spanish labels.
    with one_snapshot(), translation.override("es"):
        if form == "xlsx":
            write_xlsx(file, tables(selection, private=private))
        else:
            [table] = tables(selection, private=private)
            write_csv(file, table)
