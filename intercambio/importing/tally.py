"""Adds the rows of one sheet to the import's report."""

from collections import Counter

from django.utils.translation import gettext as _

from intercambio.importing.kinds.row import Row
from intercambio.importing.kinds.twins import DOUBTFUL
from intercambio.importing.loading.doubting import Doubting
from intercambio.importing.refused import Faults
from intercambio.importing.report import Report
from intercambio.importing.sources import Source
from intercambio.sheets.errors import InputError

# Past this many, the same warning about an archival format is only counted.
_MAX_ALIKE = 3
# Each of these is about a record to go and look at.
_NEVER_COUNTED = ("correccion-sustituida", DOUBTFUL, "registro-retirado")


class Tally:
    def __init__(self, source: Source, report: Report) -> None:
        self.source, self._report = source, report
        self.faults: Faults = {}
        self.doubting = Doubting(source.layout.kind)
        self._warned = Counter[str]()

    def add(self, row: Row, *, is_written: bool = False) -> None:
        """`is_written` is for a row that is stored in part, even if it has errors."""
        report, source = self._report, self.source
        if row.errors:
            problems = [source.problem(error, row.number) for error in row.errors]
            report.errors += problems
            self.faults[row.number] = (problems, row.position, row.within)
            if not is_written:
                return
        report.changes += row.changes
        self.doubting.note(row)
        for warning in row.warnings:
            self._warned[warning.code] += source.layout.kind.is_archival and warning.code not in _NEVER_COUNTED
            if self._warned[warning.code] <= _MAX_ALIKE:
                report.warnings.append(source.problem(warning, row.number))
        if row.repeats not in self.faults:
            outcome = "created" if row.is_new else "updated" if row.wrote else "unchanged"
            setattr(report, outcome, getattr(report, outcome) + 1)

    def sum_up_warnings(self) -> None:
        for code, count in self._warned.items():
            if count > _MAX_ALIKE:
                more = InputError(code, _("Y %d avisos más como este.") % (count - _MAX_ALIKE))
                self._report.warnings.append(self.source.problem(more))
