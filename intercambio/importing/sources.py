"""Opens the files of an import: each sheet, with its kind and its columns."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from django.utils.translation import gettext as _

from carnaval.core.text import fold
from intercambio.importing import readers
from intercambio.importing.kinds import ARCHIVAL_KINDS, MAPPED_KINDS
from intercambio.importing.layout import Layout, detect, is_heading
from intercambio.importing.mapping import Mapping
from intercambio.importing.readers.old_catalogues import sheets_of
from intercambio.importing.report import Report
from intercambio.legacy.opening import catalogues_among
from intercambio.sheets import zipped
from intercambio.sheets.cells import key_of
from intercambio.sheets.errors import InputError, Problem
from intercambio.sheets.sheet import Asked, Sheet
from intercambio.standards import archival_xml
from intercambio.standards.atom import reader as atom

_OF_ISIS = re.compile(r"\.(xrf|fdt|fst|pft|fmt|cnt|ifp|[ln]0[12])")


@dataclass
class Source:
    # The file, and its tab if it has several.
    name: str
    layout: Layout
    size: int
    # Where the files that it names are.
    folder: Path
    file: str

    def problem(self, error: InputError, number: int | None = None) -> Problem:
        return Problem(self.name, number or error.row, self.layout.heading_of(error.column), error.code, error.detail)


def file_name(path: Path) -> str:
    return (path.name or str(path)).encode(errors="replace").decode()


def without_companions(paths: Sequence[Path]) -> list[Path]:
    """`cds.*` names one ISIS database, and all of its indexes and formats."""
    masters = {str(path.with_suffix("")).lower() for path in paths if path.suffix.lower() == ".mst"}
    return [
        path
        for path in paths
        if not (_OF_ISIS.fullmatch(path.suffix.lower()) and str(path.with_suffix("")).lower() in masters)
    ]


def open_file(
    path: Path, scratch: Path, kind: str | None, mapping: Mapping | None, report: Report, encoding: str = ""
) -> list[Source]:
    """What cannot be opened is added to the report."""
    try:
        return open_sheets(path, read_sheets(path, scratch, mapping, encoding), kind, mapping, report)
    except InputError as error:
        report.errors.append(error.placed(file_name(path)))
        return []


def read_sheets(path: Path, scratch: Path, mapping: Mapping | None, encoding: str = "") -> list[Sheet]:
    try:
        if path.is_file() and (sheets := _other_catalogues(path, scratch, mapping, encoding)):
            return sheets
    except OSError as error:
        raise InputError.unreadable(error) from error
    if encoding:
        raise InputError("codificacion", _("La codificación solo se elige para ISIS, MARC, BRS y AbiesWeb."))
    mapping = mapping and mapping.for_file(path.name)
    sheets = readers.read(
        path, scratch, lambda text: is_heading(text, mapping) or atom.is_heading(text), _asked(mapping)
    )
    if mapping:
        return sheets
    return [each for sheet in sheets for each in atom.converted(sheet, scratch, path.stem)]


def _asked(mapping: Mapping | None) -> Asked:
    tabs = frozenset(map(key_of, [*MAPPED_KINDS, *([mapping.sheet] if mapping and mapping.sheet else [])]))
    return Asked(frozenset(mapping.headings if mapping else ()), tabs)


def _other_catalogues(path: Path, scratch: Path, mapping: Mapping | None, encoding: str) -> list[Sheet]:
    files = zipped.unpacked(path, scratch) if zipped.is_one(path) else [path]
    described = dict.fromkeys(filter(archival_xml.is_one, files))
    old = dict(catalogues_among([file for file in files if file not in described]))
    sheets = [
        sheet
        for file, opener in old.items()
        for sheet in sheets_of(opener(file, encoding), file, mapping and mapping.for_file(file.name))
    ]
    sheets += archival_xml.read(list(described), scratch, path.stem) if described else []
    read = {*described, *old}
    if sheets and (unread := [file.name for file in without_companions(files) if file not in read]):
        detail = _("Estos ficheros del ZIP no se cargan: %s.") % ", ".join(unread[:20] + ["…"] * (len(unread) > 20))
        sheets[0].warnings.append(InputError("fichero-omitido", detail))
    return sheets


def open_sheets(
    path: Path, sheets: list[Sheet], kind: str | None, mapping: Mapping | None, report: Report
) -> list[Source]:
    mapping = None if sheets[0].mapping else mapping and mapping.for_file(path.name)
    sheets = _chosen(sheets, mapping)
    sources, skipped = [], []
    for sheet in sheets:
        name = f"{file_name(path)} [{sheet.name}]" if len(sheets) > 1 else file_name(path)
        try:
            if len(sheets) > 1 and not sheet.kind and (cause := _why_skipped(sheet, mapping)):
                skipped.append(InputError("hoja-omitida", cause).placed(name))
                continue
            size = sum(1 for _row in sheet.rows())
            title = Path(file_name(path)).stem + f" ({sheet.name})" * (len(sheets) > 1)
            layout = _layout(path, sheet, mapping.kind if mapping else kind, mapping, title)
            if layout.sheet is not sheet:
                # A bare list has one row more: the one that was taken for its heading.
                size = sum(1 for _row in layout.sheet.rows())
            folder = path if path.is_dir() else path.parent
            sources.append(Source(name, layout, size, folder, file_name(path)))
            report.warnings += [warning.placed(name) for warning in (*sheet.warnings, *layout.warnings)]
        except InputError as error:
            report.errors.append(error.placed(name))
    (report.errors if len(skipped) == len(sheets) else report.warnings).extend(skipped)
    return sources


def _layout(path: Path, sheet: Sheet, kind: str | None, mapping: Mapping | None, title: str) -> Layout:
    if not sheet.kind:
        return Layout(sheet, MAPPED_KINDS[kind] if kind else detect(sheet, path.stem), mapping, title)
    if sheet.mapping:
        return Layout(sheet, MAPPED_KINDS[sheet.kind], sheet.mapping)
    if mapping:
        raise InputError("mapeo", _("EAD y EAC-CPF se cargan sin mapeo."))
    return Layout(sheet, ARCHIVAL_KINDS[sheet.kind])


def _chosen(sheets: list[Sheet], mapping: Mapping | None) -> list[Sheet]:
    if not (mapping and mapping.sheet) or (len(sheets) == 1 and not sheets[0].name):
        return sheets
    if named := [sheet for sheet in sheets if fold(sheet.name) == fold(mapping.sheet)]:
        return named
    details = {"sheet": mapping.sheet, "sheets": ", ".join(sheet.name for sheet in sheets)}
    raise InputError("mapeo", _("El mapeo es para la hoja «%(sheet)s», y el libro tiene: %(sheets)s.") % details)


def _why_skipped(sheet: Sheet, mapping: Mapping | None) -> str:
    if sheet.is_hidden:
        return _("Esta hoja está oculta, y no se carga.")
    if not any(is_heading(heading, mapping) for heading in sheet.headings):
        return _("Esta hoja no tiene ninguna columna conocida, y no se carga.")
    return ""
