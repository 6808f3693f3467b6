"""A list of groups or lyrics that says «COROS» or «1998» once, on its tab or in a row, for all that follow."""

from contextlib import suppress
from dataclasses import replace
from itertools import chain, islice

from django.utils.translation import gettext as _

from intercambio.importing.conversions import general, groups
from intercambio.importing.recognising import likely_kinds
from intercambio.importing.understanding.proposing import kind_of
from intercambio.importing.understanding.vocabulary import stems
from intercambio.sheets.cells import code
from intercambio.sheets.errors import InputError
from intercambio.sheets.sheet import Rows, Sheet

# The headings of the columns that are added. The vocabulary and saved mappings name them.
YEAR, CLASS = "Año del apartado", "Modalidad del apartado"
_KINDS = ("agrupaciones", "letras")
_ROWS_TO_THE_FIRST = 200
_BESIDE_A_YEAR = {"ano", "carnaval", "coac", "concurso", "edicion"}


def with_sections(sheet: Sheet, title: str) -> Sheet:
    """Any other sheet is given back as it is."""
    if sheet.kind or len(sheet.headings) < 2 or likely_kinds(sheet, title):
        return sheet
    with suppress(InputError):
        if _said(sheet.name) or any(_section(cells) for _n, cells in islice(sheet.all_rows(), _ROWS_TO_THE_FIRST)):
            whole = _sectioned(sheet)
            if (kind := kind_of(whole, title)) and kind.name in _KINDS:
                return whole
    return sheet


def _said(text: str) -> dict[str, str]:
    if not text or len(text) > 60:
        return {}
    years, is_a_class = general.years_in(code(text)), groups.is_a_class(text)
    is_a_year = len(years) == 1 and (is_a_class or _BESIDE_A_YEAR.issuperset(set(stems(code(text))) - years))
    return {**({YEAR: min(years)} if is_a_year else {}), **({CLASS: text} if is_a_class else {})}


def _section(cells: list[str]) -> dict[str, str]:
    return _said(max(cells)) if len(cells) - cells.count("") == 1 else {}


def _sectioned(sheet: Sheet) -> Sheet:
    sections = {number: found for number, cells in sheet.all_rows() if (found := _section(cells))}
    sections[0] = _said(sheet.name)
    added = [name for name in (YEAR, CLASS) if any(name in each for each in sections.values())]

    def rows() -> Rows:
        said, category = {}, ""
        for number, cells in chain([(0, [])], sheet.all_rows()):
            if (section := sections.get(number)) is not None:
                said.update(section)
                own = [("", section.get(CLASS, ""))]
                if not groups.modalidad_mentioned(own):
                    category = groups.category_mentioned(own) or category
                elif not groups.category_mentioned(own):
                    # «COROS», after «JUVENILES», are juvenile.
                    said[CLASS] = f"{said[CLASS]} {category}".strip()
            elif number > sheet.heading_row and any(cells) and cells != sheet.headings:
                yield number, [*(said.get(name, "") for name in added), *cells]

    detail = _("Esta fila titula un apartado: vale para las que siguen.")
    told = [InputError("fila-omitida", detail, row=number) for number in sections if number > sheet.heading_row]
    return replace(
        sheet,
        headings=[*added, *sheet.headings],
        other_headings=[[""] * len(added) + row for row in sheet.other_headings],
        all_rows=rows,
        warnings=[*sheet.warnings, *told],
    )
