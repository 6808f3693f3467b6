"""Warns of rows whose records cannot be right. It asks at the end, since a later row or sheet may settle a doubt."""

from array import array
from collections.abc import Iterator

from archivo.models.numbers import REPEATED
from carnaval.core.models import Record
from carnaval.core.records.doubts import doubts_about, may_be_doubted
from carnaval.core.rules import Violation
from intercambio.importing.kinds import Kind
from intercambio.importing.kinds.row import Row
from intercambio.sheets.errors import InputError

_ASKED_AT_ONCE = 5000


class Doubting:
    """For the rows of one sheet."""

    def __init__(self, kind: Kind[Record]) -> None:
        self._kind, self._may_doubt = kind, may_be_doubted(kind.model)
        self._numbers, self._ids = array("q"), array("q")
        # The rows that were told of a repeated number as they loaded, with the other document's name.
        self._told: set[int] = set()

    def note(self, row: Row) -> None:
        if self._may_doubt and isinstance(row.record, self._kind.model):
            self._numbers.append(row.number)
            self._ids.append(row.record.pk)
            if any(each.code in (REPEATED, "signatura-no-cargada") for each in row.warnings):
                self._told.add(row.number)

    def warnings(self) -> Iterator[InputError]:
        model = self._kind.model
        for start in range(0, len(self._ids), _ASKED_AT_ONCE):
            numbers, ids = (each[start : start + _ASKED_AT_ONCE] for each in (self._numbers, self._ids))
            # Only insiders may import.
            found = doubts_about(model, ids, is_insider=True)
            for number, pk in zip(numbers, ids, strict=True):
                for notice in found.pop(pk, ()):
                    # Another archive's units often start their numbers again in each series.
                    if notice.code == REPEATED and (number in self._told or self._kind.is_archival):
                        continue
                    column = self._kind.column_for(Violation(notice.code, "", model, notice.field))
                    yield InputError(notice.code, notice.message, column=column, row=number)
