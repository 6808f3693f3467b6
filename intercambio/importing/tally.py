"""Adds the rows of one sheet to the import's report."""

from collections import Counter
from dataclasses import replace

from django.utils.translation import gettext as _

from intercambio.importing.kinds.row import Row
from intercambio.importing.kinds.twins import DOUBTFUL
from intercambio.importing.loading.doubting import Doubting
from intercambio.importing.refused import Faults
from intercambio.importing.report import Report
from intercambio.importing.sources import Source
from intercambio.sheets.errors import InputError, Problem

# Past this many, the same warning about an archival format is only counted.
_MAX_ALIKE = 3
# Each of these is about a record to go and look at.
_NEVER_COUNTED = ("correccion-sustituida", DOUBTFUL, "registro-retirado")
# In someone else's sheet, these may be true of every row, and there is nothing to do about each.
_OF_EVERY_ROW = (
    *("nivel-adaptado", "sin-titulo", "unidad-creada", "nombre-anterior-desconocido"),
    *("codigo-adaptado", "titulo-adaptado", "tipo-adaptado", "soporte-adaptado"),
)
_MISSING = ("required", "dato-obligatorio")


class Tally:
    def __init__(self, source: Source, report: Report) -> None:
        self.source, self._report = source, report
        self.faults: Faults = {}
        self.doubting = Doubting(source.layout.kind)
        self._warned = Counter[str]()
        # By column: where its question is among the errors, and how many rows wait for it.
        self._asked: dict[str, tuple[int, int]] = {}

    def add(self, row: Row, *, is_written: bool = False) -> None:
        """`is_written` is for a row that is stored in part, even if it has errors."""
        report, source = self._report, self.source
        if row.errors:
            problems = [source.problem(error, row.number) for error in row.errors]
            for error, problem in zip(row.errors, problems, strict=True):
                self._report_error(error, problem)
            self.faults[row.number] = (problems, row.position, row.within)
            if not is_written:
                return
        report.changes += row.changes
        self.doubting.note(row)
        for warning in (*map(_set_aside, row.unread), *row.warnings):
            self._warned[warning.code] += self._is_only_counted(warning.code)
            if self._warned[warning.code] <= _MAX_ALIKE:
                report.warnings.append(source.problem(warning, row.number))
        if row.repeats not in self.faults:
            outcome = "created" if row.is_new else "updated" if row.wrote else "unchanged"
            setattr(report, outcome, getattr(report, outcome) + 1)

    def _is_only_counted(self, code: str) -> bool:
        layout = self.source.layout
        return code not in _NEVER_COUNTED if layout.kind.is_archival else layout.is_foreign and code in _OF_EVERY_ROW

    def _report_error(self, error: InputError, problem: Problem) -> None:
        """What the sheet does not say is asked once, on the first row that needs it."""
        question, errors = self.source.questions.get(error.column or ""), self._report.errors
        if not (question and error.code in _MISSING):
            errors.append(problem)
            return
        position, count = self._asked.get(question.column, (len(errors), 0))
        self._asked[question.column] = (position, count + 1)
        first = errors[position] if count else problem
        errors[position : position + 1] = [
            replace(first, column=question.column, detail=question.unanswered(count + 1))
        ]

    def sum_up_warnings(self) -> None:
        for code, count in self._warned.items():
            if count > _MAX_ALIKE:
                more = InputError(code, _("Y %d avisos más como este.") % (count - _MAX_ALIKE))
                self._report.warnings.append(self.source.problem(more))


def _set_aside(error: InputError) -> InputError:
    detail = _("La celda se guarda aparte, solo para el personal.")
    return InputError("celda-sin-leer", f"{error.detail} {detail}", column=error.column)
