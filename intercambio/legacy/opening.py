"""Tells which old format a file is in."""

from collections.abc import Callable
from pathlib import Path

from django.utils.translation import gettext as _

from intercambio.legacy import abies, brs, isis
from intercambio.sheets import zipped
from intercambio.sheets.errors import InputError
from intercambio.standards.marc import iso2709, xml_records
from intercambio.standards.marc.records import Catalogue

_Opener = Callable[[Path, str], Catalogue]
_BY_CONTENT: list[tuple[Callable[[bytes], bool], _Opener]] = [
    (iso2709.is_one, iso2709.open_catalogue),
    (brs.is_one, brs.open_catalogue),
    (abies.is_one, abies.open_catalogue),
    (xml_records.is_marc, xml_records.open_marc),
]


def opener_of(path: Path) -> _Opener | None:
    with path.open("rb") as file:
        start = file.read(2**17)
    if isis.is_one(path):
        return isis.open_catalogue
    return next((opener for is_one, opener in _BY_CONTENT if is_one(start)), None)


def catalogues_among(paths: list[Path]) -> list[tuple[Path, _Opener]]:
    """An ISIS database counts once."""
    masters = {path.with_suffix("").as_posix().lower() for path in paths if path.suffix.lower() == ".mst"}
    own = (p for p in paths if p.suffix.lower() != ".xrf" or p.with_suffix("").as_posix().lower() not in masters)
    return [(path, opener) for path in own if (opener := opener_of(path))]


def open_one(paths: list[Path], scratch: Path, encoding: str = "") -> Catalogue:
    """The one catalogue in these files, which may be zipped."""
    try:
        files = [each for path in paths for each in (zipped.unpacked(path, scratch) if zipped.is_one(path) else [path])]
        found = catalogues_among(files)
        if len(found) > 1:
            raise InputError("varios-catalogos", _("Hay varios catálogos. Dé uno solo."))
        if not found:
            raise InputError("formato-desconocido", _("No es CDS/ISIS, ni MARC, ni BRS/Search, ni AbiesWeb."))
        return found[0][1](found[0][0], encoding)
    except OSError as error:
        raise InputError.unreadable(error) from error
