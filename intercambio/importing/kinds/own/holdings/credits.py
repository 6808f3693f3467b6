"""A row is what someone did in making a document."""

import re
from collections.abc import Iterable

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from archivo.models import Credito, Documento, Funcion
from carnaval.core.lists.labels import with_labels
from entidades.models import Entidad
from intercambio.importing.draft import Draft
from intercambio.importing.draft.edits import Edit, Outcome
from intercambio.importing.kinds import names, references
from intercambio.importing.kinds.again import as_before
from intercambio.importing.kinds.base import Amendment, Column, Kind, filled
from intercambio.importing.kinds.naming import Naming
from intercambio.importing.kinds.row import ExportedRow, Row
from intercambio.sheets import cells
from intercambio.sheets.errors import InputError

# In a document's own row.
COLUMN = "creditos"


def known_function(draft: Draft, name: str) -> Funcion | None:
    """By its name, a variant or its MARC code."""
    return references.term(draft, Funcion, name) or next(iter(draft.having(Funcion, "codigo", name)), None)


def function(draft: Draft, name: str) -> Funcion:
    """One that is new is added to the list."""
    return known_function(draft, name) or draft.create(Funcion, {"nombre": name})


def credits_of(draft: Draft, document: Documento) -> list[Credito]:
    return draft.having(Credito, "documento", document)


def credited(draft: Draft, document: Documento, name: str, column: str, row: Row | None = None) -> Entidad:
    """Among namesakes, the one whom the document credits already. Someone who is new is created."""
    return _cell(row, draft, document, column).only_one(name)


def _cell(row: Row | None, draft: Draft, document: Documento, column: str) -> names.Cell:
    return names.Cell(draft, row, column, {each.entidad_id for each in credits_of(draft, document)})


def give_credit(draft: Draft, document: Documento, entity: Entidad, role: Funcion) -> Credito:
    """Unless the document has it already."""
    values = {"documento": document, "entidad": entity, "funcion": role}
    return _stored(draft, document, entity, role) or draft.create(Credito, values)


def _stored(draft: Draft, document: Documento, entity: Entidad, role: Funcion) -> Credito | None:
    wanted = (entity.pk, role.pk)
    return next((each for each in credits_of(draft, document) if (each.entidad_id, each.funcion_id) == wanted), None)


def credit_items(cell: str) -> list[str]:
    """«Fotografía: Ana Gil; Imprenta: X». A name with no function has that of the one before it."""
    items, role = [], ""
    for item in cells.split(cell.replace("\n", ";")):
        given, colon, name = (part.strip() for part in item.partition(":"))
        role, name = (given, name) if colon else (role, given)
        if not (role and name):
            detail = _("«%s» debe ser una función y un nombre, como «Fotografía: Ana Gil».") % item[:60]
            raise InputError("invalid", detail)
        items.append(f"{references.term_name(role)}: {name}")
    return items


def as_item(credit: Credito, naming: Naming) -> str:
    return f"{credit.funcion.nombre}: {naming.entity(credit.entidad)}"


def add_credits(row: Row, draft: Draft, document: Documento) -> None:
    """Those that it has already stay: they may have come from a sheet of their own."""
    listed = set()
    for item in row.values.get(COLUMN, ()):
        with as_before(row, draft, COLUMN):
            listed.update(_give_item(row, draft, document, item))
    if row.earlier and COLUMN in row.earlier.cells and COLUMN in row.turn.changed:
        detail = _("«%s» sigue en los créditos. Si ya no debe constar, quítelo en la ficha del documento.")
        for credit in (each for each in credits_of(draft, document) if each.pk not in listed):
            text = f"{draft.get(Funcion, credit.funcion_id)}: {draft.get(Entidad, credit.entidad_id)}"
            row.warnings.append(InputError("cambio-no-aplicado", detail % text, column=COLUMN))


def replace_credits(row: Row, draft: Draft, document: Documento) -> None:
    listed = {pk for item in row.values.get(COLUMN, ()) for pk in _give_item(row, draft, document, item)}
    if not draft.is_pretending:
        gone = [each for each in credits_of(draft, document) if each.pk not in listed]
        row.turn.edits += [Edit(each, "entidad", each.entidad_id, None, Outcome.REPLACED) for each in gone]
        draft.delete(*gone)


def _give_item(row: Row, draft: Draft, document: Documento, item: str) -> list[int]:
    """The ids of its credits."""
    # A function of the list may have a colon of its own.
    cuts = [(item[: colon.start()], item[colon.end() :]) for colon in re.finditer(": ", item)]
    role, name = next((cut for cut in cuts[:0:-1] if known_function(draft, cut[0])), cuts[0])
    cell = _cell(row, draft, document, COLUMN)
    entities, given = cell.entities([name]), function(draft, role)
    for credit in filter(None, [_stored(draft, document, each, given) for each in cell.mistaken]):
        if heir := next((each for each in entities if not _stored(draft, document, each, given)), None):
            draft.follow(credit, {"entidad": heir})
        elif not draft.is_pretending:
            draft.delete(credit)
    with cell.mending():
        return [give_credit(draft, document, each, given).pk for each in entities]


class Creditos(Kind[Credito]):
    name, model = "creditos", Credito
    columns = [references.DOCUMENT_COLUMN, Column("entidad"), Column("funcion", references.term_name)]
    identifying = [("documento",), ("entidad",), ("funcion",)]
    signs = [{"documento", "entidad", "funcion"}]
    is_later = True

    def load(self, row: Row, draft: Draft) -> None:
        # The row is nothing but its key, so one that was loaded before has nothing to add.
        if self.known(row):
            return
        document = references.document(draft, row.values["documento"], "documento")
        entity = credited(draft, document, row.values["entidad"], "entidad", row)
        role = function(draft, row.values["funcion"])
        stored = _stored(draft, document, entity, role)
        row.describes(stored or give_credit(draft, document, entity, role), is_new=stored is None)

    def amend(self, name: str, row: Row, draft: Draft, record: Credito) -> Amendment:
        filled(row, name)
        if name == "documento":
            return record, {name: references.document(draft, row.values[name], name)}
        if name == "entidad":
            return record, {name: names.any_entity(draft, row.values[name], name, [record.entidad_id], row)}
        return record, {name: function(draft, row.values[name])}

    def for_export(self, records: QuerySet[Credito], naming: Naming) -> Iterable[Credito]:
        return super().for_export(with_labels(records), naming)

    def export(self, record: Credito, naming: Naming) -> ExportedRow:
        return {
            "documento": record.documento.codigo_referencia,
            "entidad": naming.entity(record.entidad),
            "funcion": record.funcion.nombre,
        }
