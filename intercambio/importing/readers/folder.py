"""A folder, as a sheet with a row for each file in it or below it."""

import os
import re
from pathlib import Path

from django.utils.translation import gettext as _

from intercambio.sheets.errors import InputError
from intercambio.sheets.sheet import Sheet

MAX_FILES = 200_000
_OF_THE_SYSTEM = re.compile(r"\..*|~\$.*|__MACOSX|Thumbs\.db|desktop\.ini", re.IGNORECASE)


def read(folder: Path) -> Sheet:
    names: list[str] = []
    for parent, folders, files in os.walk(folder, onerror=_fail):
        folders[:] = [name for name in folders if not _OF_THE_SYSTEM.fullmatch(name)]
        # A link to a folder is not followed. As a row, it is reported.
        files += [name for name in folders if Path(parent, name).is_symlink()]
        paths = (Path(parent, name).relative_to(folder) for name in files if not _OF_THE_SYSTEM.fullmatch(name))
        names += [path.as_posix() for path in paths]
        if len(names) > MAX_FILES:
            raise InputError("fichero-grande", _("La carpeta tiene más de %d ficheros. Divídala.") % MAX_FILES)
    if not names:
        raise InputError("sin-cabecera", _("La carpeta no tiene ficheros."))
    for name in names:
        if re.search("[\ud800-\udfff]", name):
            detail = _("El nombre de «%s» no está en UTF-8. Cámbielo.")
            raise InputError("codificacion", detail % name.encode(errors="replace").decode())
    names.sort(key=_naturally)
    return Sheet(["fichero"], 0, lambda: ((number, [name]) for number, name in enumerate(names, start=1)))


def _fail(error: OSError) -> None:
    raise error


def _naturally(name: str) -> list[str]:
    """Page 2 comes before page 10."""
    return [re.sub("[0-9]+", lambda digits: digits[0].zfill(12), name.casefold()), name]
