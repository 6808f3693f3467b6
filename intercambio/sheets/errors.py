"""A fault in a user's file, and its place."""

from dataclasses import dataclass

from django.utils.translation import gettext as _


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
