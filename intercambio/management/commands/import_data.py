"""`import_data`: runs an import at once, and prints its report."""

import json
import sys
from argparse import ArgumentTypeError
from collections.abc import Iterator
from dataclasses import asdict
from itertools import groupby
from pathlib import Path
from typing import TypedDict, Unpack, cast

from django.core.management.base import BaseCommand, CommandError, CommandParser
from tqdm import tqdm

from carnaval.core.system import with_wildcards_expanded
from intercambio.importing.kinds import KINDS
from intercambio.importing.mapping import Mapping, constant_in
from intercambio.importing.pipeline import Options, import_files
from intercambio.importing.report import Report
from intercambio.models import Adjunto
from intercambio.sheets.cells import one_line
from intercambio.sheets.errors import InputError, Problem


class _Arguments(TypedDict):
    files: list[Path]
    kind: str | None
    map: Path | None
    constant: list[tuple[str, str]]
    under: str
    encoding: str
    dry_run: bool
    skip_invalid: bool
    keep_edits: bool
    json: bool
    verbosity: int


class Command(BaseCommand):
    help = "Carga hojas de cálculo, otros catálogos o una carpeta de ficheros. Si una fila falla, no guarda nada."
    requires_system_checks = ()

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("files", nargs="+", type=Path, metavar="FILE")
        parser.add_argument("--kind", choices=list(KINDS), help="Qué contienen, si sus columnas no lo dejan claro.")
        parser.add_argument("--map", type=Path, metavar="FILE", help="Mapeo que dice de dónde sale cada columna.")
        parser.add_argument(
            "--constant",
            action="append",
            default=[],
            type=_constant,
            metavar="COLUMN=VALUE",
            help="Un valor para todas las filas. Puede repetirse.",
        )
        parser.add_argument("--under", default="", metavar="CODE", help="Fondo, serie o colección donde se archivan.")
        parser.add_argument("--encoding", default="", metavar="E", help="La de un catálogo ISIS, MARC, BRS o Abies.")
        parser.add_argument("--dry-run", action="store_true", help="Lo comprueba todo, sin guardar nada.")
        parser.add_argument(
            "--skip-invalid", action="store_true", help="Carga lo demás, y escribe aparte las filas rechazadas."
        )
        parser.add_argument(
            "--keep-edits", action="store_true", help="Conserva lo corregido aquí, si su celda no ha cambiado."
        )
        parser.add_argument("--json", action="store_true", help="Escribe el informe en JSON.")

    def handle(self, *args: object, **options: Unpack[_Arguments]) -> None:
        # Progress is not an error.
        self.stderr.style_func = None
        try:
            mapping = _read_mapping(options["map"]) if options["map"] else None
        except InputError as error:
            report = Report(errors=[Problem(cast(Path, options["map"]).name, None, None, error.code, error.detail)])
        else:
            if mapping and options["kind"] not in (None, mapping.kind):
                raise CommandError(f"El mapeo es para {mapping.kind}, y --kind dice {options['kind']}.", returncode=2)
            chosen = Options(
                options["kind"],
                mapping,
                options["under"],
                options["dry_run"],
                options["skip_invalid"],
                options["encoding"],
                options["keep_edits"],
                constants=dict(options["constant"]),
            )
            files = with_wildcards_expanded(options["files"])
            report = self._import(files, chosen, shows_progress=bool(options["verbosity"]))
        if options["json"]:
            self.stdout.write(json.dumps(asdict(report), ensure_ascii=False))
        else:
            self._describe(report, is_dry=options["dry_run"])
        for sheet in Adjunto.objects.filter(importacion=report.id) if report.id else ():
            self._write_refused(sheet)
        are_skipped = options["skip_invalid"] and all(error.row and report.rows for error in report.errors)
        if report.errors and not (report.id or (options["dry_run"] and are_skipped)):
            sys.exit(1)

    def _import(self, files: list[Path], options: Options, *, shows_progress: bool) -> Report:
        stream = self.stderr._out
        # In a log, a line now and then.
        pace = 0.2 if stream.isatty() else 10
        with tqdm(
            file=stream, unit=" filas", disable=not shows_progress, delay=pace, mininterval=pace, leave=False
        ) as bar:

            def advance(done: int, total: int) -> None:
                bar.total = total
                bar.update(done - bar.n)

            return import_files(files, options, progress=advance)

    def _describe(self, report: Report, *, is_dry: bool) -> None:
        for line in _readings(report):
            self.stdout.write(line)
        for warning in report.warnings:
            self.stderr.write(f"Aviso: {warning}")
        for error in report.errors:
            self.stderr.write(f"Error: {error}")
        for change in report.changes if report.id or is_dry else ():
            self.stdout.write(f"Cambio: {change}")
        if report.id:
            self.stdout.write(f"{report.summary()} Importación {report.id} guardada.")
        elif is_dry:
            self.stdout.write(f"{report.summary()} Solo una prueba: no se ha guardado nada.")
        else:
            self.stdout.write(f"No se ha guardado nada. Errores: {len(report.errors)}.")

    def _write_refused(self, sheet: Adjunto) -> None:
        try:
            with Path(sheet.nombre).open("xb") as file:
                file.write(sheet.contenido)
        except OSError as error:
            self.stderr.write(
                f"No se puede escribir «{sheet.nombre}»: {error.strerror}. Descárguelo en «Importaciones»."
            )
        else:
            self.stderr.write(f"Filas rechazadas, para corregirlas y cargarlas: {Path(sheet.nombre).resolve()}")


def _readings(report: Report) -> Iterator[str]:
    """Of each sheet that has a column whose meaning was worked out. A warning tells of those that have no field."""
    for (file, kind), own in groupby(report.columns, lambda reading: (reading.file, reading.kind)):
        readings = list(own)
        if any(reading.guessed for reading in readings):
            yield f"{file} se lee como {kind}:"
            for reading in (each for each in readings if each.fields):
                also = " (y se guarda aparte)" * reading.kept
                yield f"  «{one_line(reading.column)}» como {', '.join(reading.fields)}{also}"


def _constant(text: str) -> tuple[str, str]:
    if (constant := constant_in(text)) is None:
        raise ArgumentTypeError(f"«{text}» debe ser una columna y su valor, como anio=2012.")
    return constant


def _read_mapping(path: Path) -> Mapping:
    try:
        with path.open("rb") as file:
            return Mapping.read(file)
    except OSError as error:
        raise InputError("fichero-ilegible", f"No se puede leer el mapeo: {error.strerror}.") from None
