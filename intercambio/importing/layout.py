"""Finds where each of a kind's columns is in a sheet, and reads its rows by that."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

from django.utils.translation import gettext as _

from carnaval.core.models import Record
from carnaval.core.text import fold, without_controls
from intercambio.importing.conversions.general import NULLS, says_nothing
from intercambio.importing.draft.memory import UNLOADED, Fingerprint, cell_hash
from intercambio.importing.kinds import Kind
from intercambio.importing.kinds.base import Column
from intercambio.importing.kinds.row import Row, SourceCell
from intercambio.importing.mapping import Mapping, Recipe, SlowPatternError
from intercambio.importing.recognising import data_headings
from intercambio.sheets import long_cells
from intercambio.sheets.cells import code, key_of, read_date, suggestion
from intercambio.sheets.errors import InputError
from intercambio.sheets.sheet import Sheet, clean
from intercambio.sheets.stamps import LATER_COLUMNS, STAMP_HEADING, Stamp
from intercambio.standards.crosswalk import SOURCE_ID

# Without its cell, a record would be more public than its sheet says, or be another record.
_GUARDING = re.compile("^(publicad[oa]|categoria|menor|reservada|dni|codigo_referencia|padre)$|acceso$|embargo")
_FORMULA_ERRORS = {
    *("#N/A", "#N/D", "#DIV/0!", "#¡DIV/0!", "#REF!", "#¡REF!", "#VALUE!", "#¡VALOR!", "#VALOR!"),
    *("#NAME?", "#¿NOMBRE?", "#NUM!", "#¡NUM!", "#NULL!", "#¡NULO!"),
}


def homeless(sheet: Sheet, kind: Kind[Record], heading: str, hint: str = "") -> InputError:
    detail = _("Esta columna no tiene campo: se guarda aparte con cada registro, solo para el personal.")
    if not kind.keeps_columns:
        detail = _("Esta columna no se carga, ni se guarda: una lista de términos no tiene dónde.")
    return InputError("columna-desconocida", detail + hint, column=heading, row=sheet.heading_row or None)


@dataclass
class Source:
    column: Column
    positions: list[int]
    recipe: Recipe | None = None
    # By position, the columns in which a cell that is too long for a workbook goes on.
    sequels: dict[int, list[int]] = field(default_factory=dict)

    @property
    def is_partial(self) -> bool:
        return bool(self.recipe and (self.recipe.capture or self.recipe.part))

    def cell(self, cells: list[str]) -> str:
        if not (self.recipe or self.sequels):
            return cells[self.positions[0]] if self.positions[0] < len(cells) else ""
        found = [cells[position] if position < len(cells) else "" for position in self.positions]
        if self.sequels:
            found = [long_cells.joined(self._parts(position, cells)) for position in self.positions]
        return self.recipe.apply(found) if self.recipe else found[0]

    def _parts(self, position: int, cells: list[str]) -> list[str]:
        return [cells[at] if at < len(cells) else "" for at in (position, *self.sequels.get(position, ()))]


class Layout:
    def __init__(self, sheet: Sheet, kind: Kind[Record], mapping: Mapping | None = None, title: str = "") -> None:
        given, self._title, self.is_foreign = sheet, title, bool(mapping and mapping.adapt)
        if not (mapping and mapping.headings & set(map(key_of, sheet.headings))):
            sheet = kind.with_headings(sheet, [each.constant for each in mapping.columns.values()] if mapping else ())
        self.sheet, self.kind = sheet, kind
        self.warnings = sheet.warnings[len(given.warnings) :]
        self.sources: dict[str, Source] = {}
        for name, recipe in mapping.columns.items() if mapping else ():
            found = [(heading, at) for heading in recipe.sources for at in self._positions(heading, recipe)]
            recipe = replace(recipe, sources=[heading for heading, _at in found])
            self.sources[name] = Source(kind.column_named(name), [at for _heading, at in found], recipe)
        data, keys = data_headings(sheet), [key_of(heading) for heading in sheet.headings]
        free = {at: heading for at, heading in data.items() if not (mapping and key_of(heading) in mapping.headings)}
        for position, column in _columns_under(free, kind, self.sources, is_stamped=STAMP_HEADING in keys).items():
            self._match(position, free[position], column, mapping)
        sequels = long_cells.sequels_in(sheet.headings)
        for source in self.sources.values():
            source.sequels = {at: sequels[at] for at in source.positions if at in sequels}
        self._stamp = keys.index(STAMP_HEADING) if STAMP_HEADING in keys and not kind.is_archival else None
        self._is_older_export = self._stamp is None and not (mapping or sheet.kind) and _is_export(kind, data.values())
        # A column that a mapping takes only a part of is not wholly loaded.
        own = [each for each in self.sources.values() if not (each.is_partial or each.column.is_aside)]
        whole = {at for each in own for at in each.positions}
        ignored, kept = ({*map(key_of, getattr(mapping, name, ()))} for name in ("ignore", "keep"))
        self._unloaded = [
            (position, f"{UNLOADED}{key}" + UNLOADED * bool(mapping and key in mapping.headings and key not in kept))
            for position, key in enumerate(keys)
            if position not in whole and key and position in data and not sheet.kind
        ]
        # A column that is aside counts as not loaded, so that a row is the one that it was before the column came.
        self._aside = [(name, source) for name, source in self.sources.items() if source.column.is_aside]
        self._unhashed = {*kind.positional, *dict(self._aside)}
        taken = {at for each in self.sources.values() for at in each.positions}
        self.kept = {
            at: heading
            for at, heading in data.items()
            if kind.keeps_columns and not sheet.kind and (keys[at] in kept or not (at in taken or keys[at] in ignored))
        }
        if self.is_foreign:
            unheaded = (at for at, heading in enumerate(sheet.headings) if not heading)
            self.kept.update((at, f"Columna {at + 1}") for at in unheaded)
        for names in kind.identifying:
            if self.sources.keys().isdisjoint(self._giving(names)) and self._stamp is None:
                detail = _("Una hoja de %(kind)s necesita la columna «%(column)s».")
                raise self._fault("columna-ausente", detail % {"kind": kind.name, "column": _("» o «").join(names)})

    def _positions(self, source: str, recipe: Recipe) -> list[int]:
        """Some programs repeat a heading for each of its values, and a conversion puts them together."""
        headings = self.sheet.headings
        found = [position for position, heading in enumerate(headings) if heading == source] or [
            position for position, heading in enumerate(headings) if key_of(heading) == key_of(source)
        ]
        if not found or (len(found) > 1 and not recipe.conversion):
            detail = _("El mapeo usa la columna «%s», que en la hoja falta o está repetida.") % source
            raise self._fault("mapeo", detail + ("" if found else suggestion(source, headings)))
        return found

    def _match(self, position: int, heading: str, column: Column | None, mapping: Mapping | None) -> None:
        if column is None or (mapping and column.name in mapping.columns):
            is_known = column or self.kind.column_headed(heading)
            hint = "" if is_known else suggestion(heading, (known.name for known in self.kind.columns))
            self.warnings.append(homeless(self.sheet, self.kind, heading, hint))
        elif column.name in self.sources:
            raise self._fault("columna-repetida", _("Hay dos columnas para «%s». Deje una.") % column.name, heading)
        else:
            self.sources[column.name] = Source(column, [position])

    def _fault(self, code: str, detail: str, heading: str | None = None) -> InputError:
        return InputError(code, detail, column=heading, row=self.sheet.heading_row or None)

    def heading_of(self, name: str | None) -> str | None:
        """The column as the file heads it."""
        source = self.sources.get(name or "")
        return self.sheet.headings[source.positions[0]] if source and source.positions else name

    def rows(self) -> Iterator[Row]:
        readers = [
            (name, partial(self._text, source), source.column.reader(is_foreign=self.is_foreign))
            for name, source in self.sources.items()
        ]
        headings = self.sheet.headings
        unheaded = [position for position, heading in enumerate(headings) if not (heading or self.is_foreign)]
        # A cell that its conversion leaves as it is needs no copy.
        converted = [each for each in self.sources.values() if each.recipe and each.recipe.conversion]
        converting = {at: [each for each in converted if at in each.positions[:1]] for at in self.kept}
        for number, cells in self.sheet.rows():
            row = Row(number, {}, headed=self.sources.keys(), is_of_older_export=self._is_older_export)
            row.is_foreign, row.sheet_title = self.is_foreign, self._title
            row.source = partial(self._source_cells, cells)
            for at, heading in self.kept.items():
                if at < len(cells) and cells[at] and not any(each.cell(cells) == cells[at] for each in converting[at]):
                    row.kept[heading] = f"{row.kept[heading]}; {cells[at]}" if heading in row.kept else cells[at]
            if self._is_older_export:
                row.cells = self._cells(cells)
            for position in (*unheaded, *range(len(headings), len(cells))):
                if position < len(cells) and cells[position]:
                    detail = _(
                        "La celda n.º %(position)d («%(cell)s») no tiene nombre de columna. ¿Sobra un separador?"
                    )
                    row.errors.append(
                        InputError(
                            "celda-sin-columna", detail % {"position": position + 1, "cell": cells[position][:60]}
                        )
                    )
            for name, cell_of, read in readers:
                try:
                    if (cell := cell_of(cells)) in _FORMULA_ERRORS:
                        raise InputError("celda-con-error", _("La fórmula de esta celda no da un valor (%s).") % cell)
                    if cell and not self._is_null(name, cell) and (value := read(cell)) != []:
                        row.values[name] = value
                except SlowPatternError:
                    raise
                except InputError as error:
                    self._blame(row, self.sources[name], cells, error)
            self._keep_unused(row, cells)
            if self.kind.dated_by in row.values and not self._has_year(cells):
                row.values["anio"] = row.values[self.kind.dated_by].year
            for names in self.kind.identifying:
                if row.values.keys().isdisjoint(names) and all(
                    each.column not in self._giving(names) for each in row.errors
                ):
                    detail = _("Rellene «%s».") % _("» o «").join(names)
                    row.errors.append(InputError("required", detail, column=names[0]))
            row.fingerprint = self._fingerprint(row, cells)
            try:
                if stamp := self._stamp_in(cells):
                    row.stamp, row.origin, row.cells = stamp, stamp, self._cells(cells)
            except InputError as error:
                row.errors.append(error)
            yield row

    def _source_cells(self, cells: list[str]) -> list[SourceCell]:
        return [
            SourceCell(heading, "".join(cells[at : at + 1]), names, is_whole)
            for at, heading, names, is_whole in self.readings
        ]

    @cached_property
    def readings(self) -> list[tuple[int, str, list[str], bool]]:
        """Each column's position and heading, the kind's columns that it fills, and whether they take all of it."""
        left = {*self.kept, *(at for at, _name in self._unloaded)}
        return [
            (at, heading, [name for name, each in self.sources.items() if at in each.positions], at not in left)
            for at, heading in data_headings(self.sheet).items()
        ]

    def _is_null(self, name: str, cell: str) -> bool:
        """An author who is «N/A» is an unknown one."""
        return self.is_foreign and len(cell) < 10 and cell.lower() in NULLS and not name.startswith("autor")

    def _blame(self, row: Row, source: Source, cells: list[str], error: InputError) -> None:
        """A row is refused for a cell that it cannot do without, and in our own headings for any."""
        name, error = source.column.name, InputError(error.code, error.detail, column=source.column.name)
        typed = {self.sheet.headings[at]: cells[at] for at in source.positions if at < len(cells) and cells[at]}
        is_needed = _GUARDING.search(name) or any(name in self._giving(names) for names in self.kind.identifying)
        if error.code == "invalid" and typed and not _GUARDING.search(name) and all(map(says_nothing, typed.values())):
            return
        # In an exported row, a cell that is set aside would count as emptied.
        if self.is_foreign and typed and not is_needed and self.kind.keeps_columns and self._stamp is None:
            row.kept.update(typed)
            row.unread.append(error)
        else:
            (row.faults_aside if source.column.is_aside else row.errors).append(error)

    def _keep_unused(self, row: Row, cells: list[str]) -> None:
        """A cell that is aside is of no use if it cannot be read, or if its row names no group."""
        unread = {fault.column for fault in row.faults_aside}
        for name, source in self._aside:
            is_used = name not in unread and "agrupacion" in row.values
            for at in () if is_used else source.positions:
                if at < len(cells) and cells[at]:
                    row.kept[self.sheet.headings[at]] = cells[at]

    def _has_year(self, cells: list[str]) -> bool:
        """In an exported row, a cell that was emptied is an edit."""
        is_exported = self._stamp is not None and any(cells[self._stamp : self._stamp + 1])
        return "anio" in self.sources and bool(is_exported or self.sources["anio"].cell(cells))

    def _giving(self, names: tuple[str, ...]) -> tuple[str, ...]:
        return (*names, self.kind.dated_by) if "anio" in names else names

    def _text(self, source: Source, cells: list[str]) -> str:
        """With no control character, unless an archive held it so."""
        long_cells.refuse_part(cell := source.cell(cells))
        if (tidy := without_controls(cell)) is cell or source.column.is_verbatim or self._is_older_export:
            return cell
        stamp = self._stamp_in(cells)
        return cell if stamp and not stamp.edited({source.column.name: cell}) else clean(tidy)

    def stamps(self) -> Iterator[tuple[int, Stamp, dict[str, str]]]:
        """The number, the stamp and the cells of each row that an export wrote."""
        for number, cells in self.sheet.rows() if self._stamp is not None else ():
            try:
                stamp = self._stamp_in(cells)
            except InputError:
                continue
            if stamp:
                yield number, stamp, self._cells(cells)

    def _stamp_in(self, cells: list[str]) -> Stamp | None:
        cell = "" if self._stamp is None else "".join(cells[self._stamp : self._stamp + 1])
        return Stamp.read(cell) if cell else None

    def _cells(self, cells: list[str]) -> dict[str, str]:
        return {name: source.cell(cells) for name, source in self.sources.items()}

    def _fingerprint(self, row: Row, cells: list[str]) -> Fingerprint:
        """Of what the cells mean, so that it is the same however the sheet is saved."""
        loaded = {name: cell_hash(value) for name, value in row.values.items() if name not in self._unhashed}
        others = ((name, cells[at]) for at, name in self._unloaded if at < len(cells) and cells[at])
        unloaded = {name: unloaded_hash(cell) for name, cell in others}
        if SOURCE_ID in loaded:
            unloaded[UNLOADED + SOURCE_ID] = loaded.pop(SOURCE_ID)
        return Fingerprint(loaded, unloaded, self.kind.is_witness(row.values))


def _columns_under(
    headings: dict[int, str], kind: Kind[Record], mapped: Iterable[str], *, is_stamped: bool
) -> dict[int, Column | None]:
    """An exported sheet may have lost any of its columns."""
    found = {position: kind.column_headed(heading) for position, heading in headings.items()}
    names = {*mapped, *(column.name for column in found.values() if column)}
    for position, column in found.items():
        if column and column.needs and names.isdisjoint(column.needs) and not is_stamped:
            found[position] = None
        elif column is None and (column := kind.stand_in_for(headings[position], [*names, *headings.values()])):
            found[position] = column
            names.add(column.name)
    return found


def _is_export(kind: Kind[Record], headings: Iterable[str]) -> bool:
    optional = LATER_COLUMNS | {column.name for column in kind.columns if column.repeated_in}
    forms = (headings, kind.exported_headings(private=True), kind.exported_headings(private=False))
    given, *exported = ([name for name in form if name not in optional] for form in forms)
    # A list of terms has too few columns to tell by.
    return len(given) > 2 and given in exported


def unloaded_hash(cell: str) -> int:
    if cell[0].isdigit() and not cell.isdigit():
        with suppress(InputError):
            return cell_hash(read_date(cell))
    return cell_hash(fold(code(cell)).lstrip("0"))
