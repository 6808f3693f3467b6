"""Opens a file with a value for every row in some columns, as a mapping's `constant` gives."""

from collections import abc
from dataclasses import replace
from pathlib import Path

from django.utils.translation import gettext as _

from intercambio.importing.kinds import MAPPED_KINDS
from intercambio.importing.layout import detect
from intercambio.importing.mapping import Mapping, Recipe
from intercambio.importing.report import Report
from intercambio.importing.sources import Source, file_name, open_sheets, read_sheets
from intercambio.sheets import cells
from intercambio.sheets.errors import InputError
from intercambio.sheets.sheet import clean


def open_with(
    constants: abc.Mapping[str, str],
    path: Path,
    scratch: Path,
    kind: str | None,
    mapping: Mapping | None,
    report: Report,
    encoding: str = "",
) -> list[Source]:
    """As `sources.open_file`. A constant takes the place of the sheet's column, and of the mapping's."""
    try:
        sheets = read_sheets(path, scratch, mapping, encoding)
        if any(sheet.kind for sheet in sheets):
            raise InputError("mapeo", _("Los valores fijos son para hojas de cálculo, y este fichero es otra cosa."))
        if (mapping := mapping and mapping.for_file(path.name)) is None:
            shown = next((sheet for sheet in sheets if not sheet.is_hidden), sheets[0])
            whole = replace(shown, headings=[*shown.headings, *filter(_is_a_column, constants)])
            mapping = Mapping(kind or detect(whole, path.stem).name)
        return open_sheets(path, sheets, mapping.kind, _with(constants, mapping), report)
    except InputError as error:
        report.errors.append(error.placed(file_name(path)))
        return []


def _is_a_column(name: str) -> bool:
    return any(kind.column_headed(name) for kind in MAPPED_KINDS.values())


def _with(constants: abc.Mapping[str, str], mapping: Mapping) -> Mapping:
    kind, columns = MAPPED_KINDS[mapping.kind], dict(mapping.columns)
    for name, value in constants.items():
        if (column := kind.column_headed(name)) is None:
            detail = _("Una hoja de %(kind)s no tiene la columna «%(column)s».") % {"kind": kind.name, "column": name}
            raise InputError("mapeo", detail + cells.suggestion(name, (each.name for each in kind.columns)))
        columns[column.name] = Recipe.parse(name, {"constant": clean(value)})
    return replace(mapping, columns=columns)
