"""Run as a script: writes each tab of a workbook as JSON Lines, and prints the tabs.

A process of its own, because one cell in a far corner makes the library ask for gigabytes and abort.
"""

import json
import re
import sys
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from functools import reduce
from pathlib import Path
from xml.etree import ElementTree
from zipfile import BadZipFile, ZipFile

from python_calamine import CalamineSheet, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

# What the library gives for a cell.
_Stored = str | int | float | date | time | timedelta

MAX_MEMORY = 2 * 2**30
PASSWORD_STATUS = 3
_NO_VALUE = re.compile(
    rb'<c r="([A-Z]{1,3})([0-9]{1,7})"'
    rb'(?:[^>]* t="e"|(?![^>]* t="str")[^>]*><f>[^<]*</f>(?:<v ?/>|<v></v>)?</c>)'
)


def _cell(value: _Stored) -> str | list[str] | dict[str, str]:
    """A number is wrapped in a list, and a time in a dictionary."""
    if isinstance(value, bool):
        return "sí" if value else "no"
    if isinstance(value, int | float):
        return [f"{value:.15g}"]
    if isinstance(value, time | timedelta):
        return {"time": str(value)}
    if isinstance(value, datetime) and value.time() == time():
        value = value.date()
    return value.isoformat() if type(value) is date else str(value)


def _formulas_without_value(source: Path, tab: str) -> dict[int, list[int]]:
    """By row, the columns of an XLSX whose formula failed or was never worked out. The library gives them as empty."""
    found: dict[int, list[int]] = {}
    with suppress(BadZipFile, KeyError, StopIteration), ZipFile(source) as book:
        sheets = ElementTree.fromstring(book.read("xl/workbook.xml")).iterfind(".//{*}sheet")
        link = next(v for each in sheets if each.get("name") == tab for k, v in each.items() if k.endswith("}id"))
        links = ElementTree.fromstring(book.read("xl/_rels/workbook.xml.rels"))
        target = next(each.get("Target", "") for each in links if each.get("Id") == link)
        for letters, row in _NO_VALUE.findall(book.read(target[1:] if target.startswith("/") else f"xl/{target}")):
            column = reduce(lambda total, letter: total * 26 + letter - ord("A") + 1, letters, 0)
            found.setdefault(int(row) - 1, []).append(column - 1)
    return found


def _write(sheet: CalamineSheet, faulty: dict[int, list[int]], path: Path) -> None:
    # A merged range holds its value once. Downwards, it is the value of every row that it spans.
    merged: dict[int, list[tuple[int, int]]] = {}
    for (top, left), (bottom, _right) in sheet.merged_cell_ranges or ():
        merged.setdefault(top, []).append((left, bottom))
    carried: dict[int, tuple[_Stored, int]] = {}
    with path.open("w", encoding="utf-8") as file:
        for index, values in enumerate(sheet.to_python(skip_empty_area=False)):
            for column in faulty.get(index, ()):
                values += [""] * (column + 1 - len(values))
                values[column] = "#N/A"
            for column, (value, bottom) in carried.items():
                if index <= bottom:
                    values[column] = value
            carried.update(
                (left, (values[left], bottom)) for left, bottom in merged.get(index, ()) if left < len(values)
            )
            print(json.dumps([_cell(value) for value in values], ensure_ascii=False), file=file)


def main(source: Path, folder: Path) -> None:
    with suppress(ImportError, ValueError, OSError):
        import resource  # Absent on Windows.

        resource.setrlimit(resource.RLIMIT_AS, (MAX_MEMORY, MAX_MEMORY))
    try:
        # From the content, whatever the file is called.
        with source.open("rb") as file:
            workbook = CalamineWorkbook.from_filelike(file)
    except PasswordError:
        sys.exit(PASSWORD_STATUS)
    tabs = [tab for tab in workbook.sheets_metadata if tab.typ == SheetTypeEnum.WorkSheet]
    for position, tab in enumerate(tabs):
        _write(
            workbook.get_sheet_by_name(tab.name),
            _formulas_without_value(source, tab.name),
            folder / f"{position}.jsonl",
        )
    print(json.dumps([[tab.name, tab.visible == SheetVisibleEnum.Visible] for tab in tabs]))


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
