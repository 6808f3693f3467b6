from pathlib import Path

from django.core.management.base import BaseCommand, CommandError, CommandParser

from medios.store import cause_of
from respaldo import shelf
from respaldo.checking import checked
from respaldo.layout import BackupError
from respaldo.reporting import contents, faults
from respaldo.restoring import restore


class Command(BaseCommand):
    help = "Comprueba una copia de seguridad, y la restaura entera. Si es de una versión anterior, la actualiza."
    requires_system_checks = ()

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE", help="El ZIP que escribió «backup».")
        mode = parser.add_mutually_exclusive_group()
        mode.add_argument("--replace", action="store_true", help="Sustituye el archivo que haya, y guarda una copia.")
        mode.add_argument("--dry-run", action="store_true", help="Solo comprueba la copia.")

    def handle(self, *args: str, file: Path, dry_run: bool, replace: bool, **options: object) -> None:
        try:
            with checked(file) as backup:
                manifest = backup.manifest
                self.stdout.write(f"La copia está bien. Es de {manifest.created}. {contents(manifest)}")
                if manifest.faulty_files:
                    self.stderr.write(faults(manifest))
                if dry_run:
                    return
                self.stdout.flush()
                replaced = restore(backup, may_replace=replace)
        except BackupError as error:
            raise CommandError(f"{error} No se ha cambiado nada.") from error
        except OSError as error:
            raise CommandError(f"No se ha podido restaurar: {cause_of(error)}. El catálogo sigue igual.") from error
        self.stdout.write("Restaurada.")
        if replaced:
            self.stdout.write(f"El catálogo que había está en «{shelf.address()}», como {replaced}.")
