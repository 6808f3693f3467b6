"""A row is a note on the state in which a document was found."""

from collections.abc import Iterable

from django.db.models import QuerySet

from archivo.models import NotaConservacion
from carnaval.core.text import fold
from intercambio.importing.draft import Draft
from intercambio.importing.kinds import references
from intercambio.importing.kinds.base import Amendment, Kind, attributes, field_columns, filled
from intercambio.importing.kinds.naming import Naming
from intercambio.importing.kinds.row import Cells, ExportedRow, Row, RowKey

_OWN = ("fecha", "estado", "nota")


class NotasConservacion(Kind[NotaConservacion]):
    name, model = "notas-conservacion", NotaConservacion
    columns = [references.DOCUMENT_COLUMN, *field_columns(NotaConservacion, *_OWN)]
    identifying = [("documento",), ("fecha",), ("estado", "nota")]
    signs = [{"documento", "fecha", "estado"}, {"documento", "fecha", "nota"}]
    is_later = True

    def key(self, values: Cells) -> RowKey:
        return {name: values.get(name) for name in ("documento", "fecha", "nota" if "nota" in values else "estado")}

    def load(self, row: Row, draft: Draft) -> None:
        if (stored := self.known(row)) is None:
            document = references.document(draft, row.values["documento"], "documento")
            notes = draft.having(NotaConservacion, "documento", document)
            if (stored := next((each for each in notes if _is_in(row, each)), None)) is None:
                self.save(row, draft, None, {"documento": document, **row.pick(*_OWN)})
                return
        self.save(row, draft, stored, row.pick("estado"))

    def amend(self, name: str, row: Row, draft: Draft, record: NotaConservacion) -> Amendment:
        if name != "documento":
            return super().amend(name, row, draft, record)
        filled(row, name)
        return record, {name: references.document(draft, row.values[name], name)}

    def for_export(self, records: QuerySet[NotaConservacion], naming: Naming) -> Iterable[NotaConservacion]:
        return super().for_export(records.select_related("documento"), naming)

    def export(self, record: NotaConservacion, naming: Naming) -> ExportedRow:
        return {"documento": record.documento.codigo_referencia, **attributes(record, *_OWN)}


def _is_in(row: Row, note: NotaConservacion) -> bool:
    is_alike = (note.fecha, fold(note.nota)) == (row.values["fecha"], fold(row.values.get("nota", "")))
    return is_alike and ("nota" in row.values or note.estado == row.values["estado"])
