from dataclasses import dataclass, field
from typing import Any, TypeVar

from django.db import models

from carnaval.core.actions import save_record
from carnaval.core.models import Record
from intercambio.report import InputError

_R = TypeVar("_R", bound=Record)


@dataclass
class Row:
    """One row being loaded. `values` has no empty cells, so that an empty cell erases nothing."""

    values: dict[str, Any]
    # Whether the row's own record is new, and whether anything at all was written.
    is_new: bool = False
    wrote: bool = False
    warnings: list[InputError] = field(default_factory=list)

    def pick(self, *names: str) -> dict[str, Any]:
        return {name: self.values[name] for name in names if name in self.values}

    def save(self, record: _R, values: dict[str, Any]) -> _R:
        """Save the record, unless it is stored and already has these values."""
        if record._state.adding or differs(record, values):
            save_record(record, values)
            self.wrote = True
        return record


def differs(record: Any, values: dict[str, Any]) -> bool:
    for name, value in values.items():
        present = getattr(record, record.aliases.get(name, name))
        if isinstance(present, models.Manager):
            wanted = value if isinstance(value, list) else [value]
            if set(present.values_list("pk", flat=True)) != {item.pk for item in wanted}:
                return True
        elif differs(present, value) if isinstance(value, dict) else present != value:
            return True
    return False
