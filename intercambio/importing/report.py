"""What an import tells of its rows."""

from dataclasses import dataclass, field

from django.utils.translation import gettext as _

from carnaval.core.rules import Violation
from intercambio.sheets.errors import InputError, Problem


class RecordError(InputError):
    """A fault in a record's field. The kind of sheet knows which column fills it."""

    def __init__(self, violation: Violation) -> None:
        super().__init__(violation.code, violation.text())
        self.violation = violation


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

    def summary(self) -> str:
        counts = _("Filas: %(rows)d. Nuevas: %(created)d. Actualizadas: %(updated)d. Sin cambios: %(unchanged)d.")
        refused = self.rows - self.created - self.updated - self.unchanged
        return counts % vars(self) + (" " + _("Rechazadas: %d.") % refused if refused else "")
