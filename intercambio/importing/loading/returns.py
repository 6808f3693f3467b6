"""An exported sheet that is loaded back changes the cells that were edited in it, and no others."""

from collections.abc import Callable, Iterator

from django.db.models import DateField
from django.utils import translation
from django.utils.translation import gettext as _

from carnaval.core.expressions import AnyOf
from carnaval.core.models import Record
from intercambio.importing.draft import Draft
from intercambio.importing.kinds import Kind, amending
from intercambio.importing.kinds.naming import Naming
from intercambio.importing.kinds.row import CellValue, ExportedRow, Row
from intercambio.importing.layout import Layout
from intercambio.importing.report import excerpt
from intercambio.importing.seals import is_ours
from intercambio.models import FilaOrigen
from intercambio.sheets.errors import InputError
from intercambio.sheets.retyping import may_be_retyped
from intercambio.sheets.sheet import Hour, Number, clean
from intercambio.sheets.stamps import STAMP_HEADING, Stamp, cells_hash
from intercambio.sheets.writers import as_cell


class Returns:
    def __init__(self, kind: Kind[Record], draft: Draft, layout: Layout | None = None) -> None:
        self._kind, self._draft, self._has_tabs = kind, draft, bool(layout and layout.sheet.name)
        self._naming = Naming(private=True)
        self._readers: dict[str, Callable[[str], CellValue]] = {}
        self._ours: dict[tuple[int, str], bool] = {}
        # By the hash of a stamp: how many of its row's cells are edited, its number, and whether it was copied.
        self._originals: dict[int, tuple[int, int, bool]] = {}
        self._contents: set[int] = set()
        for number, stamp, cells in layout.stamps() if layout else ():
            if (moment := (stamp.operation, stamp.seal)) not in self._ours:
                self._ours[moment] = is_ours(stamp, self._kind.name)
            own = (len(stamp.edited(cells)), number)
            first = self._originals.get(hash(stamp))
            self._originals[hash(stamp)] = (*min(first[:2], own), True) if first else (*own, False)
            self._contents.add(hash(stamp.cells))
        if self.are_any:
            self._readers = {column.name: column.reader() for column in self._kind.columns}

    @property
    def are_any(self) -> bool:
        return any(self._ours.values())

    def screened(self, rows: Iterator[Row]) -> Iterator[Row]:
        """A stamp means nothing in another archive, nor on a row that was copied to start a new record."""
        for row in rows:
            if stamp := row.stamp:
                _edited, number, row.is_copied = self._originals[hash(stamp)]
                if number != row.number or not self._ours[stamp.operation, stamp.seal]:
                    row.stamp = None
            yield row

    def compare(self, rows: list[Row]) -> None:
        """Leave in each row the edits to apply, over the record as it is now."""
        stamped = {row: row.stamp for row in rows if row.stamp and not row.is_compared}
        if not stamped:
            return
        ids = {stamp.record for stamp in stamped.values()}
        present = set(self._kind.model.objects.filter(AnyOf("pk", ids)).values_list("pk", flat=True))
        self._draft.look_ahead(list(ids - present), lambda pk: self._draft.past.fate(self._kind.model, pk))
        edited = {row: stamp.edited(row.cells) for row, stamp in stamped.items()}
        now = self._exported({stamp.record for row, stamp in stamped.items() if edited[row]})
        for row, stamp in stamped.items():
            row.is_compared = True
            faults, row.errors = row.errors, []
            if stamp.record not in present and not self._is_gone(row, stamp, edited[row]):
                # As after going back to an earlier backup: the row is all that there is.
                row.stamp, row.errors = None, faults
            elif stamp.record in now:
                self._narrow(row, stamp, edited[row], now[stamp.record], faults)

    def load(self, row: Row) -> None:
        draft = self._draft
        row.warnings += row.unapplied
        if row.stamp and (row.edited or draft.under) and (record := self._kind.get(draft, row.stamp.record)):
            amending.apply(self._kind, row, draft, record)

    def _exported(self, ids: set[int]) -> dict[int, ExportedRow]:
        if not ids:
            return {}
        with translation.override("es"):
            records = self._kind.for_export(self._kind.model.objects.filter(AnyOf("pk", ids)), self._naming)
            return {record.pk: self._kind.exported(record, self._naming) for record in records}

    def _is_gone(self, row: Row, stamp: Stamp, edited: list[str]) -> bool:
        fate = self._draft.past.fate(self._kind.model, stamp.record)
        erased = FilaOrigen.objects.filter(tipo=self._kind.name, registro=stamp.record, importacion=None)
        if not (fate.was_deleted or erased.exists()):
            return False
        if fate.merged_into:
            detail = _("Su registro se fusionó con otro después de exportarlo. Esta fila no se aplica.")
        else:
            detail = _("Su registro se borró después de exportarlo. Esta fila no se aplica.")
        code = "cambio-no-aplicado" if edited else "borrado-despues"
        row.unapplied.append(InputError(code, detail, column=next(iter(edited), None)))
        return True

    def _narrow(self, row: Row, stamp: Stamp, edited: list[str], now: ExportedRow, faults: list[InputError]) -> None:
        if hash(cells_hash(row.cells.items())) in self._contents:
            detail = _("Esta celda es la de otra fila: ¿se ordenó la hoja sin esta columna? Vuelva a exportarla.")
            row.errors.append(InputError("control-alterado", detail, column=STAMP_HEADING))
            return
        texts = {name: clean(str(as_cell(value))) for name, value in now.items() if name in self._readers}
        given, row.values = row.values, {}
        unreadable = set()
        for name, text in texts.items():
            try:
                if text and (value := self._read(name, text, now[name])) != []:
                    row.values[name] = value
            except InputError:
                unreadable.add(name)
        row.errors += [fault for fault in faults if fault.code == "celda-sin-columna"]
        for name in edited:
            cell, text = row.cells[name], texts.get(name, "")
            own = [fault for fault in faults if fault.column == name and fault.code != "required"]
            if cell == text or (not own and name not in unreadable and given.get(name) == row.values.get(name)):
                continue
            details = {"cell": excerpt(cell), "now": excerpt(text)}
            if not stamp.had(name, now.get(name)):
                row.unapplied.append(InputError("cambio-simultaneo", _clash() % details, column=name))
            elif self._may_be_retyped(name, text, cell, has_fault=bool(own)):
                row.unapplied.append(InputError("cambio-no-aplicado", _retyped() % details, column=name))
            elif own:
                row.errors += own
            else:
                row.edited.append(name)
                row.values.pop(name, None)
                row.values.update({name: given[name]} if name in given else {})

    def _read(self, name: str, text: str, value: object) -> CellValue:
        return self._readers[name](text if isinstance(value, str | list | Record | bool) else Number(text))

    def _may_be_retyped(self, name: str, text: str, cell: str, *, has_fault: bool) -> bool:
        field = self._kind.column_named(name).field
        is_text = field is None or field.empty_strings_allowed
        # A workbook keeps text as text, and gives the dates that it has made in this form.
        is_as_typed = self._has_tabs and not isinstance(cell, Number | Hour) and (cell[4:5], cell[7:8]) != ("-", "-")
        # An American one writes the month first.
        may_be_swapped = isinstance(field, DateField) and not cell[:4].isdigit()
        return (is_text or has_fault or may_be_swapped) and not is_as_typed and may_be_retyped(text, cell)


def _clash() -> str:
    return _(
        "No se aplica «%(cell)s»: el catálogo dice «%(now)s», que no es lo que se exportó. "
        "Cámbielo en su ficha, o exporte de nuevo."
    )


def _retyped() -> str:
    return _(
        "No se aplica «%(cell)s»: parece «%(now)s», reescrito por la hoja de cálculo. "
        "Si es una corrección, hágala en su ficha, o en un XLSX exportado."
    )
