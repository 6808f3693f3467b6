from dataclasses import dataclass, field
from typing import Any

from intercambio.sheets.errors import InputError


@dataclass(eq=False, slots=True)
class Row:
    """One row being loaded. `values` has no empty cells, so that an empty cell erases nothing."""

    number: int
    values: dict[str, Any]
    errors: list[InputError] = field(default_factory=list)
    warnings: list[InputError] = field(default_factory=list)
    # What its kind's `prepare` learnt from the other rows.
    context: Any = None
    # Its place among rows that nothing else tells apart, which the sheet of refused rows must keep.
    position: int | None = None
    # The number of an identical row above.
    repeats: int | None = None
    # The record that the row describes, and whether the row made it.
    record: Any = None
    is_new: bool = False
    wrote: bool = False

    def pick(self, *names: str) -> dict[str, Any]:
        return {name: self.values[name] for name in names if name in self.values}

    def describes(self, record: Any, *, is_new: bool) -> None:
        self.record, self.is_new = record, is_new
