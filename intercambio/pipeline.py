"""An import: read each file, match its columns, and load its rows. All of it is stored, or none."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from django.core.exceptions import ValidationError
from django.db import connection, transaction
from django.utils.translation import gettext as _

from carnaval.core.history.actors import acting
from carnaval.core.history.models import Via
from carnaval.core.rules import Refusal, change
from carnaval.core.rules.change import refusals
from carnaval.core.rules.violation import violations_in
from intercambio import readers
from intercambio.headings import Layout, is_heading
from intercambio.kinds import KINDS
from intercambio.models import Importacion
from intercambio.readers.sheet import Sheet
from intercambio.report import InputError, Problem, Report
from intercambio.row import Row


def import_files(
    paths: Sequence[Path],
    *,
    kind: str | None = None,
    dry_run: bool = False,
    on_row: Callable[[int], None] | None = None,
) -> Report:
    report = Report()
    files = [file for path in paths if (file := _File.open(path, kind, report))]
    files.sort(key=lambda file: list(KINDS).index(file.layout.kind.name))
    try:
        with acting(Via.IMPORTACION, detail=", ".join(path.name for path in paths)), refusals(), transaction.atomic():
            # One import at a time: two at once would each create the same people.
            connection.cursor().execute("SELECT pg_advisory_xact_lock(hashtext('carnaval.import'))")
            seen: _Seen = {}
            for file in files:
                file.load(seen, on_row)
            if report.errors or dry_run:
                transaction.set_rollback(True)
            else:
                names = ", ".join(path.name for path in paths)
                report.id = Importacion.objects.create(ficheros=names, informe=asdict(report)).pk
    except Refusal as refusal:
        # Someone else's change, committed meanwhile, no longer fits with this one.
        report.id = None
        report.errors += [Problem(paths[0].name, None, None, v.code, v.text()) for v in refusal.violations]
    return report


# For each record that a row has described: that row's place and values.
_Seen = dict[Hashable, tuple[str, dict[str, Any]]]


class _File:
    def __init__(self, name: str, sheet: Sheet, layout: Layout, report: Report) -> None:
        self.name, self.sheet, self.layout, self.report = name, sheet, layout, report

    @classmethod
    def open(cls, path: Path, kind: str | None, report: Report) -> "_File | None":
        try:
            sheet = readers.read(path, is_heading)
            file = cls(path.name, sheet, Layout(sheet, kind), report)
        except InputError as error:
            report.errors.append(Problem(path.name, error.row, error.column, error.code, error.detail))
            return None
        report.warnings += [file._problem(warning) for warning in (*sheet.warnings, *file.layout.warnings)]
        return file

    def load(self, seen: _Seen, on_row: Callable[[int], None] | None) -> None:
        try:
            for number, cells in self.sheet.rows:
                self.report.rows += 1
                values, errors = self.layout.read(cells)
                self.report.errors += [
                    self._problem(error, number) for error in errors or self._load_row(number, values, seen)
                ]
                if on_row:
                    on_row(self.report.rows)
        except InputError as error:
            self.report.errors.append(self._problem(error))

    def _load_row(self, number: int, values: dict[str, Any], seen: _Seen) -> list[InputError]:
        kind, row = self.layout.kind, Row(values)
        try:
            if self._is_first(number, row, seen):
                with change():
                    kind.load(row)
        except InputError as error:
            return [error]
        except ValidationError as error:
            return [InputError(v.code, v.text(), column=kind.column_for(v)) for v in violations_in(error)]
        self.report.warnings += [self._problem(warning, number) for warning in row.warnings]
        outcome = "created" if row.is_new else "updated" if row.wrote else "unchanged"
        setattr(self.report, outcome, getattr(self.report, outcome) + 1)
        return []

    def _is_first(self, number: int, row: Row, seen: _Seen) -> bool:
        key = (self.layout.kind.name, self.layout.kind.key(row.values))
        if key not in seen:
            seen[key] = (_("la fila %(row)d de %(file)s") % {"row": number, "file": self.name}, row.values)
            return True
        place, values = seen[key]
        if values != row.values:
            column = min(name for name in {*values, *row.values} if values.get(name) != row.values.get(name))
            detail = _("Describe lo mismo que %s, pero con otros datos. Deje una sola.") % place
            raise InputError("fila-contradictoria", detail, column=column)
        row.warnings.append(InputError("fila-repetida", _("Es igual que %s: se carga una vez.") % place))
        return False

    def _problem(self, error: InputError, number: int | None = None) -> Problem:
        return Problem(self.name, number or error.row, self.layout.heading_of(error.column), error.code, error.detail)
