import json
import sys
from dataclasses import asdict
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandParser

from intercambio.kinds import KINDS
from intercambio.pipeline import import_files
from intercambio.report import Report

_PROGRESS_EVERY = 100


class Command(BaseCommand):
    help = "Carga hojas CSV de agrupaciones o de documentos. Si alguna fila falla, no se guarda nada."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("files", nargs="+", type=Path, metavar="FILE")
        parser.add_argument("--kind", choices=list(KINDS), help="Qué contienen, si sus columnas no lo dejan claro.")
        parser.add_argument("--dry-run", action="store_true", help="Lo comprueba todo, sin guardar nada.")
        parser.add_argument("--json", action="store_true", help="Escribe el informe en JSON.")

    def handle(self, *args: Any, **options: Any) -> None:
        # Progress is not an error.
        self.stderr.style_func = None
        progress = self._progress if options["verbosity"] else None
        report = import_files(options["files"], kind=options["kind"], dry_run=options["dry_run"], on_row=progress)
        if options["json"]:
            self.stdout.write(json.dumps(asdict(report), ensure_ascii=False))
        else:
            self._describe(report)
        if report.errors:
            sys.exit(1)

    def _progress(self, rows: int) -> None:
        if rows % _PROGRESS_EVERY == 0:
            self.stderr.write(f"{rows} filas…")

    def _describe(self, report: Report) -> None:
        for warning in report.warnings:
            self.stderr.write(f"Aviso: {warning}")
        for error in report.errors:
            self.stderr.write(f"Error: {error}")
        if report.errors:
            self.stdout.write(f"No se ha guardado nada. Errores: {len(report.errors)}.")
        else:
            outcome = f"Importación {report.id} guardada." if report.id else "Solo una prueba: no se ha guardado nada."
            self.stdout.write(f"{report.summary()} {outcome}")
