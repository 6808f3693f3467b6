"""XLSX, XLS and ODS."""

import json
import re
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from django.utils.translation import gettext as _

from intercambio.importing.readers import workbook_process
from intercambio.sheets.errors import InputError
from intercambio.sheets.sheet import Hour, IsHeading, Number, Rows, Sheet, clean, find_headings

MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_MAX_SECONDS = 300


def read(path: Path, scratch: Path, is_heading: IsHeading) -> list[Sheet]:
    folder = Path(tempfile.mkdtemp(dir=scratch))
    sheets = []
    for position, (name, is_visible) in enumerate(_convert(path, folder)):
        rows = partial(_rows, folder / f"{position}.jsonl")
        _score, number, headings = find_headings(rows(), is_heading)
        sheets.append(Sheet(headings, number, rows, name, is_hidden=not is_visible))
    return sheets


def _convert(path: Path, folder: Path) -> list[tuple[str, bool]]:
    command = [sys.executable, "-P", workbook_process.__file__, str(path.resolve()), str(folder)]
    try:
        finished = subprocess.run(command, capture_output=True, timeout=_MAX_SECONDS, check=False)
    except subprocess.TimeoutExpired:
        finished = subprocess.CompletedProcess(command, -1, b"", b"MemoryError")
    if finished.returncode == 0:
        return json.loads(finished.stdout)
    if finished.returncode == workbook_process.PASSWORD_STATUS:
        raise InputError("fichero-ilegible", _("El libro tiene contraseña. Guarde una copia sin ella."))
    if finished.returncode < 0 or re.search(b"MemoryError|limit exceeded", finished.stderr):
        detail = _(
            "El libro es demasiado grande, o tiene alguna celda muy lejos de los datos. Guárdelo como «CSV UTF-8»."
        )
        raise InputError("fichero-grande", detail)
    raise InputError(
        "formato-desconocido", _("No es un libro XLSX, XLS u ODS, o está dañado. Ábralo y guárdelo de nuevo.")
    )


def _rows(path: Path) -> Rows:
    with path.open(encoding="utf-8", newline="\n") as file:
        for number, line in enumerate(file, start=1):
            yield number, list(map(_unwrapped, json.loads(line)))


def _unwrapped(cell: str | list[str] | dict[str, str]) -> str:
    return clean(cell) if isinstance(cell, str) else Number(cell[0]) if isinstance(cell, list) else Hour(cell["time"])
