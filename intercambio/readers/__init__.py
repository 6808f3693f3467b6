"""One module for each format. A reader turns a file into a `Sheet`, and knows nothing of the catalogue."""

from collections.abc import Callable
from pathlib import Path

from django.utils.translation import gettext as _

from intercambio.readers import delimited
from intercambio.readers.sheet import Sheet
from intercambio.report import InputError

MAX_FILE_BYTES = 200 * 2**20
_OTHER_FORMATS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"%PDF", b"\x1f\x8b")


def read(path: Path, is_heading: Callable[[str], bool]) -> Sheet:
    try:
        with path.open("rb") as file:
            content = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        cause = _("no existe") if isinstance(error, FileNotFoundError) else error.strerror
        raise InputError("fichero-ilegible", _("No se puede leer el fichero: %s.") % cause) from error
    if len(content) > MAX_FILE_BYTES:
        raise InputError("fichero-grande", _("El fichero pasa de %d MB. Divídalo.") % (MAX_FILE_BYTES // 2**20))
    if content.startswith(_OTHER_FORMATS):
        raise InputError("formato-desconocido", _("No es un fichero de texto. Guarde la hoja como «CSV UTF-8»."))
    return delimited.read(content, is_heading)
