import sys
from pathlib import Path
from typing import cast

from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.utils import timezone

from carnaval.core.files import replacing
from medios.store import cause_of
from respaldo.reporting import contents, faults
from respaldo.writing import write_backup


class Command(BaseCommand):
    help = "Guarda todo el archivo en un ZIP, con sus datos privados. No hace falta parar «serve»."
    requires_system_checks = ()

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE", help="El ZIP que se escribe, o una carpeta para él.")

    def handle(self, *args: str, **options: object) -> None:
        path = cast(Path, options["file"])
        try:
            if path.is_dir():
                path /= f"carnaval-{timezone.localtime():%Y-%m-%d-%H%M%S}.zip"
            with replacing(path, is_private=True) as file:
                manifest = write_backup(file)
        except OSError as error:
            raise CommandError(f"No se ha podido escribir la copia «{path}»: {cause_of(error)}.") from error
        self.stdout.write(f"Copia guardada en «{path}». {contents(manifest)}")
        if manifest.faulty_files:
            self.stderr.write(faults(manifest))
            sys.exit(1)
