import sys
from itertools import count
from pathlib import Path
from typing import cast

from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.db import DatabaseError
from django.utils import timezone

from carnaval.core.files import move, replacing, sync_folder
from medios.store import cause_of
from medios.store.patience import StoreAway, Unavailable
from respaldo.layout import Manifest
from respaldo.reporting import cause, contents, faults, named_faults
from respaldo.rotation import may_overwrite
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
                path = _dated(path / "carnaval.zip")
            written, manifest = _write(path)
        except DatabaseError as error:
            raise CommandError(f"No se ha hecho la copia, por la base de datos: {cause(error)}.") from error
        except (StoreAway, Unavailable) as error:
            raise CommandError(f"No se ha hecho la copia: {error}. Pruebe más tarde.") from error
        except OSError as error:
            raise CommandError(f"No se ha podido escribir la copia «{path}»: {cause_of(error)}.") from error
        self.stdout.write(f"Copia {'INCOMPLETA ' * bool(manifest.faults)}guardada en «{written}». {contents(manifest)}")
        for line in (*faults(manifest), *named_faults(manifest)):
            self.stderr.write(line)
        if written != path:
            self.stderr.write(f"No se ha sustituido «{path}», que puede tener lo que le falta a esta. Guárdela aparte.")
        if manifest.faults:
            self.stderr.write("Todo lo demás está en la copia. Conserve las anteriores, y vea «carnaval verify».")
        if manifest.faults or written != path:
            sys.exit(1)


def _write(path: Path) -> tuple[Path, Manifest]:
    """Beside an earlier file, until it is known to be no worse."""
    written = _dated(path) if path.is_file() else path
    with replacing(written, is_private=True) as file:
        manifest = write_backup(file)
    if written == path or not may_overwrite(path, manifest):
        return written, manifest
    try:
        move(written, path)
    except OSError as error:
        raise CommandError(
            f"No se ha podido sustituir «{path}»: {cause_of(error)}. La copia es «{written}»."
        ) from error
    sync_folder(path.parent)
    return path, manifest


def _dated(path: Path) -> Path:
    stem = f"{path.stem}-{timezone.localtime():%Y-%m-%d-%H%M%S}"
    names = (path.with_name(f"{stem}{f'-{number}' * (number > 1)}{path.suffix}") for number in count(1))
    return next(name for name in names if not name.exists())
