"""A row is a file of a document."""

import re
from collections.abc import Container, Iterable, Iterator
from pathlib import PurePosixPath
from typing import cast

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from archivo.choices import ITEM_LEVELS
from archivo.models import Documento
from ingresos.terms import file_values
from intercambio.importing.draft import Draft
from intercambio.importing.draft.files import NamedFile, reference_to
from intercambio.importing.draft.records import FieldValues
from intercambio.importing.kinds import identifiers, references
from intercambio.importing.kinds.again import as_new, deleted_since
from intercambio.importing.kinds.base import (
    Amendment,
    Column,
    Kind,
    NotAppliedError,
    at_most_one,
    attributes,
    field_columns,
)
from intercambio.importing.kinds.naming import Naming
from intercambio.importing.kinds.own.holdings import accessions
from intercambio.importing.kinds.row import Cells, ExportedRow, Row, RowKey
from intercambio.sheets import cells
from intercambio.sheets.errors import InputError
from medios import actions
from medios.choices import FILE_RIGHTS
from medios.models import Fichero, Segmento
from medios.models.files import repeated_notice
from obras.models import PIECE_MODELS, Obra

_OWN = ("orden", "nombre", *FILE_RIGHTS.names)
# Not a hyphen: codes end in -2, -3…
_BEFORE_SUFFIX = re.compile(r"(?<=[^_ ])[_ ]")


def names_in(cell: str) -> list[str]:
    return cells.split(cell.replace("\n", ";"))


def listed_in(row: Row) -> list[str]:
    """In a cell that is as it was exported, a line break is part of a file's name."""
    cell = row.cells.get("ficheros", "")
    if "\n" in cell and row.was_exported("ficheros"):
        return cells.split(cell)
    return cast(list[str], row.values.get("ficheros", []))


class Ficheros(Kind[Fichero]):
    name, model = "ficheros", Fichero
    columns = [
        references.DOCUMENT_COLUMN,
        Column("fichero", cells.text, ("archivo", "ruta")),
        *field_columns(Fichero, *_OWN),
    ]
    identifying = [("fichero",)]
    signs = [{"fichero"}]
    # A file is known by its bytes.
    is_remembered = False

    def key(self, values: Cells) -> RowKey:
        # As bytes, so that two names which differ only in case or accents stay two.
        return {"documento": values.get("documento"), "fichero": str(values["fichero"]).encode(errors="surrogatepass")}

    def load(self, row: Row, draft: Draft) -> None:
        text = row.values["fichero"]
        if "documento" in row.values:
            document = references.document(draft, row.values["documento"], "documento")
        else:
            document = _named_in(draft, PurePosixPath(text.replace("\\", "/")))
        file, is_new = attach(row, draft, document, draft.files.find(text, "fichero"), row.pick(*_OWN))
        if file:
            row.describes(file, is_new=is_new)

    def amend(self, name: str, row: Row, draft: Draft, record: Fichero) -> Amendment:
        if name == "fichero":
            raise NotAppliedError(_("para otro fichero, añada una fila; su nombre se cambia en la columna «nombre»."))
        return super().amend(name, row, draft, record)

    def for_export(self, records: QuerySet[Fichero], naming: Naming) -> Iterable[Fichero]:
        return super().for_export(records.select_related("documento"), naming)

    def export(self, record: Fichero, naming: Naming) -> ExportedRow:
        named = {"documento": record.documento.codigo_referencia, "fichero": reference_to(record)}
        return {**named, **attributes(record, *_OWN)}


