"""What an import tells of its rows."""

from dataclasses import dataclass, field

from django.utils.translation import gettext as _

from carnaval.core.rules import Violation
from intercambio.sheets.errors import InputError, Problem

_EXCERPT = 200


class RecordError(InputError):
    """A fault in a record's field. The kind of sheet knows which column fills it."""

    def __init__(self, violation: Violation) -> None:
        super().__init__(violation.code, violation.text())
        self.violation = violation


@dataclass(frozen=True)
class Change:
    """A stored value that an import replaces. Records go by their labels, and a list as its labels joined."""

    file: str
    row: int
    record: str
    field: str
    before: str | int | None
    after: str | int | None

    def __str__(self) -> str:
        details = {**vars(self), "before": excerpt(self.before), "after": excerpt(self.after)}
        return _("%(file)s, fila %(row)d: %(record)s, %(field)s: «%(before)s» pasa a ser «%(after)s».") % details


@dataclass(frozen=True)
class Reading:
    """How a column of a sheet was read."""

    file: str
    column: str
    # The kind of its sheet, and the kind's columns that it fills.
    kind: str
    fields: list[str]
    # Its cells are kept as they came, with each record.
    kept: bool
    # Its heading is not one of the kind's, and no mapping named it.
    guessed: bool


def as_text(value: str | int | None) -> str:
    if isinstance(value, bool):
        return _("sí") if value else _("no")
    return "" if value is None else str(value)


def excerpt(value: str | int | None) -> str:
    line = " ".join(as_text(value).split())
    return line if len(line) <= _EXCERPT else f"{line[: _EXCERPT - 1]}…"


@dataclass
class Report:
    """The counts are of input rows."""

    id: int | None = None
    rows: int = 0
    created: int = 0
    updated: int = 0
    unchanged: int = 0
    errors: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)
    changes: list[Change] = field(default_factory=list)
    columns: list[Reading] = field(default_factory=list)
    # By kind, the records that it creates: also those that a row only names, such as a group's authors.
    new_records: dict[str, int] = field(default_factory=dict)

    def summary(self) -> str:
        counts = _("Filas: %(rows)d. Nuevas: %(created)d. Actualizadas: %(updated)d. Sin cambios: %(unchanged)d.")
        refused = self.rows - self.created - self.updated - self.unchanged
        return counts % vars(self) + (" " + _("Rechazadas: %d.") % refused if refused else "")
