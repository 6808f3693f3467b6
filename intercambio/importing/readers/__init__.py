"""A reader turns a file into `Sheet`s, and knows nothing of the catalogue."""

import tempfile
from functools import partial
from pathlib import Path

from django.utils.translation import gettext as _

from intercambio.importing.readers import delimited, folder, json_records, other_markup, workbook
from intercambio.sheets import decoding
from intercambio.sheets.errors import InputError
from intercambio.sheets.limits import MAX_FILE_BYTES
from intercambio.sheets.sheet import NOTHING_ASKED, Asked, IsHeading, Sheet
from intercambio.standards import archival_xml
from intercambio.standards.skos import reader as skos

_OTHER_FORMATS = (b"%PDF", b"\x1f\x8b", b"\x89PNG", b"\xff\xd8\xff", b"{\\rtf")


def read(path: Path, scratch: Path, is_heading: IsHeading, asked: Asked = NOTHING_ASKED) -> list[Sheet]:
    """The file's sheets that hold anything. They can be read for as long as `scratch` exists."""
    try:
        if path.is_dir():
            return [folder.read(path)]
        sheets = [sheet for sheet in _read(_rereadable(path, scratch), scratch, is_heading, asked) if sheet.headings]
    except OSError as error:
        raise InputError.unreadable(error) from error
    if not sheets:
        raise InputError("sin-cabecera", _("El fichero está vacío."))
    return sheets


def _rereadable(path: Path, scratch: Path) -> Path:
    """A pipe can only be read once."""
    if not path.is_file():
        with path.open("rb") as source, tempfile.NamedTemporaryFile(dir=scratch, delete=False) as copy:
            while copy.tell() <= MAX_FILE_BYTES and (block := source.read(2**20)):
                copy.write(block)
        path = Path(copy.name)
    if path.stat().st_size > MAX_FILE_BYTES:
        raise InputError("fichero-grande", _("El fichero pasa de %d MB. Divídalo.") % (MAX_FILE_BYTES // 2**20))
    return path


def _read(path: Path, scratch: Path, is_heading: IsHeading, asked: Asked) -> list[Sheet]:
    with path.open("rb") as file:
        start = file.read(8)
    if archival_xml.is_one(path):
        return archival_xml.read([path], scratch, path.stem)
    if start.startswith(workbook.MARKS):
        return workbook.read(path, scratch, is_heading, asked)
    unknown = InputError(
        "formato-desconocido",
        _("No es una hoja de cálculo, ni otro formato conocido. Guárdela como XLSX o CSV."),
    )
    if start.startswith(_OTHER_FORMATS):
        raise unknown
    encoding, warnings = decoding.encoding_of(path)
    lines = partial(decoding.lines_of, path, encoding)
    if syntax := skos.syntax_of(lines):
        sheets = skos.read(lines, syntax)
        sheets[0].warnings += warnings
        return sheets
    other_markup.refuse(lines)
    is_json = json_records.is_one(lines)
    sheets = json_records.read(lines, is_heading, asked) if is_json else [delimited.read(lines, is_heading, asked)]
    if not (is_json or sheets[0].headings):
        next(sheets[0].all_rows(), None)  # Raises if its very first row is malformed.
    sheets[0].warnings += warnings
    return sheets
