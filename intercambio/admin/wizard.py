"""The page where an uploaded file's columns are matched and its first rows previewed."""

from contextlib import suppress
from dataclasses import replace
from itertools import islice
from pathlib import Path

from django.http import QueryDict

from carnaval.core.admin.pages import Context
from intercambio.admin.forms import ALL_SHEETS, RecipeForm, SheetForm, likeliest_kind, proposal
from intercambio.importing.kinds import KINDS, Kind
from intercambio.importing.layout import data_headings, likely_kinds
from intercambio.importing.mapping import Mapping, Recipe
from intercambio.importing.pipeline import Options
from intercambio.importing.report import Report
from intercambio.importing.sources import Source, open_sheets, read_sheets
from intercambio.sheets.cells import key_of
from intercambio.sheets.errors import InputError
from intercambio.sheets.sheet import Sheet

_ROWS_SHOWN = 8
_ARCHIVAL_COLUMNS = 4
_CHARACTERS_SHOWN = 120


class Wizard:
    """`options` is what the page says now, or None if something in it is wrong."""

    def __init__(self, path: Path, saved: Options, data: QueryDict | None) -> None:
        self._path, self._sheets = path, read_sheets(path, path.parent, saved.mapping, saved.encoding)
        given, saved = saved, replace(saved, mapping=saved.mapping and saved.mapping.for_file(path.name))
        shown = self._first_choice(saved)
        settings = {"bajo": saved.under, "omitir": saved.skip_invalid, "conservar": saved.keep_edits}
        self.form = SheetForm(self._sheets, data, initial={**shown, **settings})
        chosen = self.form.cleaned_data if self.form.is_valid() else self.form.initial
        sheet = next((each for each in self._sheets if each.name == chosen["hoja"] and not each.kind), None)
        self._sheet = sheet
        self.kind = KINDS.get(chosen["tipo"]) if sheet else None
        if sheet and self.kind:
            # A first line that may be a title is shown as a heading, for the archivist to judge.
            with suppress(InputError):
                sheet = self.kind.with_headings(sheet, ())
        self.choice = f"{chosen['hoja']}/{chosen['tipo']}"
        # With another sheet or kind, the columns that were posted mean nothing.
        self.is_new_choice = data is not None and data.get("elegido") != self.choice
        self.recipes: list[RecipeForm] = []
        self.unused: list[str] = []
        mapping = None
        if sheet and self.kind:
            mapping = self._mapping(
                sheet, self.kind, None if data else saved.mapping, None if self.is_new_choice else data
            )
        is_sound = not self.form.errors and not any(form.errors for form in self.recipes)
        mapping = given.mapping if self._sheets[0].mapping else mapping
        options = replace(given, mapping=mapping, under=chosen["bajo"], dry_run=False, skip_invalid=chosen["omitir"])
        options = replace(options, keep_edits=chosen["conservar"])
        self.options = replace(options, kind=None if mapping else given.kind) if is_sound else None

    def _first_choice(self, saved: Options) -> dict[str, str]:
        named = saved.mapping and next(
            (each for each in self._sheets if key_of(each.name) == key_of(saved.mapping.sheet)), None
        )
        sheet = named or self._sheets[0]
        if sheet.kind:
            return {"hoja": ALL_SHEETS, "tipo": ""}
        kind = (
            saved.mapping.kind
            if saved.mapping
            else saved.kind or (likely_kinds(sheet, self._path.stem) or [likeliest_kind(sheet)])[0].name
        )
        return {"hoja": sheet.name if saved.mapping or len(self._sheets) == 1 else ALL_SHEETS, "tipo": kind}

    def _mapping(self, sheet: Sheet, kind: Kind, saved: Mapping | None, data: QueryDict | None) -> Mapping:
        recipes = proposal(sheet, kind)
        if saved:
            exact = {name: recipe for name, recipe in recipes.items() if kind.column_headed(recipe.sources[0])}
            recipes = {
                name: recipe for name, recipe in exact.items() if key_of(recipe.sources[0]) not in saved.headings
            } | saved.columns
        self.recipes = [
            RecipeForm(column.name, sheet, data, recipes.get(column.name, Recipe())) for column in kind.columns
        ]
        for form in self.recipes:
            form.is_needed = any(names[0] == form.prefix for names in kind.identifying)
        columns = {str(form.prefix): form.recipe for form in self.recipes if not form.errors and form.is_used}
        used = Mapping(kind.name, columns).headings
        self.unused = [heading for heading in data_headings(sheet).values() if key_of(heading) not in used]
        # The page lists what is left out, so the import need not warn of it again.
        return Mapping(kind.name, columns, self.unused, sheet.name if len(self._sheets) > 1 else "")

    def preview(self) -> Context:
        report = Report()
        sources = (
            open_sheets(self._path, self._sheets, self.options.kind, self.options.mapping, report)
            if self.options
            else []
        )
        tables = [_table(source) for source in sources]
        if not tables and self._sheet:
            tables = [_as_typed(self._sheet, self._path.name)]
        return {"tables": tables, "report": report}


def _as_typed(sheet: Sheet, name: str) -> Context:
    """While its columns do not yet make a sheet of any kind."""
    rows = []
    with suppress(InputError):
        for number, cells in islice(sheet.rows(), _ROWS_SHOWN):
            rows.append({"number": number, "cells": [(cell[:_CHARACTERS_SHOWN], "") for cell in cells]})
    return {"name": sheet.name or name, "columns": sheet.headings, "rows": rows}


def _table(source: Source) -> Context:
    layout, rows = source.layout, []
    # The rest of an archival format's columns are the reader's own.
    sources = dict(islice(layout.sources.items(), _ARCHIVAL_COLUMNS if layout.sheet.kind else None))
    for row, (_number, cells) in islice(zip(layout.rows(), layout.sheet.rows(), strict=True), _ROWS_SHOWN):
        errors = {error.column: error.detail for error in row.errors}
        shown = [(each.cell(cells)[:_CHARACTERS_SHOWN], errors.pop(name, "")) for name, each in sources.items()]
        rows.append({"number": row.number, "cells": shown, "errors": list(errors.values())})
    return {
        "name": source.name,
        "kind": layout.kind.name,
        "size": source.size,
        "columns": list(sources),
        "rows": rows,
    }
