"""Reads EAD and EAC-CPF: alone, inside an envelope such as OAI-PMH's, or many in a ZIP file."""

import codecs
import re
import shutil
import zlib
from contextlib import suppress
from pathlib import Path
from xml.etree.ElementTree import Element
from zipfile import BadZipFile, ZipFile

from django.utils.translation import gettext as _

from intercambio.crosswalk import OWN, WHOLE_ARCHIVE
from intercambio.readers import decoding, eac, ead, markup
from intercambio.readers.descriptions import Authorities, Hierarchy
from intercambio.report import InputError
from intercambio.sheet import Sheet

_ROOT = re.compile(rb"\A[^<\w]*<.*?(?<=[<:])(ead|eac|eac-cpf)[\s>]", re.DOTALL | re.IGNORECASE)
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")
_MAX_UNZIPPED = 1024 * 2**20


def is_one(path: Path) -> bool:
    with path.open("rb") as file:
        return bool(_ROOT.match(file.read(2**16).replace(b"\0", b"")))


def is_zip_of_them(path: Path) -> bool:
    """A workbook is a ZIP of XML files too, but never of those alone."""
    with suppress(BadZipFile, NotImplementedError, ValueError), ZipFile(path) as archive:
        names = _members(archive)
        return bool(names) and all(name.lower().endswith(".xml") and name[0] != "[" for name in names)
    return False


def _members(archive: ZipFile) -> list[str]:
    return [name for name in archive.namelist() if not re.search(r"/$|(^|/)(\.|__MACOSX/)", name)]


def read(path: Path, scratch: Path) -> list[Sheet]:
    reading = _Reading(scratch, path.stem)
    reading.add(path)
    return reading.sheets()


def read_zip(path: Path, scratch: Path) -> list[Sheet]:
    reading, name = _Reading(scratch, path.stem), ""
    try:
        with ZipFile(path) as archive:
            if sum(member.file_size for member in archive.infolist()) > _MAX_UNZIPPED:
                raise InputError("fichero-grande", _("El ZIP contiene más de %d MB.") % (_MAX_UNZIPPED // 2**20))
            for name in _members(archive):
                with archive.open(name) as source, (scratch / "member.xml").open("wb") as copy:
                    shutil.copyfileobj(source, copy)
                reading.add(scratch / "member.xml")
    except (BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise InputError("fichero-ilegible", _("El ZIP está dañado o cifrado: %s") % name) from error
    except InputError as error:
        raise InputError(error.code, f"{name}: {error.detail}" if name else error.detail) from None
    return reading.sheets()


class _Reading:
    def __init__(self, scratch: Path, name: str) -> None:
        self._hierarchy, self._authorities = Hierarchy(scratch, name), Authorities(scratch)
        self._warnings: list[InputError] = []
        self._count = 0
        # The number of each open unit. One that only wraps the whole archive has 0.
        self._open: list[int] = []

    def add(self, path: Path) -> None:
        encoding, warnings = _encoding(path)
        self._warnings += warnings
        try:
            with path.open(encoding=encoding) as file:
                skipped = markup.parse(file, self._start, self._end)
        except UnicodeError as error:
            detail = _("El fichero tiene caracteres que no son de %s. Guárdelo como UTF-8.") % encoding
            raise InputError("codificacion", detail) from error
        if skipped:
            detail = _("No se leen las entidades definidas fuera del fichero. Quedan como texto: %s.")
            self._warnings.append(InputError("entidad-externa", detail % ", ".join(sorted(skipped)[:10])))

    def sheets(self) -> list[Sheet]:
        sheets = [*self._authorities.sheets(), *self._hierarchy.sheets()]
        if not sheets:
            raise InputError("formato-desconocido", _("No contiene ninguna descripción de EAD ni de EAC-CPF."))
        sheets[0].warnings += self._warnings
        return sheets

    def _start(self, path: list[Element]) -> None:
        if finding_aid := _finding_aid_of_unit(path):
            is_wrapper = finding_aid[0].get("altrender") == OWN and path[-1].get("otherlevel") == WHOLE_ARCHIVE
            self._count += not is_wrapper
            self._open.append(0 if is_wrapper else self._count)

    def _end(self, path: list[Element]) -> bool:
        element = path[-1]
        if element.tag in eac.ROOTS:
            self._add_authority(element)
            return True
        if not (finding_aid := _finding_aid_of_unit(path)):
            return element.tag == "ead"
        if number := self._open.pop():
            is_own = finding_aid[0].get("altrender") == OWN
            record = ead.describe(element, is_own=is_own)
            parent = self._open[-1] if self._open else 0
            if not parent and not is_own:
                ead.add_header(finding_aid[0], record)
            # The marks that no unit above it has taken already.
            above = max(
                (at for at, each in enumerate(path[:-1]) if parent and ead.UNIT.fullmatch(each.tag)), default=-1
            )
            if any(map(markup.is_internal, path[above + 1 :])):
                record["publicado"] = "no"
            self._hierarchy.add(record, number, parent)
        return True

    def _add_authority(self, root: Element) -> None:
        if markup.is_internal(root) or any(map(markup.is_internal, root.iter("identity"))):
            detail = _("Una ficha marcada como interna no se carga: aquí las entidades son públicas.")
            self._warnings.append(InputError("ficha-interna", detail))
        else:
            self._authorities.add(eac.describe(root))


def _finding_aid_of_unit(path: list[Element]) -> list[Element]:
    return [each for each in path if each.tag == "ead"] if ead.UNIT.fullmatch(path[-1].tag) else []


def _encoding(path: Path) -> tuple[str, list[InputError]]:
    """Editors save a file in another encoding, and leave its declaration as it was."""
    with path.open("rb") as file:
        declared = _DECLARED.match(file.read(200))
    with suppress(LookupError, UnicodeError):
        name = codecs.lookup(declared[1].decode()).name if declared else "utf"
        if not name.startswith(("utf", "ascii")) and b"<a".decode(name) == "<a" and not _is_utf8(path):
            return "cp1252" if name == "iso8859-1" else name, []
    return decoding.encoding_of(path)


def _is_utf8(path: Path) -> bool:
    with suppress(UnicodeError), path.open(encoding="utf-8") as file:
        while file.read(2**20):
            pass
        return True
    return False
