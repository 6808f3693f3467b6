"""XLSX, XLS and ODS."""

import json
import tempfile
from functools import partial
from pathlib import Path

from django.utils.translation import gettext as _

from carnaval.core import children
from carnaval.core.children import Ending, Outcome
from intercambio.importing.readers import workbook_process
from intercambio.importing.readers.grid import Grid, sheet_of, too_many_tabs
from intercambio.importing.readers.workbook_cells import Links, Yearless, with_dates_told, with_links
from intercambio.sheets.errors import InputError
from intercambio.sheets.sheet import NOTHING_ASKED, Asked, Hour, IsHeading, Number, Sheet, Shown, clean

MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_MAX_SECONDS = 300


def read(path: Path, scratch: Path, is_heading: IsHeading, asked: Asked = NOTHING_ASKED) -> list[Sheet]:
    folder = Path(tempfile.mkdtemp(dir=scratch))
    sheets = []
    for position, (name, is_visible, is_marked) in enumerate(_convert(path, folder)):
        tab = folder / f"{position}.jsonl"
        sheet = sheet_of(partial(_grid, tab), is_heading, asked)
        if is_marked:
            sheet = with_links(with_dates_told(sheet), partial(_links, tab))
        sheet.name, sheet.is_hidden = name, not is_visible
        sheets.append(sheet)
    return sheets


def _convert(path: Path, folder: Path) -> list[tuple[str, bool, bool]]:
    # By its file: importing its package would bring in Django.
    command = children.python(workbook_process.__file__, path.resolve(), folder)
    outcome = children.run(command, seconds=_MAX_SECONDS, memory=workbook_process.MAX_MEMORY)
    if outcome.ending != Ending.DONE:
        raise _fault(outcome)
    return json.loads(outcome.output)


def _fault(outcome: Outcome) -> InputError:
    if outcome.ending in (Ending.TOO_BIG, Ending.TOO_SLOW):
        return InputError("fichero-grande", _("El libro es demasiado grande. Divídalo, o guárdelo como «CSV UTF-8»."))
    if outcome.status == workbook_process.TOO_MANY_TABS_STATUS:
        return too_many_tabs()
    if outcome.status == workbook_process.PASSWORD_STATUS:
        return InputError("fichero-ilegible", _("El libro tiene contraseña. Guarde una copia sin ella."))
    if outcome.status == children.DAMAGED_STATUS:
        return InputError(
            "formato-desconocido", _("No es un libro XLSX, XLS u ODS, o está dañado. Ábralo y guárdelo de nuevo.")
        )
    detail = _("El programa que lee el libro no ha podido terminar (%s). Inténtelo de nuevo.")
    return InputError("fichero-ilegible", detail % outcome.cause)


def _grid(path: Path) -> Grid:
    with path.open(encoding="utf-8", newline="\n") as file:
        for first, height, cells, beyond, _addresses in map(json.loads, file):
            for number in range(first, first + height):
                yield number, list(map(_unwrapped, cells)), beyond


def _links(path: Path) -> Links:
    with path.open(encoding="utf-8", newline="\n") as file:
        for first, height, _cells, _beyond, addresses in map(json.loads, file):
            for number in range(first, first + height):
                yield number, {column: clean(address) for column, address in addresses}


def _unwrapped(cell: workbook_process.Cell) -> str:
    if isinstance(cell, str):
        return clean(cell)
    if isinstance(cell, list):
        return Number(cell[0])
    own = {key: _unwrapped(value) for key, value in cell.items()}
    if "time" in own:
        return Hour(own["time"])
    return Yearless.of(own["yearless"], own["exact"]) if "yearless" in own else Shown.of(own["shown"], own["exact"])
