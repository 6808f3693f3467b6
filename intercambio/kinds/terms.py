"""A row is an entry of one of the open lists."""

from typing import Any

from intercambio import cells
from intercambio.draft import Draft
from intercambio.kinds import references
from intercambio.kinds.base import Column, Kind, attributes, field_columns
from intercambio.naming import Naming
from intercambio.row import Row


class Terms(Kind):
    def __init__(self, name: str, model: Any) -> None:
        self.name, self.model = name, model
        # Headed by the list's own name, which is what tells these sheets apart.
        self._heading, field = model._meta.model_name, model._meta.get_field("nombre")
        self._others = [name for name in model.public_fields if name != "nombre"]
        self.columns = [
            Column(self._heading, cells.reader_for(field), ("nombre",), field),
            *field_columns(model, *self._others),
        ]
        self.identifying, self.signs = [(self._heading,)], [{self._heading}]

    def load(self, row: Row, draft: Draft) -> None:
        name = row.values[self._heading]
        term = references.term(draft, self.model, name)
        self.save(row, draft, term, {**row.pick(*self._others), **({} if term else {"nombre": name})})

    def export(self, record: Any, naming: Naming) -> dict[str, Any]:
        return {self._heading: record.nombre, **attributes(record, *self._others)}
