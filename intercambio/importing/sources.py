"""Opens the files of an import: each sheet, with its kind and its columns."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from django.utils.translation import gettext as _

from carnaval.core.text import fold
from intercambio.importing import readers
from intercambio.importing.kinds import MAPPED_KINDS
from intercambio.importing.layout import Layout
from intercambio.importing.mapping import Mapping
from intercambio.importing.readers.old_catalogues import sheets_of
from intercambio.importing.recognising import UNKNOWN_KIND, is_heading
from intercambio.importing.report import Report
from intercambio.importing.understanding import Question, headings, kind_of, lists
from intercambio.importing.understanding.planning import plan_for
from intercambio.importing.understanding.recipes import NO_CONSTANTS, Constants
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
    # By column, what the sheet does not say.
    questions: dict[str, Question] = field(default_factory=dict)

    def problem(self, error: InputError, number: int | None = None) -> Problem:
        return Problem(self.name, number or error.row, self.layout.heading_of(error.column), error.code, error.detail)


def file_name(path: Path) -> str:
    return (path.name or str(path)).encode(errors="replace").decode()


def title_of(path: Path, sheet: Sheet, sheets: Sequence[Sheet]) -> str:
    """The file without its extension, and the tab if it has several."""
    return Path(file_name(path)).stem + f" ({sheet.name})" * (len(sheets) > 1)


def without_companions(paths: Sequence[Path]) -> list[Path]:
    """`cds.*` names one ISIS database, and all of its indexes and formats."""
    masters = {str(path.with_suffix("")).lower() for path in paths if path.suffix.lower() == ".mst"}
    return [
        path
        for path in paths
        if not (_OF_ISIS.fullmatch(path.suffix.lower()) and str(path.with_suffix("")).lower() in masters)
    ]


def open_file(
    path: Path,
    scratch: Path,
    kind: str | None,
    mapping: Mapping | None,
    report: Report,
    encoding: str = "",
    constants: Constants = NO_CONSTANTS,
) -> list[Source]:
    """What cannot be opened is added to the report."""
    try:
        return open_sheets(path, read_sheets(path, scratch, mapping, encoding), kind, mapping, report, constants)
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
    sheets = readers.read(path, scratch, partial(_may_be_heading, mapping), _asked(mapping))
    if mapping:
        return [lists.as_a_table(sheet, path.stem) for sheet in sheets] if mapping.adapt else sheets
    converted = (each for sheet in sheets for each in atom.converted(sheet, scratch, path.stem))
    return [lists.as_a_table(sheet, path.stem) for sheet in converted]


def _may_be_heading(mapping: Mapping | None, text: str) -> bool:
    return is_heading(text, mapping) or atom.is_heading(text) or headings.is_known(text)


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
    path: Path,
    sheets: list[Sheet],
    kind: str | None,
    mapping: Mapping | None,
    report: Report,
    constants: Constants = NO_CONSTANTS,
) -> list[Source]:
    if constants and any(sheet.kind for sheet in sheets):
        raise InputError("mapeo", _("Los valores fijos son para hojas de cálculo, y este fichero es otra cosa."))
    mapping = None if sheets[0].mapping else mapping and mapping.for_file(path.name)
    sheets = _chosen(sheets, mapping)
    sources, skipped = [], []
    unknown: list[Problem] = []
    for sheet in sheets:
        name = f"{file_name(path)} [{sheet.name}]" if len(sheets) > 1 else file_name(path)
        title = title_of(path, sheet, sheets)
        try:
            if len(sheets) > 1 and not sheet.kind and (cause := _why_skipped(sheet, mapping, title)):
                skipped.append(InputError("hoja-omitida", cause).placed(name))
                continue
            size = sheet.size()
            plan = plan_for(sheet, title, kind, mapping, constants, is_alone=len(sheets) == 1)
            if plan.layout.sheet is not sheet:
                # A bare list has one row more: the one that was taken for its heading.
                size = plan.layout.sheet.size()
            folder = path if path.is_dir() else path.parent
            sources.append(Source(name, plan.layout, size, folder, file_name(path), plan.questions))
            report.warnings += [warning.placed(name) for warning in (*sheet.warnings, *plan.layout.warnings)]
            report.columns += plan.readings(name)
        except InputError as error:
            (unknown if error.code == UNKNOWN_KIND else report.errors).append(error.placed(name))
    # Other people's workbooks have tabs of lists and instructions.
    (report.warnings if any(each.layout.is_foreign for each in sources) else report.errors).extend(unknown)
    (report.errors if len(skipped) == len(sheets) else report.warnings).extend(skipped)
    return sources


def _chosen(sheets: list[Sheet], mapping: Mapping | None) -> list[Sheet]:
    if not (mapping and mapping.sheet) or (len(sheets) == 1 and not sheets[0].name):
        return sheets
    if named := [sheet for sheet in sheets if fold(sheet.name) == fold(mapping.sheet)]:
        return named
    details = {"sheet": mapping.sheet, "sheets": ", ".join(sheet.name for sheet in sheets)}
    raise InputError("mapeo", _("El mapeo es para la hoja «%(sheet)s», y el libro tiene: %(sheets)s.") % details)


def _why_skipped(sheet: Sheet, mapping: Mapping | None, title: str) -> str:
    if sheet.is_hidden:
        return _("Esta hoja está oculta, y no se carga.")
    if not any(is_heading(heading, mapping) for heading in sheet.headings) and (mapping or not kind_of(sheet, title)):
        return _("Esta hoja no tiene ninguna columna conocida, y no se carga.")
    return ""
