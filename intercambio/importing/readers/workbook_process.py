"""Run as a script: writes the filled rows of each tab of a workbook as JSON Lines, and prints the tabs.

A process of its own, because the library aborts when a damaged or huge workbook leaves it without memory.
"""

import json
import re
import sys
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from pathlib import Path

from python_calamine import CalamineSheet, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from carnaval.core.children import DAMAGED_STATUS, is_of_the_system
from carnaval.core.system import cap_own_memory
from intercambio.sheets.limits import MAX_COLUMNS, MAX_FILE_BYTES, MAX_TABS
from intercambio.sheets.packing import WIDTH, Places, packed
from intercambio.sheets.packing.formats import Format

# What the library gives for a cell, and what is written of it.
_Stored = str | int | float | date | time | timedelta
Cell = str | list[str] | dict[str, "Cell"]

MAX_MEMORY = 2 * 2**30
PASSWORD_STATUS, TOO_MANY_TABS_STATUS = 67, 66
_BLANK = re.compile(r"[\s\ufeff\u200b]*")


@dataclass(slots=True)
class _Row:
    # How many like it there are, from here down.
    height: int
    cells: list[Cell] = field(default_factory=list)
    # The number of its first filled column past the limit.
    beyond: int = 0
    # By column. A formula's address is empty if it cannot be worked out.
    links: dict[int, str] = field(default_factory=dict)

    def at(self, column: int) -> Cell:
        return self.cells[column] if 0 <= column < len(self.cells) else ""

    def put(self, cell: Cell, column: int, width: int = 1) -> None:
        end = column + width
        if end > MAX_COLUMNS:
            self.beyond, end = self.beyond or max(column, MAX_COLUMNS) + 1, MAX_COLUMNS
        if column < end:
            self.cells += [""] * (column - len(self.cells))
            self.cells[column:end] = [cell] * (end - column)


def _cell(value: _Stored) -> Cell:
    """A number is wrapped in a list, and a time in a dictionary."""
    if isinstance(value, str):
        return value
    if isinstance(value, bool):
        return "sí" if value else "no"
    if isinstance(value, int | float):
        return [f"{value:.15g}"]
    if isinstance(value, time | timedelta):
        return {"time": str(value)}
    if isinstance(value, datetime) and value.time() == time():
        value = value.date()
    return value.isoformat() if type(value) is date else str(value)


def _formatted(value: _Stored, style: Format | None) -> Cell:
    """What is shown otherwise than it is held has both in a dictionary."""
    cell = _cell(value)
    if style is None or (shown := style.shown(value)) in ("", _text(cell)):
        return cell
    return {"yearless" if style.hides_year else "shown": shown, "exact": cell}


def _text(cell: Cell) -> str:
    if isinstance(cell, dict):
        return _text(cell.get("exact") or cell["time"])
    return cell if isinstance(cell, str) else cell[0]


def _filled(sheet: CalamineSheet) -> Iterator[tuple[int, int, _Stored]]:
    # The library's rows start at the top of the tab, but at its first column that holds anything.
    _top, left = sheet.start or (0, 0)
    for row, values in enumerate(sheet.iter_rows()):
        if values.count("") < len(values):
            for column, value in enumerate(values, left):
                if not (isinstance(value, str) and _BLANK.fullmatch(value)):
                    yield row, column, value


def _rows(sheet: CalamineSheet, places: Places | None) -> dict[int, _Row]:
    rows: dict[int, _Row] = {}
    for row, column, value in _filled(sheet):
        height, width, style = 1, 1, None
        if places is not None:
            position = row * WIDTH + column
            row, column = places.rows[position], places.columns[position]
            height, width = places.repeats.get(position, (1, 1))
            style = None if isinstance(value, str) else places.format_at(position)
        if row not in rows:
            rows[row] = _Row(height)
        rows[row].put(_formatted(value, style), column, width)
    if places:
        _link(places, rows)
    merged = [(top, left, bottom) for (top, left), (bottom, _right) in sheet.merged_cell_ranges or ()]
    _spread(merged + (places.merged if places else []), rows)
    return rows


def _link(places: Places, rows: dict[int, _Row]) -> None:
    def text_at(row: int, column: int) -> str:
        return _text(rows[row].at(column)) if row in rows else ""

    filled = sorted(rows)
    for (top, left), (bottom, right), address in places.links:
        for row in filled[bisect_left(filled, top) : bisect_right(filled, bottom)]:
            # An emptied cell may keep its link, unseen.
            linked = (column for column in range(left, min(right + 1, len(rows[row].cells))) if rows[row].at(column))
            rows[row].links.update(dict.fromkeys(linked, address))
    for (row, column), formula in places.formulas.items():
        if shown := text_at(row, column):
            rows[row].links[column] = formula.text(formula.address, (row, column), text_at)
            # The program that wrote it did not work it out.
            if shown in ("#N/A", "0") and formula.label:
                rows[row].put(formula.text(formula.label, (row, column), text_at), column)


def _spread(merged: list[tuple[int, int, int]], rows: dict[int, _Row]) -> None:
    """A merged range holds its value once. Downwards, it is the value of each filled row that it spans."""
    filled = sorted(rows)
    for top, column, bottom in merged:
        if column < MAX_COLUMNS:
            first = rows.get(top) or _Row(1)
            for row in filled[bisect_right(filled, top) : bisect_right(filled, bottom)]:
                rows[row].put(first.at(column), column)
                if column in first.links:
                    rows[row].links[column] = first.links[column]


def _write(rows: dict[int, _Row], path: Path, room: int) -> int:
    """Gives the room that is left. A small workbook may repeat a text or a row without end."""
    with path.open("w", encoding="utf-8", newline="\n") as file:
        for index, row in sorted(rows.items()):
            line = json.dumps([index + 1, row.height, row.cells, row.beyond, [*row.links.items()]], ensure_ascii=False)
            if (room := room - len(line) * row.height) < 0:
                raise MemoryError
            print(line, file=file)
    return room


def _convert(source: Path, folder: Path) -> list[tuple[str, bool, bool]]:
    """Each tab's name, whether it is visible, and whether it may have links or dates shown in part."""
    # From the content, whatever the file is called.
    with source.open("rb") as file:
        content, places = packed(file)
        content.seek(0)
        workbook = CalamineWorkbook.from_filelike(content)
    tabs = [tab for tab in workbook.sheets_metadata if tab.typ == SheetTypeEnum.WorkSheet]
    if len(tabs) > MAX_TABS:
        sys.exit(TOO_MANY_TABS_STATUS)
    room = MAX_FILE_BYTES
    for position, tab in enumerate(tabs):
        # Read as it lies, a packed tab would give its cells in the wrong columns.
        found = places[tab.name] if places else None
        room = _write(_rows(workbook.get_sheet_by_name(tab.name), found), folder / f"{position}.jsonl", room)
    marked = {name for name, each in places.items() if each.links or each.formulas or each.has_partial_dates}
    return [(tab.name, tab.visible == SheetVisibleEnum.Visible, tab.name in marked) for tab in tabs]


def main(source: Path, folder: Path) -> None:
    cap_own_memory(MAX_MEMORY)
    try:
        print(json.dumps(_convert(source, folder)))
    except PasswordError:
        sys.exit(PASSWORD_STATUS)
    except (MemoryError, SystemExit):
        raise
    # The library's panics are no `Exception`.
    except BaseException as error:
        if is_of_the_system(error):
            sys.exit(str(error))
        if "limit exceeded" in str(error):
            raise MemoryError from error
        sys.exit(DAMAGED_STATUS)


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
