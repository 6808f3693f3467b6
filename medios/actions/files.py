"""Attaching a file to a document."""

import unicodedata
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from django.utils.translation import gettext as _

from archivo.choices import TYPE_OF_LEVEL, TipoDocumento, TipoSoporte
from archivo.models import Documento
from carnaval.core.actions import locked, save_record
from carnaval.core.rules import Refusal, Violation, change
from ingresos.terms import file_values
from medios.choices import RECORDINGS
from medios.inspecting import Measured, measure
from medios.models import Fichero
from medios.store import cause_of, store
from obras.actions import update_document
from obras.links import Links
from obras.models import Described, Obra
from obras.rules.links import LINKS_BY_TYPE


def attach(document: Documento, path: Path, name: str, values: Mapping[str, object] | None = None) -> Fichero:
    """The bytes are stored first: a file that no record names harms nothing, and the reverse would."""
    name = tidy_name(name)
    with naming(name):
        measured = measure(path)
        was_lacking = keep(path, measured["sha256"])
        with change():
            earlier = list(locked(document).ficheros.all())
            same = next((each for each in earlier if each.sha256 == measured["sha256"]), None)
            # Other values would be an edit, which takes another permission.
            if was_lacking and same and all(getattr(same, key) == value for key, value in (values or {}).items()):
                same.is_just_mended = True
                return same
            given = file_values(document.ingresos.all(), values or {})
            own = {"documento": document, "nombre": name, "orden": next_place(earlier), **given, **measured}
            file = save_record(Fichero(), own)
            links, is_timed = kinds_of(Links.of(document).recorded), document.segmentos.exists()
            update_document(document, values_after_attaching(document, links, earlier, measured, is_timed))
    return file


def keep(path: Path, sha256: str) -> bool:
    try:
        return store().keep_original(path, sha256)
    except OSError as error:
        raise Refusal([Violation("almacen", _("No se ha podido guardar el fichero: %s.") % cause_of(error))]) from error


def tidy_name(name: str) -> str:
    printable = "".join(letter for letter in unicodedata.normalize("NFC", name) if letter.isprintable())
    return printable.strip()[-255:] or "fichero"


def next_place(earlier: Sequence[Fichero]) -> int:
    return max((each.orden or 0 for each in earlier), default=0) + 1


def values_after_attaching(
    document: Documento, links: Collection[str], earlier: Sequence[Fichero], measured: Measured, is_timed: bool
) -> dict[str, object]:
    """What follows for the document. One that `is_timed` has segments, perhaps of a longer copy: its duration stays."""
    values: dict[str, object] = {"gestion": {"esta_digitalizado": True}}
    if not document.is_real:
        values["tipo_soporte"] = medium_with_files(document.tipo_documento)
    if document.tipo_documento == TipoDocumento.OBJETO:
        # Its files only show it.
        return values
    if not document.is_real and document.tipo_documento not in (*RECORDINGS, *TYPE_OF_LEVEL.values()):
        values.update(as_recording(measured["tipo_mime"], links))
    # Files of one type are parts, such as a tape's two sides. One of another type is a copy.
    parts = sum(each.duracion or 0 for each in earlier if each.tipo_mime == measured["tipo_mime"])
    if measured["duracion"] and (document.duracion or 0) == parts and not is_timed:
        values["duracion"] = parts + measured["duracion"]
    return values


def medium_with_files(document_type: str) -> str:
    """That of a document which was not available until it had a file."""
    return TipoSoporte.OBJETO if document_type == TipoDocumento.OBJETO else TipoSoporte.ELECTRONICO


def kinds_of(recorded: Iterable[Described]) -> list[str]:
    return [each.tipo_obra if isinstance(each, Obra) else str(each._meta.model_name) for each in recorded]


def as_recording(mime_type: str, links: Collection[str]) -> dict[str, str]:
    """The type of document that such a file makes, if it is a recording and the `kinds_of` its links allow it."""
    medium = mime_type.partition("/")[0]
    is_allowed = medium in RECORDINGS and (not links or set(links) in map(set, LINKS_BY_TYPE[medium]))
    return {"tipo_documento": medium} if is_allowed else {}


@contextmanager
def naming(name: str) -> Iterator[None]:
    """Among several files, a refusal must say which."""
    try:
        yield
    except Refusal as refusal:
        raise Refusal([replace(each, message=f"«{name}»: {each.message}") for each in refusal.violations]) from None
