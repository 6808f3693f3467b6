"""What every kind of sheet is made of: its columns, and the steps that load a row and export a record."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Generic, TypeVar, cast

from django.db.models import Field, QuerySet
from django.utils import translation
from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from archivo.models import Documento
from carnaval.core.history.models import Cambio
from carnaval.core.models import KeepsColumns, ManagementRecord, Record, Term
from carnaval.core.rules import Violation
from carnaval.core.text import fold, lines
from carnaval.core.text.kept import KEPT_FIELD
from carnaval.core.text.timecodes import clock
from carnaval.core.visibility import privacy
from entidades.models import AgrupacionAnio
from intercambio.importing.draft import Draft
from intercambio.importing.draft.records import LISTED_FIELDS, FieldValues, field_of
from intercambio.importing.kinds.naming import Naming
from intercambio.importing.kinds.row import Cells, CellValue, ExportedRow, Row, RowKey
from intercambio.sheets import cells
from intercambio.sheets.errors import InputError
from intercambio.sheets.sheet import Sheet
from obras.models import Described

_R = TypeVar("_R", bound=Record)
# Covariant, so that `Kind[Record]` is a kind of any model.
_Own = TypeVar("_Own", bound=Record, covariant=True)
# A record, and the values to give it.
Amendment = tuple[Record, FieldValues]


class NotAppliedError(Exception):
    """An edit to an exported sheet that cannot be made. The rest of its row still is."""


@dataclass(frozen=True)
class Column:
    name: str
    read: Callable[[str], CellValue] = cells.one_line
    # Other headings that it goes by.
    labels: tuple[StrOrPromise, ...] = ()
    # The field that it fills, if it fills one directly.
    field: Field | None = None
    # The list of terms that its cell must be one of.
    among: type[Term] | None = None
    # Left out of an export that has a sheet of this kind, which says the same in full.
    repeated_in: str = ""
    is_exported: bool = True
    # Its cell is kept as it came, with any control character.
    is_verbatim: bool = False
    # In a sheet with none of these columns, its heading means something else.
    needs: tuple[str, ...] = ()
    # Sheets were in use before it came, so it has no say in which kind they are.
    is_later: bool = False
    # It tells of another record than the row's, in case that must be created. Until then a fault in it refuses nothing.
    is_aside: bool = False
    # Reads a foreign sheet's cell in place of `read`. One that it refuses is kept aside.
    adapt: Callable[[str], CellValue] | None = None

    @property
    def is_public(self) -> bool:
        return self.field is None or privacy.is_public(self.field.model, self.field.name)

    def reader(self, *, is_foreign: bool = False) -> Callable[[str], CellValue]:
        if (model := self.among) is None:
            return self.adapt if is_foreign and self.adapt else self.read
        listed = model.objects.in_bulk()
        renamed = Cambio.objects.filter(tabla=model._meta.db_table, fila__in=listed, antes__has_key="nombre")
        terms = {fold(old["nombre"]): listed[pk] for pk, old in renamed.order_by("pk").values_list("fila", "antes")}
        terms.update((fold(term.nombre), term) for term in listed.values())

        def read(cell: str) -> Term:
            if term := terms.get(text := fold(cell)) or terms.get(text.removesuffix("s")):
                return term
            hint = cells.suggestion(cell, map(str, listed.values())) or " " + _("Añádalo antes a su lista.")
            raise not_found(model, self.name, cell, hint)

        return read


def field_columns(model: type[Record], *names: str, prefix: str = "", suffix: str = "") -> list[Column]:
    """A column for each of these fields, headed by its name or by its Spanish label."""
    return [
        Column(prefix + field.name + suffix, cells.reader_for(field), () if prefix else (field.verbose_name,), field)
        for field in (field_of(model, name) for name in names)
    ]


def is_plain(field: Field) -> bool:
    """Whether it is for a kind to list. `Kind.add_kept_column` adds the column of what is kept."""
    return not field.primary_key and field.name != KEPT_FIELD


def later(*columns: Column) -> list[Column]:
    return [replace(column, is_later=True) for column in columns]


def term_column(model: type[Term]) -> Column:
    return Column(str(model._meta.model_name), among=model)


class Kind(ABC, Generic[_Own]):
    """A kind of sheet, each of whose rows describes one record of `model`."""

    name: str
    model: type[_Own]
    columns: list[Column]
    # A row needs a value in one column of each of these.
    identifying: list[tuple[str, ...]] = []
    # A sheet is only taken for this kind, unasked, if it has one of these sets of columns.
    signs: list[set[str]]
    # A reader makes its rows: their key means nothing in another file, and each may earn the same warnings.
    is_archival = False
    # Columns that only say where a row is in its file, or repeat another.
    positional: tuple[str, ...] = ()
    # With another `--under`, the same row is another record.
    is_filed = False
    is_remembered = True
    # As a column's. Its signs are headings, as `key_of` gives them, since its columns' other names are too common.
    is_later = False
    # The column of a date that gives a row its `anio`, if it has none.
    dated_by = ""
    # Its rows wait for every other sheet, and not only for the rest of their own.
    finishes_last = False
    # No row gives a code or a work's signatura that an earlier one could be assigned, so a batch may be sent in parts.
    is_sent_in_parts = False

    @property
    def keeps_columns(self) -> bool:
        """Whether its records have a place for the cells that no column takes. A list of terms has none."""
        return issubclass(self.model, KeepsColumns)

    def add_kept_column(self) -> None:
        """Add the column in which an export carries what its records have kept. `loading.keeping` loads it."""
        if self.keeps_columns:
            self.columns = [*self.columns, *later(*field_columns(self.model, KEPT_FIELD))]

    def with_headings(self, sheet: Sheet, constants: Collection[str]) -> Sheet:
        """For a kind that reads sheets whose headings are not where others have them."""
        return sheet

    def stand_in_for(self, heading: str, headings: Collection[str]) -> Column | None:
        """The column that a heading is taken for if the sheet would otherwise be of no use."""
        return None

    def key(self, values: Cells) -> RowKey:
        """The values that tell this row's record from any other."""
        return {name: values[name] for names in self.identifying for name in names if name in values}

    def identity(self, row: Row) -> object:
        """What a row still has in common with its earlier self, after any other cell is corrected."""
        key = self.key(row.values)
        return [(name, comparable(key[name])) for name in sorted(key) if key[name] and name not in self.positional]

    def former_keys(self, row: Row, draft: Draft) -> list[int]:
        """Those that the row had if it was loaded with `--under` and now is not, or the other way round."""
        return []

    def distinction(self, row: Row) -> int | None:
        """None if the row's key fits one record at most. Otherwise rows that differ in this are different records."""
        return None

    def advice_on(self, name: str) -> str:
        """For two rows that share a record, and differ in this column."""
        return ""

    def is_witness(self, values: Cells) -> bool:
        """Whether two sheets that share this row are likely to be versions of one."""
        return True

    def was_exported(self, row: Row, column: str | None) -> bool:
        """Whether a cell, or the whole row, is as some archive wrote it: so that archive held it, limits or not."""
        return row.was_exported(column) or bool(row.values.get("propio"))

    def exported_headings(self, *, private: bool) -> list[str]:
        return [column.name for column in self.columns if column.is_exported and (private or column.is_public)]

    def get(self, draft: Draft, pk: int) -> _Own | None:
        return draft.get(self.model, pk)

    def known(self, row: Row) -> _Own | None:
        """The record that the row made when it was loaded before."""
        return cast("_Own | None", row.known)

    def means_another(self, row: Row, draft: Draft, record: Record) -> bool:
        """Whether what the row cites has passed from the record that it once described to another."""
        return False

    def prepare(self, rows: Callable[[], Iterator[Row]]) -> Iterator[Row]:
        """Add to each row what it needs to know of the others."""
        return rows()

    @abstractmethod
    def load(self, row: Row, draft: Draft) -> None:
        """Create or update the row's records. It is also run in pretence, so it changes nothing but the draft."""

    def finish(self, rows: list[Row], draft: Draft) -> None:
        """For the rows of a sheet that are waiting. Each is written inside `again.finishing`."""
        raise NotImplementedError

    def pass_over(self, row: Row, draft: Draft, record: Record) -> None:
        """In place of `load`, for a row that has nothing to add to the record that it made."""
        row.describes(record, is_new=False)

    def amend(self, name: str, row: Row, draft: Draft, record: _Own) -> Amendment:  # type: ignore[misc]
        """What an edited or emptied cell of an exported row changes. It is also run in pretence."""
        column = self.column_named(name)
        if column.among and not column.is_aside:
            return record, {name: cell_for(row, name, field_of(self.model, name))}
        if column.field and issubclass(column.field.model, ManagementRecord):
            return record, {"gestion": {column.field.name: cell_for(row, name, column.field)}}
        own = (field for field in record._meta.concrete_fields if field.name == name and not field.is_relation)
        if (field := column.field or next(own, None)) and isinstance(record, field.model):
            return record, {field.name: cell_for(row, name, field)}
        raise NotAppliedError(_("esta columna no se cambia desde una hoja. Hágalo en su ficha."))

    def file_under(self, draft: Draft, record: _Own) -> None:  # type: ignore[misc]
        """Under the import's fonds, series or collection, if it is in none."""
        document = record.documento if isinstance(record, Described) and record.documento_id else record
        if draft.under and isinstance(document, Documento) and document.padre_id is None and document != draft.under:
            draft.update(document, {"padre": draft.under})

    def for_export(self, records: QuerySet[_Own], naming: Naming) -> Iterable[_Own]:
        return records.order_by("pk").iterator(chunk_size=1000)

    def export(self, record: _Own, naming: Naming) -> ExportedRow:  # type: ignore[misc]
        """The values of the row that loads as this record, which is one that `for_export` gave."""
        raise NotImplementedError

    def exported(self, record: _Own, naming: Naming) -> ExportedRow:  # type: ignore[misc]
        """With its kept cells."""
        values = self.export(record, naming)
        return {**values, KEPT_FIELD: getattr(record, KEPT_FIELD)} if naming.private and self.keeps_columns else values

    def save(
        self, row: Row, draft: Draft, record: _Own | None, values: FieldValues, model: type[_Own] | None = None
    ) -> _Own:
        """Save the record that the row describes: the one that it made before, or else the one that was found."""
        record = self.known(row) or record
        saved = draft.save(model or self.model, record, values)
        row.describes(saved, is_new=record is None)
        return saved

    @cached_property
    def _by_heading(self) -> dict[str, Column]:
        with translation.override("es"):
            labels = {cells.key_of(str(label)): column for column in self.columns for label in column.labels}
        return {**labels, **{column.name: column for column in self.columns}}

    def column_headed(self, heading: str) -> Column | None:
        return self._by_heading.get(cells.key_of(heading))

    def column_named(self, name: str) -> Column:
        return self._by_heading[name]

    def column_for(self, violation: Violation) -> str | None:
        for column in self.columns:
            field = column.field
            if field and violation.model and field.name == violation.field and issubclass(violation.model, field.model):
                return column.name
        name = _COLUMN_OF_FIELD.get(violation.field or "", violation.field)
        return name if name in self._by_heading else None


