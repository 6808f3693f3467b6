"""Reads EAD and EAC-CPF: alone, inside an envelope such as OAI-PMH's, or many in a ZIP file."""

import re
from pathlib import Path
from xml.etree.ElementTree import Element

from django.utils.translation import gettext as _

from intercambio.sheets.errors import InputError
from intercambio.sheets.sheet import Sheet
from intercambio.standards.crosswalk import OWN, WHOLE_ARCHIVE
from intercambio.standards.eac import reader as eac
from intercambio.standards.ead import reader as ead
from intercambio.standards.reading import markup
from intercambio.standards.reading.descriptions import Authorities, Hierarchy

_ROOT = re.compile(rb"\A[^<\w]*<.*?(?<=[<:])(ead|eac|eac-cpf)[\s>]", re.DOTALL | re.IGNORECASE)


def is_one(path: Path) -> bool:
    with path.open("rb") as file:
        return bool(_ROOT.match(file.read(2**16).replace(b"\0", b"")))


def read(paths: list[Path], scratch: Path, name: str) -> list[Sheet]:
    reading = _Reading(scratch, name)
    for path in paths:
        try:
            reading.add(path)
        except InputError as error:
            raise InputError(error.code, f"{path.name}: " * (len(paths) > 1) + error.detail) from None
    return reading.sheets()


class _Reading:
    def __init__(self, scratch: Path, name: str) -> None:
        self._hierarchy, self._authorities = Hierarchy(scratch, name), Authorities(scratch)
        self._warnings: list[InputError] = []
        self._count = 0
        # The number of each open unit. One that only wraps the whole archive has 0.
        self._open: list[int] = []

    def add(self, path: Path) -> None:
        encoding, warnings = markup.encoding_of(path)
        self._warnings += warnings
        try:
            with path.open(encoding=encoding) as file:
                *_earlier, skipped = markup.parsing(file, self._start, self._end)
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
