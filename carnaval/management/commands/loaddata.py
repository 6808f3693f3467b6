import lzma
import sys
import zlib
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import TypedDict, Unpack
from zipfile import BadZipFile

from django.conf import settings
from django.core.management.base import CommandError, CommandParser
from django.core.management.commands import loaddata
from django.utils import translation

from carnaval.management.labels import models_in
from intercambio.fixtures.entries import Note
from intercambio.fixtures.formats import MALFORMED, WRITERS
from intercambio.fixtures.pipeline import Fixtures
from intercambio.importing.report import excerpt

_FORMATS = {**{name: name for name in WRITERS}, "yml": "yaml"}
_DAMAGED = (OSError, EOFError, ValueError, RuntimeError, BadZipFile, lzma.LZMAError, zlib.error)
_CHANGES_SHOWN = 50


class _Arguments(TypedDict):
    database: str
    app_label: str
    format: str | None
    exclude: list[str]
    ignore: bool
    dry_run: bool
    verbosity: int


class Command(loaddata.Command):
    help = "Carga fixtures enteras, o nada si incumplen una regla. Un registro sustituye al de su pk o su clave."
    requires_system_checks = ()
    missing_args_message = "Diga qué fixture hay que cargar."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--dry-run", action="store_true", help="Lo comprueba todo, sin guardar nada.")

    def handle(self, *fixture_labels: str, **options: Unpack[_Arguments]) -> None:
        # For Django's search for files, whose own messages are in English.
        self.using, self.app_label, self.verbosity = options["database"], options["app_label"], 0
        self.serialization_formats = list(_FORMATS)
        if (form := options["format"]) and form not in _FORMATS:
            raise CommandError(f"No existe el formato «{form}». Elija entre {', '.join(WRITERS)}.")
        fixtures, excluded = Fixtures(), models_in(options["exclude"])
        with translation.override(settings.LANGUAGE_CODE):
            for label in map(str, fixture_labels):
                try:
                    for name, content, suffix in self._files(label):
                        chosen = _FORMATS.get(suffix or str(form))
                        fixtures.read(name, content, chosen, ignores_unknown=options["ignore"])
                except CommandError as error:
                    fixtures.faults.append(Note(MALFORMED, str(error), label))
            fixtures.entries = [e for e in fixtures.entries if not (e.model and {e.model, e.table} & {*excluded})]
            fixtures.load(is_dry=options["dry_run"])
            self._tell(fixtures, options["verbosity"])

    def _files(self, label: str) -> Iterator[tuple[str, bytes, str]]:
        """Each with its name and the format that this gives it."""
        if label == loaddata.READ_STDIN:
            content = getattr(sys.stdin, "buffer", sys.stdin).read()
            yield "entrada estándar", content.encode() if isinstance(content, str) else content, ""
            return
        try:
            paths = [Path(label)] if Path(label).is_file() else [Path(each[0]) for each in self.find_fixtures(label)]
        except (CommandError, OSError):
            raise CommandError("No hay ninguna fixture con ese nombre, o hay varias. Escriba su ruta entera.") from None
        for path in paths:
            inner, last = (suffix.lower().lstrip(".") for suffix in (Path(path.stem).suffix, path.suffix))
            is_compressed = last in self.compression_formats and last != "stdin"
            opener, mode = self.compression_formats[last if is_compressed else None]  # type: ignore[misc]
            try:
                with closing(opener(path, mode)) as file:
                    content = file.read()
            except PermissionError:
                raise CommandError("No tiene permiso para leerla.") from None
            except _DAMAGED:
                raise CommandError("Está dañada, o es un archivo comprimido con más de un fichero.") from None
            suffix = inner if is_compressed else last
            yield path.name.encode(errors="replace").decode(), content, suffix if suffix in _FORMATS else ""

    def _tell(self, fixtures: Fixtures, verbosity: int) -> None:
        for note in fixtures.warnings:
            self.stderr.write(f"Aviso: {note.text} [{note.code}]")
        if fixtures.faults:
            lines = [f"[{note.code}] {note.text}" for note in fixtures.faults]
            raise CommandError("\n".join([f"No se ha cargado nada. Errores: {len(lines)}.", *lines]))
        if not verbosity:
            return
        report = fixtures.report
        shown = report.changes if verbosity > 1 else report.changes[:_CHANGES_SHOWN]
        for each in shown:
            self.stdout.write(
                f"Cambio: registro n.º {each.row} de {each.file}, {each.record}, {each.field}: "
                f"«{excerpt(each.before)}» pasa a ser «{excerpt(each.after)}»."
            )
        if hidden := len(report.changes) - len(shown):
            self.stdout.write(f"Y {hidden} cambios más. Véalos todos con -v 2.")
        same = f" ({report.unchanged} sin cambios)" if report.unchanged else ""
        back = f" Recuperados: {fixtures.recovered}." if fixtures.recovered else ""
        replaced = report.updated + report.unchanged - fixtures.recovered
        counts = f"Creados: {report.created}.{back} Sustituidos: {replaced}{same}."
        if report.id:
            self.stdout.write(f"Registros cargados: {report.rows}. {counts}")
            self.stdout.write(f"Importación {report.id} guardada. Para deshacerla: carnaval undo_import {report.id}")
        else:
            self.stdout.write(f"Registros: {report.rows}. {counts} Solo una prueba: no se ha guardado nada.")
