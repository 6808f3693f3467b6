"""`convert_records`: turns an old catalogue into MARC, or describes its fields."""

import json
import sys
from pathlib import Path
from typing import TypedDict, Unpack

from django.core.management.base import BaseCommand, CommandError, CommandParser

from carnaval.core.files import replacing, temporary_folder
from intercambio.legacy import schemes
from intercambio.legacy.converting import Conversion
from intercambio.legacy.joining import Join
from intercambio.legacy.opening import open_one
from intercambio.legacy.profile import Profile
from intercambio.sheets.errors import InputError
from intercambio.standards.marc.records import Catalogue
from intercambio.standards.marc.serialising import WRITERS


class _Arguments(TypedDict):
    file: Path
    to: str | None
    output: Path | None
    encoding: str
    scheme: Path | None
    join: Path | None
    on: str | None
    profile: bool


class Command(BaseCommand):
    help = "Convierte a MARC un catálogo de CDS/ISIS, MARC, BRS/Search o AbiesWeb. No usa la base de datos."
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, metavar="FILE")
        parser.add_argument("--to", choices=list(WRITERS))
        parser.add_argument("--output", type=Path, metavar="PATH", help="El fichero; con --profile, el del mapeo.")
        parser.add_argument("--encoding", default="", metavar="E", help="Sin esto, se deduce del texto.")
        parser.add_argument("--scheme", type=Path, metavar="FILE", help="Esquema de reformato: «997 a 800 0 # #».")
        parser.add_argument("--join", type=Path, metavar="FILE", help="Otra base, cuyos campos se añaden.")
        parser.add_argument("--on", metavar="TAG=TAG", help="El campo de enlace de cada base.")
        parser.add_argument("--profile", action="store_true", help="Describe cada etiqueta, y propone un mapeo.")

    def handle(self, *args: object, **options: Unpack[_Arguments]) -> None:
        output = options["output"]
        if not (options["profile"] or (options["to"] and output)) or bool(options["join"]) != bool(options["on"]):
            raise CommandError("Dé --to y --output, o bien --profile. --join va con --on.", returncode=2)
        sources = filter(None, (options["file"], options["join"], options["scheme"]))
        if output and output.exists() and any(each.exists() and output.samefile(each) for each in sources):
            raise CommandError("--output no puede ser uno de los ficheros que se leen.", returncode=2)
        self.stderr.style_func = None
        with temporary_folder() as scratch:
            try:
                conversion = self._conversion(scratch, options)
                if options["profile"]:
                    self._profile(conversion, None if options["to"] else output)
                if options["to"] and output:
                    conversion.written = conversion.damaged = 0
                    with replacing(output) as file:
                        conversion.write(file, options["to"])
            except InputError as error:
                raise CommandError(f"{options['file'].name}: {error.detail}") from error
            except OSError as error:
                raise CommandError(f"No se puede usar «{error.filename or output}»: {error.strerror}.") from error
        if conversion.damaged:
            sys.exit(1)

    def _conversion(self, scratch: Path, options: _Arguments) -> Conversion:
        def opened(path: Path) -> Catalogue:
            try:
                return open_one([path], scratch, options["encoding"])
            except InputError as error:
                raise CommandError(f"{path.name}: {error.detail}") from error

        conversion = Conversion(opened(options["file"]), self.stderr.write)
        if options["scheme"]:
            with options["scheme"].open("rb") as file:
                conversion.scheme = schemes.Scheme(file.read(schemes.MAX_BYTES + 1))
        if options["join"] and options["on"]:
            conversion.join = Join(conversion.catalogue, opened(options["join"]), options["on"])
        return conversion

    def _profile(self, conversion: Conversion, output: Path | None) -> None:
        profile = Profile(conversion.catalogue, conversion.records())
        mapping = json.dumps(profile.mapping(), ensure_ascii=False, indent=2)
        self.stdout.write("\n".join([*profile.lines(), "", "Mapeo de partida, para import_data --map:", mapping]))
        if output:
            with replacing(output) as file:
                file.write(f"{mapping}\n".encode())
