import sys
from pathlib import Path

from django.core.management.base import BaseCommand, CommandError, CommandParser

from medios.store import cause_of
from respaldo import shelf, tables
from respaldo.checking import Backup, checked
from respaldo.layout import BackupError
from respaldo.reporting import contents, faults
from respaldo.restoring import lacking_originals, restore, restore_files, still_faulty


class Command(BaseCommand):
    help = "Comprueba una copia de seguridad, y la restaura entera. Si es de una versión anterior, la actualiza."
    requires_system_checks = ()

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE", help="El ZIP que escribió «backup».")
        mode = parser.add_mutually_exclusive_group()
        mode.add_argument("--replace", action="store_true", help="Sustituye el archivo que haya, y guarda una copia.")
        mode.add_argument("--dry-run", action="store_true", help="Solo comprueba la copia.")
        mode.add_argument(
            "--only-files", action="store_true", help="Solo repone los ficheros que falten o estén dañados."
        )

    def handle(self, *args: str, file: Path, dry_run: bool, replace: bool, only_files: bool, **options: object) -> None:
        try:
            with checked(file) as backup:
                self._describe(backup)
                if dry_run:
                    is_whole = not backup.manifest.faults
                elif only_files:
                    is_whole = self._restore_files(backup)
                else:
                    is_whole = self._restore(backup, may_replace=replace)
        except BackupError as error:
            raise CommandError(f"{error} No se ha cambiado nada.") from error
        except OSError as error:
            raise CommandError(f"No se ha podido restaurar: {cause_of(error)}. El catálogo sigue igual.") from error
        if not is_whole:
            sys.exit(1)

    def _describe(self, backup: Backup) -> None:
        manifest = backup.manifest
        verdict = "La copia está INCOMPLETA, aunque se puede restaurar" if manifest.faults else "La copia está bien"
        self.stdout.write(f"{verdict}. Es de {manifest.created}. {contents(manifest)}")
        self.stdout.flush()
        for line in faults(manifest):
            self.stderr.write(line)

    def _restore_files(self, backup: Backup) -> bool:
        if not backup.manifest.has_files:
            raise BackupError("Esta copia se hizo sin los ficheros.")
        count = restore_files(backup)
        self.stdout.write(f"Originales repuestos: {count}.")
        if lacking := lacking_originals(backup, tables.named_files()):
            self.stderr.write(f"Siguen sin su original: {lacking}. Véalos con «carnaval verify», y pruebe otra copia.")
        return not lacking

    def _restore(self, backup: Backup, *, may_replace: bool) -> bool:
        replaced = restore(backup, may_replace=may_replace)
        lacking = still_faulty(backup)
        self.stdout.write(f"Restaurada, pero con ficheros sin su original: {lacking}." if lacking else "Restaurada.")
        if replaced:
            self.stdout.write(f"El catálogo que había está en «{shelf.address()}», como {replaced}.")
        if lacking:
            self.stderr.write("Véalos con «carnaval verify». Si otra copia los tiene, añádalos con --only-files.")
        return not lacking
