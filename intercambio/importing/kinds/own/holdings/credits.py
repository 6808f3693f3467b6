"""A row is what someone did in making a document."""

from collections.abc import Iterable

from django.db.models import QuerySet

from archivo.models import Credito, Documento, Funcion
from carnaval.core.lists.labels import with_labels
from entidades.models import Entidad
from intercambio.importing.draft import Draft
from intercambio.importing.kinds import names, references
from intercambio.importing.kinds.base import Amendment, Column, Kind, filled
from intercambio.importing.kinds.naming import Naming
from intercambio.importing.kinds.row import ExportedRow, Row


def known_function(draft: Draft, name: str) -> Funcion | None:
    """By its name, a variant or its MARC code."""
    return references.term(draft, Funcion, name) or next(iter(draft.having(Funcion, "codigo", name)), None)


def function(draft: Draft, name: str) -> Funcion:
    """One that is new is added to the list."""
    return known_function(draft, name) or draft.create(Funcion, {"nombre": name})


def credits_of(draft: Draft, document: Documento) -> list[Credito]:
    return draft.having(Credito, "documento", document)


def credited(draft: Draft, document: Documento, name: str, column: str) -> Entidad:
    """Among namesakes, the one whom the document credits already. Someone who is new is created."""
    return names.any_entity(draft, name, column, {each.entidad_id for each in credits_of(draft, document)})


def give_credit(draft: Draft, document: Documento, entity: Entidad, role: Funcion) -> Credito:
    """Unless the document has it already."""
    values = {"documento": document, "entidad": entity, "funcion": role}
    return _stored(draft, document, entity, role) or draft.create(Credito, values)


def _stored(draft: Draft, document: Documento, entity: Entidad, role: Funcion) -> Credito | None:
    wanted = (entity.pk, role.pk)
    return next((each for each in credits_of(draft, document) if (each.entidad_id, each.funcion_id) == wanted), None)


class Creditos(Kind[Credito]):
    name, model = "creditos", Credito
    columns = [references.DOCUMENT_COLUMN, Column("entidad"), Column("funcion", references.term_name)]
    identifying = [("documento",), ("entidad",), ("funcion",)]
    signs = [{"documento", "entidad", "funcion"}]

    def load(self, row: Row, draft: Draft) -> None:
        # The row is nothing but its key, so one that was loaded before has nothing to add.
        if self.known(row):
            return
        document = references.document(draft, row.values["documento"], "documento")
        entity = credited(draft, document, row.values["entidad"], "entidad")
        role = function(draft, row.values["funcion"])
        stored = _stored(draft, document, entity, role)
        row.describes(stored or give_credit(draft, document, entity, role), is_new=stored is None)

    def amend(self, name: str, row: Row, draft: Draft, record: Credito) -> Amendment:
        filled(row, name)
        if name == "documento":
            return record, {name: references.document(draft, row.values[name], name)}
        if name == "entidad":
            return record, {name: names.any_entity(draft, row.values[name], name, [record.entidad_id])}
        return record, {name: function(draft, row.values[name])}

    def for_export(self, records: QuerySet[Credito], naming: Naming) -> Iterable[Credito]:
        return super().for_export(with_labels(records), naming)

    def export(self, record: Credito, naming: Naming) -> ExportedRow:
        return {
            "documento": record.documento.codigo_referencia,
            "entidad": naming.entity(record.entidad),
            "funcion": record.funcion.nombre,
        }