def attach(
    row: Row, draft: Draft, document: Documento, file: NamedFile, values: FieldValues, said: Container[str] = ()
) -> tuple[Fichero | None, bool]:
    """As `medios.actions.attach`. `said` are the document's fields that the row gives, which stay as it says."""
    alike = draft.having(Fichero, "sha256", file.measured["sha256"])
    if document.pk is None:
        return Fichero(), True
    granted = accessions.accessions_of(draft, document) if accessions.takes_terms(row) else []
    if stored := next((each for each in alike if each.documento_id == document.pk), None):
        if file.path and stored.nombre != values.get("nombre", file.name):
            detail = _("«%(name)s» es idéntico a «%(stored)s», que el documento ya tiene.")
            row.warnings.append(InputError("fichero-repetido", detail % {"name": file.name, "stored": stored}))
        return draft.update(stored, values), False
    if draft.past.is_in_bin(Fichero, ("documento_id", "sha256"), document.pk, file.measured["sha256"]):
        row.warnings.append(deleted_since(file.name))
        return None, False
    if file.path and alike and (other := draft.get(Documento, alike[0].documento_id)):
        notice = repeated_notice(other.codigo_referencia or other.titulo)
        row.warnings.append(InputError(notice.code, f"«{file.name}»: {notice.message}"))
    if draft.files.lacks_bytes(file):
        detail = _("«%s» se carga sin su contenido, que no viaja en una hoja. Adjunte el fichero, o copie el almacén.")
        row.warnings.append(InputError("fichero-ausente", detail % file.name))
    earlier = list(draft.having(Fichero, "documento", document))
    is_timed = bool(draft.having(Segmento, "documento", document))
    following = actions.values_after_attaching(document, _links_of(draft, document), earlier, file.measured, is_timed)
    if "esta_digitalizado" in said:
        del following["gestion"]
    if "tipo_documento" in said:
        following.pop("tipo_documento", None)
    if "duracion" in said:
        following.pop("duracion", None)
    values = file_values(granted, values)
    own = {"documento": document, "nombre": file.name, "orden": actions.next_place(earlier), **values, **file.measured}
    with as_new(draft):
        added = draft.create(Fichero, own)
    draft.follow(document, following)
    return added, True


def _links_of(draft: Draft, document: Documento) -> list[str]:
    works = filter(None, (draft.get(Obra, pk) for pk in draft.linked(document, "obras")))
    return [*(work.tipo_obra for work in works), *(name for name in PIECE_MODELS if draft.linked(document, f"{name}s"))]


def _named_in(draft: Draft, path: PurePosixPath) -> Documento:
    """The document whose code, or else other identifier, is the file's name, begins it, or names a folder of it."""
    whole = (*path.parent.parts, path.stem)
    exact = _with_codes(draft, whole)
    if document := at_most_one(exact, "fichero", str(path), "documento"):
        return document
    starts = [(*path.parent.parts, path.stem[: cut.start()]) for cut in _BEFORE_SUFFIX.finditer(path.stem)]
    partial = [*starts, *(folder.parts for folder in path.parents)]
    found = (each for parts in partial for each in _with_codes(draft, parts))
    # A fonds' code also begins those of all that it holds, so it proves nothing.
    items = list(dict.fromkeys(each for each in found if each.nivel_descripcion in ITEM_LEVELS))
    if document := at_most_one(items, "fichero", str(path), "documento"):
        return document
    # A page's number may be another document's identifier, so here the whole name counts no more than its folder.
    named, begun = (
        identifiers.cited(draft, (text for parts in names for text in _codes_ending(parts[-6:])))
        for names in ([whole], partial)
    )
    numbered = list(dict.fromkeys([*named, *(each for each in begun if each.nivel_descripcion in ITEM_LEVELS)]))
    if document := identifiers.the_one(draft, numbered, "fichero", str(path), "documento"):
        return document
    detail = _("Ni «%s» ni su carpeta se llaman como el código de un documento. En el nombre, «_» vale por «/».")
    raise InputError("does_not_exist", detail % str(path)[:200], column="fichero")


def _with_codes(draft: Draft, parts: tuple[str, ...]) -> list[Documento]:
    found = [draft.with_code(code) for code in _codes_ending(parts[-6:])]
    return list(dict.fromkeys(filter(None, found)))


def _codes_ending(parts: tuple[str, ...]) -> Iterator[str]:
    for start in range(len(parts)):
        code = "/".join(parts[start:])
        yield from {code, code.replace("_", "/")}
