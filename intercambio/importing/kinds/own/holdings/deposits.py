"""A row is a legal deposit."""

from collections.abc import Iterable

from django.db.models import QuerySet

from archivo.models import DepositoLegal
from archivo.rules import DEPOSITO_LEGAL_UNICO
from carnaval.core.text import words
from intercambio.importing.draft import Draft
from intercambio.importing.kinds import references
from intercambio.importing.kinds.base import (
    Amendment,
    Kind,
    attributes,
    field_columns,
    filled,
)
from intercambio.importing.kinds.naming import Naming
from intercambio.importing.kinds.row import Cells, ExportedRow, Row, RowKey
from intercambio.importing.report import RecordError

_DEPOSIT = ("deposito_legal", "edicion", "anio", "generador", "orden")


class DepositosLegales(Kind[DepositoLegal]):
    name, model = "depositos-legales", DepositoLegal
    columns = [
        references.DOCUMENT_COLUMN,
        *field_columns(DepositoLegal, *_DEPOSIT),
    ]
    identifying = [("deposito_legal",)]
    signs = [{"deposito_legal"}]

    def key(self, values: Cells) -> RowKey:
        return {"deposito_legal": words(str(values["deposito_legal"]))}

    def load(self, row: Row, draft: Draft) -> None:
        values = row.pick(*_DEPOSIT)
        stored = self.known(row) or next(
            iter(draft.having(DepositoLegal, "deposito_legal", values["deposito_legal"])), None
        )
        if "documento" in row.values:
            document = values["documento"] = references.document(draft, row.values["documento"], "documento")
            siblings = draft.having(DepositoLegal, "documento", document)
            if stored and stored.documento_id != document.pk:
                raise RecordError(DEPOSITO_LEGAL_UNICO.clauses[0].violation())
            if stored is None:
                values.setdefault("orden", max((each.orden for each in siblings), default=0) + 1)
        if stored:
            del values["deposito_legal"]
        self.save(row, draft, stored, values)

    def amend(self, name: str, row: Row, draft: Draft, record: DepositoLegal) -> Amendment:
        if name != "documento":
            return super().amend(name, row, draft, record)
        filled(row, name)
        return record, {name: references.document(draft, row.values[name], name)}

    def for_export(self, records: QuerySet[DepositoLegal], naming: Naming) -> Iterable[DepositoLegal]:
        return super().for_export(records.select_related("documento"), naming)

    def export(self, record: DepositoLegal, naming: Naming) -> ExportedRow:
        return {"documento": record.documento.codigo_referencia, **attributes(record, *_DEPOSIT)}
