"""The formats, and the writing of a scope in one. The command, the API and the admin all come here."""

import tempfile
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from typing import IO
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from django.http import FileResponse
from django.utils import translation
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from carnaval.core.db.sql import one_snapshot
from carnaval.core.rules import Refusal, Violation
from intercambio.sheets.errors import InputError
from intercambio.standards import dublin_core, finding_aid, ric
from intercambio.standards.atom import writer as atom
from intercambio.standards.eac import writer as eac
from intercambio.standards.ead import writer as ead
from intercambio.standards.marc import writer as marc
from intercambio.standards.writing.scope import Scope

ABRIDGED_HEADER = "Registros-Abreviados"

_XML = "application/xml"
_MAX_TOLD = 10


@dataclass(frozen=True)
class Format:
    label: StrOrPromise
    extension: str
    media_type: str
    writer: Callable[[IO[bytes], Scope], list[InputError] | None]
    takes_documents: bool = True
    takes_entities: bool = False

    def takes(self, scope: Scope) -> bool:
        return (scope.documents is None or self.takes_documents) and (scope.entities is None or self.takes_entities)

    def write(self, file: IO[bytes], scope: Scope) -> list[InputError]:
        """Gives a warning for each record that the format cannot hold whole."""
        # Descriptions are in Spanish, whoever asks for them.
        with one_snapshot(), translation.override("es"):
            return self.writer(file, scope) or []

    def size_of(self, scope: Scope, up_to: int) -> int:
        has_entities = self.takes_entities and scope.documents is None
        has_documents = self.takes_documents and scope.entities is None
        rows = [scope.all_entities()] * has_entities + [scope.all_documents()] * has_documents
        return sum(each[:up_to].count() for each in rows)


def _text(pieces: Callable[[Scope], Iterable[str]]) -> Callable[[IO[bytes], Scope], None]:
    return lambda file, scope: file.writelines(piece.encode() for piece in pieces(scope))


def _zipped_eac(file: IO[bytes], scope: Scope) -> None:
    with ZipFile(file, "w") as archive:
        for name, text in eac.files(scope):
            archive.writestr(ZipInfo(name), text, ZIP_DEFLATED)


FORMATS = {
    "ead": Format("EAD 2002", "xml", _XML, _text(lambda scope: ead.Ead2002(scope).write())),
    "ead3": Format("EAD3", "xml", _XML, _text(lambda scope: ead.Ead3(scope).write())),
    "eac": Format("EAC-CPF", "zip", "application/zip", _zipped_eac, takes_documents=False, takes_entities=True),
    "dc": Format("Dublin Core", "xml", _XML, _text(dublin_core.write)),
    "ric": Format("RiC-O (JSON-LD)", "jsonld", "application/ld+json", _text(ric.write_json), takes_entities=True),
    "ric-ttl": Format("RiC-O (Turtle)", "ttl", "text/turtle", _text(ric.write_turtle), takes_entities=True),
    "atom-csv": Format(_("CSV de AtoM"), "csv", "text/csv", _text(atom.write), takes_entities=True),
    "marc": Format("MARC 21", "mrc", "application/marc", partial(marc.write, "marc")),
    "marcxml": Format("MARCXML", "xml", _XML, partial(marc.write, "marcxml")),
    "pdf": Format("PDF", "pdf", "application/pdf", finding_aid.write),
}
_ONE_EAC = Format("EAC-CPF", "xml", _XML, _text(lambda scope: (text for _name, text in eac.files(scope))))


def format_for(name: str, scope: Scope) -> Format:
    if not FORMATS[name].takes(scope):
        detail = _("%s describe entidades, y no documentos.") if name == "eac" else _("%s solo describe documentos.")
        raise InputError("invalid", detail % FORMATS[name].label)
    is_one = name == "eac" and scope.entities is not None and scope.all_entities()[:2].count() == 1
    return _ONE_EAC if is_one else FORMATS[name]


def download(name: str, scope: Scope, stem: str, warn: Callable[[str], object] = lambda detail: None) -> FileResponse:
    """Whole on disk before any of it is sent: a failure is never half a file, and a slow reader holds no snapshot."""
    chosen = format_for(name, scope)
    file = tempfile.TemporaryFile()  # noqa: SIM115 - the response closes it.
    try:
        warnings = chosen.write(file, scope)
    except InputError as error:
        file.close()
        raise Refusal([Violation(error.code, error.detail)]) from None
    file.seek(0)
    for warning in warnings[:_MAX_TOLD]:
        warn(warning.detail)
    if untold := len(warnings[_MAX_TOLD:]):
        warn(_("Y %d avisos más como este.") % untold)
    is_text = chosen.media_type.startswith("text/")
    return FileResponse(
        file,
        as_attachment=True,
        filename=f"{stem}-{name}.{chosen.extension}",
        content_type=chosen.media_type + "; charset=utf-8" * is_text,
        headers={ABRIDGED_HEADER: str(len(warnings))} if warnings else None,
    )
