"""The rows that an import left out, as a sheet to correct and load again with the same mapping."""

from collections.abc import Callable

from intercambio.importing.kinds.row import WITHIN
from intercambio.importing.recognising import ERRORS_HEADING
from intercambio.sheets.cells import key_of
from intercambio.sheets.errors import Problem
from intercambio.sheets.sheet import Number, Sheet
from intercambio.sheets.writers import csv_lines

# By row number: its errors, its position among rows that nothing else tells apart, and the unit that it goes in.
Faults = dict[int, tuple[list[Problem], int | None, Callable[[str], str | None] | None]]


def as_csv(sheet: Sheet, faults: Faults, under: str = "") -> bytes:
    has_positions = any(position for _problems, position, _within in faults.values())
    places = {number: within(under) for number, (*_rest, within) in faults.items() if within}
    units = {number: code for number, code in places.items() if code is not None}
    # They go first, so that a row with cells to spare keeps them in their place.
    added = [ERRORS_HEADING, *["posicion"] * has_positions, *[WITHIN] * bool(units)]
    kept = {key_of(heading): index for index, heading in enumerate(sheet.headings) if key_of(heading) in added}

    def others(cells: list[str]) -> list[str]:
        # Three decimals would read as thousands.
        plain = (f"{cell}0" if isinstance(cell, Number) and cell[-4:-3] == "." else cell for cell in cells)
        return [cell for index, cell in enumerate(plain) if index not in kept.values()]

    rows = []
    for number, cells in sheet.rows():
        if number in faults:
            problems, position, _within = faults[number]
            errors = " ".join(problem.text() for problem in problems)
            given = cells[kept["posicion"] :][:1] if "posicion" in kept else []
            unit = units.get(number) or "".join(cells[kept[WITHIN] :][:1] if WITHIN in kept else [])
            rows.append([errors, *[position or "".join(given)] * has_positions, *[unit] * bool(units), *others(cells)])
    return "".join(csv_lines([*added, *others(sheet.headings)], rows)).encode()
