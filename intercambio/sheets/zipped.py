"""A ZIP file that is no workbook, but holds the files to read."""

import re
import shutil
import tempfile
import zlib
from contextlib import suppress
from pathlib import Path, PurePosixPath
from zipfile import BadZipFile, ZipFile

from django.utils.translation import gettext as _

from carnaval.core.files import portable_name
from intercambio.sheets.errors import InputError

_MAX_BYTES = 1024 * 2**20
_OF_WORKBOOKS = {"[Content_Types].xml", "mimetype"}
_UNREADABLE = (BadZipFile, zlib.error, EOFError, RuntimeError, ValueError)


def is_one(path: Path) -> bool:
    with path.open("rb") as file, suppress(*_UNREADABLE):
        return file.read(2) == b"PK" and _OF_WORKBOOKS.isdisjoint(ZipFile(file).namelist())
    return False


def unpacked(path: Path, scratch: Path) -> list[Path]:
    """Files that were in one folder stay together, but no path in the ZIP decides where they go."""
    folders: dict[PurePosixPath, Path] = {}
    files = []
    try:
        with ZipFile(path) as archive:
            if sum(member.file_size for member in archive.infolist()) > _MAX_BYTES:
                raise InputError("fichero-grande", _("El ZIP contiene más de %d MB.") % (_MAX_BYTES // 2**20))
            for name in (name for name in archive.namelist() if not re.search(r"/$|(^|/)(\.[^/]*$|__MACOSX/)", name)):
                member = PurePosixPath(re.sub(r"[\\:]", "/", name))
                if member.parent not in folders:
                    folders[member.parent] = Path(tempfile.mkdtemp(dir=scratch))
                files.append(folders[member.parent] / (_short(member.name)))
                if files[-1].exists():
                    raise InputError("fichero-ilegible", _("El ZIP tiene dos ficheros llamados «%s».") % files[-1].name)
                with archive.open(name) as source, files[-1].open("wb") as copy:
                    shutil.copyfileobj(source, copy)
    except _UNREADABLE as error:
        raise InputError("fichero-ilegible", _("El ZIP está dañado o cifrado.")) from error
    return files


def _short(name: str) -> str:
    """Within what a disk takes. Files that share a stem still do."""
    if len(name) > 60:
        stem, suffix = PurePosixPath(name).stem, PurePosixPath(name).suffix
        name = f"{stem[:40]}~{zlib.crc32(stem.encode()):08x}{suffix[:10]}"
    return portable_name(name) or "_"
