"""A list of groups or lyrics that was typed to be read, and not to be loaded.

It says «COROS» or «1998» once for all that follow: on its tab, in a row of its own, or in the first row of a block.
And it has rows that are no group, such as «Descanso».
"""

from contextlib import suppress
from dataclasses import replace
from itertools import chain, groupby, islice, pairwise

from django.utils.translation import gettext as _

from intercambio.importing.conversions import contests, general, groups
from intercambio.importing.readers.grid.shapes import at
from intercambio.importing.understanding.proposing import is_own, kind_of, proposal
from intercambio.importing.understanding.recipes import choices_of
from intercambio.importing.understanding.vocabulary import stems
from intercambio.sheets.cells import code, one_line
from intercambio.sheets.errors import InputError
from intercambio.sheets.sheet import Rows, Sheet

# The headings of the columns that are added. The vocabulary and saved mappings name them.
YEAR, CLASS, PHASE = "Año del apartado", "Modalidad del apartado", "Fase del apartado"
_KINDS = ("agrupaciones", "letras")
_ROWS_TO_THE_FIRST = 200
_BESIDE_A_YEAR = {"ano", "carnaval", "coac", "concurso", "edicion"}
# From the widest block to the narrowest.
_IN_BLOCKS = ("anio", "sesion_fase", "sesion_fecha", "categoria", "modalidad")
_OF_TIME = ("anio", "sesion_fecha")
_FEWEST_BLANKS, _MOST_RECURRING = 0.25, 0.2


def as_a_table(sheet: Sheet, title: str) -> Sheet:
    """Any other sheet is given back as it is."""
    if sheet.kind or len(sheet.headings) < 2:
        return sheet
    with suppress(InputError):
        if (kind := kind_of(sheet, title)) and is_own(sheet, kind, title):
            return sheet
        table = sheet
        if _said(sheet.name) or any(_section(cells) for _n, cells in islice(sheet.all_rows(), _ROWS_TO_THE_FIRST)):
            kind = kind_of(table := _sectioned(sheet), title)
        if kind and kind.name in _KINDS:
            chosen = choices_of(proposal(table, kind, title))
            positions = {name: table.headings.index(heading) for heading, name in reversed(chosen.items())}
            if kind.name == "agrupaciones" and "nombre" in positions:
                table = _of_groups_only(table, positions["nombre"])
            return _filled_down(table, {name: positions[name] for name in _IN_BLOCKS if name in positions})
    return sheet


def _said(text: str) -> dict[str, str]:
    if not text or len(text) > 60:
        return {}
    years, is_a_class = general.years_in(code(text)), groups.is_a_class(text)
    is_a_year = len(years) == 1 and (is_a_class or _BESIDE_A_YEAR.issuperset(set(stems(code(text))) - years))
    said = {YEAR: min(years) if is_a_year else "", CLASS: text * is_a_class, PHASE: text * contests.is_a_phase(text)}
    return {name: value for name, value in said.items() if value}


def _section(cells: list[str]) -> dict[str, str]:
    return _said(max(cells)) if len(cells) - cells.count("") == 1 else {}


def _sectioned(sheet: Sheet) -> Sheet:
    sections = {number: found for number, cells in sheet.all_rows() if (found := _section(cells))}
    sections[0] = _said(sheet.name)
    added = [name for name in (YEAR, CLASS, PHASE) if any(name in each for each in sections.values())]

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


def _of_groups_only(sheet: Sheet, position: int) -> Sheet:
    others = {number: cells for number, cells in sheet.rows() if groups.is_no_group(at(cells, position))}
    detail = _("No es ninguna agrupación, y no se carga: «%s».")
    told = [
        InputError("fila-omitida", detail % one_line(" | ".join(filter(None, cells))[:80]), row=number)
        for number, cells in others.items()
    ]
    return replace(sheet, skipped=sheet.skipped | set(others), warnings=[*sheet.warnings, *told])


def _filled_down(sheet: Sheet, positions: dict[str, int]) -> Sheet:
    """A row that was skipped may still start a block, as a first prize that no one won does."""
    told: list[InputError] = []
    for count, (name, position) in enumerate(positions.items()):
        if blanks := _blanks_in_blocks(
            sheet, position, [*positions.values()][:count], may_repeat=name in _OF_TIME or bool(told)
        ):
            sheet = _with_column_filled(sheet, position)
            detail = _("Solo está escrita al principio de cada bloque: en %d filas se toma la de más arriba.") % blanks
            told.append(InputError("celda-heredada", detail, column=sheet.headings[position]))
    return replace(sheet, warnings=[*sheet.warnings, *told])


def _blanks_in_blocks(sheet: Sheet, position: int, wider: list[int], *, may_repeat: bool) -> int:
    """None are, if the blanks are few or the values come and go: those cells are just not known."""
    rows = [[at(cells, each) for each in (*wider, position)] for _number, cells in _listed(sheet)]
    starts = [tuple(row) for row in rows if row[-1]]
    blanks, recurring = len(rows) - len(starts), len(starts) - len(set(starts))
    if may_repeat and any(not above[-1] and row[-1] for above, row in pairwise(rows)):
        # It may be written again within its block. Those that are not known would be at the end.
        recurring = sum(1 for _run in groupby(starts)) - len(set(starts))
    is_in_blocks = rows and rows[0][-1] and blanks >= _FEWEST_BLANKS * len(rows)
    return blanks if is_in_blocks and recurring <= _MOST_RECURRING * len(starts) else 0


def _listed(sheet: Sheet) -> Rows:
    """With the rows that are no group."""
    return (
        (number, cells)
        for number, cells in replace(sheet, skipped=frozenset()).rows()
        if number not in sheet.skipped or any(map(groups.is_no_group, cells))
    )


def _with_column_filled(sheet: Sheet, position: int) -> Sheet:
    def rows() -> Rows:
        above = ""
        for number, cells in _listed(sheet):
            above = at(cells, position) or above
            yield number, [*cells[:position], *[""] * (position - len(cells)), above, *cells[position + 1 :]]

    return replace(sheet, all_rows=rows)
