from dataclasses import dataclass, field

from django.utils.translation import gettext as _

from carnaval.core.rules import Violation


@dataclass(frozen=True)
class Problem:
    file: str
    row: int | None
    column: str | None
    code: str
    detail: str

    def __str__(self) -> str:
        return self.text(self.file)

    def text(self, file: str = "") -> str:
        place = [file, self.row and _("fila %d") % self.row, self.column and _("columna «%s»") % self.column]
        return f"{', '.join(str(part) for part in place if part)}: {self.detail} [{self.code}]"


class InputError(Exception):
    """A fault in a file or a cell. Whoever catches it knows the rest of the place."""

    def __init__(self, code: str, detail: str, *, column: str | None = None, row: int | None = None) -> None:
        super().__init__(detail)
        self.code, self.detail, self.column, self.row = code, detail, column, row

    @classmethod
    def unreadable(cls, error: OSError) -> "InputError":
        cause = _("no existe") if isinstance(error, FileNotFoundError) else error.strerror
        return cls("fichero-ilegible", _("No se puede leer el fichero: %s.") % cause)

    def placed(self, file: str) -> Problem:
        return Problem(file, self.row, self.column, self.code, self.detail)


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
