"""The files that a sheet names. They are measured as its rows are loaded, and stored only if the rows are."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

from django.utils.translation import gettext as _

from carnaval.core.expressions import AnyOf
from carnaval.core.rules import Refusal
from intercambio.sheets.errors import InputError
from medios import actions
from medios.inspecting import Measured, measure
from medios.models import Fichero
from medios.store import cause_of, original, store

_REFERENCE = re.compile(
    r"(.*) \[sha256 ([0-9a-f]{64}) ([0-9]{1,15}) ([a-z]{1,20}/[-+.a-zA-Z0-9]{1,99})(?: ([0-9]{1,6}\.[0-9]{3}))?\]",
    re.DOTALL,
)


def reference_to(file: Fichero) -> str:
    """How an export names bytes that it does not carry."""
    length = f" {file.duracion:.3f}" if file.duracion else ""
    return f"{' '.join(file.nombre.splitlines())} [sha256 {file.sha256} {file.tamanio} {file.tipo_mime}{length}]"


@dataclass(frozen=True)
class NamedFile:
    name: str
    measured: Measured
    # None for a reference, whose bytes are already in the store, or travel apart.
    path: Path | None = None


class NamedFiles:
    def __init__(self) -> None:
        # The sheet's. One that was uploaded has none: its paths would be the server's.
        self.folder: Path | None = None
        self._found: dict[tuple[Path | None, str], NamedFile | InputError] = {}
        self._lacking: dict[str, bool] = {}

    def find(self, text: str, column: str) -> NamedFile:
        if found := _REFERENCE.fullmatch(text):
            length = Decimal(found[5]) if found[5] else None
            measured = Measured(sha256=found[2], tamanio=int(found[3]), tipo_mime=found[4], duracion=length)
            return NamedFile(actions.tidy_name(found[1]), measured)
        if (self.folder, text) not in self._found:
            try:
                self._found[self.folder, text] = self._read(text)
            except InputError as error:
                self._found[self.folder, text] = error
        file = self._found[self.folder, text]
        if isinstance(file, InputError):
            raise InputError(file.code, f"«{text[:200]}»: {file.detail}", column=column)
        return file

    def lacks_bytes(self, file: NamedFile) -> bool:
        """Whether it is a reference to what the store does not have. One that does not answer is for `verify`."""
        if file.path is None and (sha256 := file.measured["sha256"]) not in self._lacking:
            self._lacking[sha256] = False
            try:
                store().size(original(sha256))
            except OSError as error:
                self._lacking[sha256] = isinstance(error, FileNotFoundError)
        return file.path is None and self._lacking[file.measured["sha256"]]

    def store(self) -> None:
        paths = {each.measured["sha256"]: each for each in self._found.values() if isinstance(each, NamedFile)}
        for sha256 in set(Fichero.objects.filter(AnyOf("sha256", paths)).values_list("sha256", flat=True)):
            with actions.naming(paths[sha256].name):
                actions.keep(paths[sha256].path, sha256)  # type: ignore[arg-type]

    def _read(self, text: str) -> NamedFile:
        if self.folder is None:
            detail = _("Una hoja subida no lleva sus ficheros. Cárguela con la orden import_data, junto a ellos.")
            raise InputError("fichero-ilegible", detail)
        try:
            path = _as_on_disk(self.folder, text)
            if not path.resolve().is_relative_to(self.folder.resolve()):
                raise InputError("fichero-fuera", _("Debe estar en la carpeta de la hoja, o en una de las suyas."))
            if not path.is_file():
                raise InputError("fichero-ilegible", _("No hay ningún fichero con ese nombre junto a la hoja."))
            return NamedFile(actions.tidy_name(path.name), measure(path), path)
        except (OSError, RuntimeError) as error:
            cause = cause_of(error) if isinstance(error, OSError) else error
            raise InputError("fichero-ilegible", _("No se puede leer el fichero: %s.") % cause) from None
        except Refusal as refusal:
            raise InputError(refusal.violations[0].code, refusal.violations[0].text()) from None


def _as_on_disk(folder: Path, text: str) -> Path:
    """A sheet made on Windows or macOS may differ from the disk in its slashes, its case and how it writes accents."""
    if (folder / text).exists():
        return folder / text
    path = folder
    for part in text.replace("\\", "/").split("/"):
        alike = [] if (path / part).exists() or not path.is_dir() else list(_spelt_like(path, part))
        path = alike[0] if len(alike) == 1 else path / part
    return path


def _spelt_like(folder: Path, name: str) -> Iterator[Path]:
    def key(text: str) -> str:
        return " ".join(unicodedata.normalize("NFC", text).casefold().split())

    wanted = key(name)
    return (each for each in folder.iterdir() if key(each.name) == wanted)