_COLUMN_OF_FIELD = {"agrupacion_anio": "agrupacion", "coautores": "autor", "eventos": "evento", "tipo_cargo": "cargo"}
TIMES = ("duracion", "inicio", "fin")


def cell_for(row: Row, name: str, field: Field) -> object:
    """An emptied cell empties its field."""
    if name not in row.values and not field.blank:
        raise cannot_be_empty()
    return row.values.get(name, None if field.null else "")


def filled(row: Row, *names: str) -> None:
    if not row.values.keys() >= set(names):
        raise cannot_be_empty()


def cannot_be_empty() -> NotAppliedError:
    return NotAppliedError(_("este dato no puede quedar vacío."))


def attributes(record: Record, *names: str) -> ExportedRow:
    values = {name: getattr(record, name) for name in names}
    values.update((name, clock(values[name], with_hours=True)) for name in TIMES if values.get(name) is not None)
    return {**values, **{name: lines(values[name]) for name in LISTED_FIELDS if name in values}}


def management_values(row: Row, *names: str) -> dict[str, CellValue]:
    notes = {"observaciones": row.values["observaciones_gestion"]} if "observaciones_gestion" in row.values else {}
    return {**row.pick(*names), **notes}


def management_cells(record: Documento | AgrupacionAnio, *names: str) -> ExportedRow:
    return {**attributes(record.gestion, *names), "observaciones_gestion": record.gestion.observaciones}


def comparable(value: object) -> Hashable:
    if isinstance(value, list):
        return tuple(map(comparable, value))
    return fold(value) if isinstance(value, str) else getattr(value, "pk", value)


def not_found(model: type[Record], column: str, text: str, hint: str = "") -> InputError:
    details = {"kind": model._meta.verbose_name, "text": text[:200]}
    return InputError("does_not_exist", _("No existe %(kind)s «%(text)s».") % details + hint, column=column)


def at_most_one(found: Sequence[_R], column: str, text: str, tell_by: str = "") -> _R | None:
    """`tell_by` is the column that would say which of several it is."""
    if len(found) > 1:
        hint = " " + _("Diga cuál por su «%s».") % tell_by if tell_by else ""
        details = {"text": text, "found": "; ".join(map(str, found[:6]))}
        raise InputError("nombre-ambiguo", _("«%(text)s» puede ser: %(found)s.") % details + hint, column=column)
    return found[0] if found else None
