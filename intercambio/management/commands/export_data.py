import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from django.core.management.base import BaseCommand, CommandError, CommandParser

from archivo.models import Documento
from carnaval.core.sql import one_snapshot
from intercambio import exporting
from intercambio.kinds import KINDS
from intercambio.report import InputError
from intercambio.thesaurus import THESAURI, write_skos


class Command(BaseCommand):
    help = "Escribe el catálogo en hojas que import_data vuelve a cargar. Sin --private, solo los datos públicos."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--format", required=True, choices=[*exporting.FORMATS, "skos"])
        parser.add_argument("--kind", choices=list(KINDS), help="Solo esta clase de hoja. Sin esto, todas.")
        parser.add_argument("--root", metavar="CODE", help="Solo lo archivado en este fondo, serie o colección.")
        parser.add_argument("--private", action="store_true", help="Incluye los datos privados.")
        parser.add_argument(
            "--output", required=True, type=Path, metavar="PATH", help="El fichero; para CSV sin --kind, una carpeta."
        )

    def handle(self, *args: Any, **options: Any) -> None:
        output, private = options["output"], options["private"]
        kinds = [KINDS[options["kind"]]] if options["kind"] else list(KINDS.values())
        if options["format"] == "skos":
            kinds = [kind for kind in kinds if kind in THESAURI]
            if not kinds or options["root"]:
                raise CommandError("SKOS es para temas y descriptores, y no admite --root.", returncode=2)
        selection = exporting.whole(kinds, private=private, root=_root(options["root"], private=private))
        if not selection:
            raise CommandError(
                f"Los registros de {options['kind']} son privados, o no se archivan en un fondo.", returncode=2
            )
        try:
            if options["format"] == "skos":
                with _replacing(output) as file:
                    write_skos(file, kinds, output.name)
            elif options["format"] == "csv" and not options["kind"]:
                output.mkdir(exist_ok=True)
                with one_snapshot():
                    for table in exporting.tables(selection, private=private):
                        with _replacing(output / f"{table[0]}.csv") as file:
                            exporting.write_csv(file, table)
            else:
                with _replacing(output) as file:
                    exporting.write(file, options["format"], selection, private=private)
        except OSError as error:
            raise CommandError(f"No se puede escribir «{output}»: {error.strerror}.") from error
        except InputError as error:
            raise CommandError(f"{error.detail} Fila {error.row}, columna «{error.column}».") from error
        self.stderr.write(f"Escrito: {output}", style_func=str)


def _root(code: str | None, *, private: bool) -> Documento | None:
    documents = Documento.objects.all() if private else Documento.objects.public()
    root = documents.with_code(code).first() if code else None
    if code and root is None:
        raise CommandError(f"No hay ningún documento con el código «{code}», o no está publicado y falta --private.")
    return root


@contextmanager
def _replacing(path: Path) -> Iterator[IO[bytes]]:
    """An export that fails leaves the earlier file as it was."""
    if path.exists() and not path.is_file():
        with path.open("wb") as file:
            yield file
        return
    with tempfile.TemporaryDirectory(dir=path.parent, prefix=".carnaval-") as scratch:
        with Path(scratch, "draft").open("wb") as file:
            yield file
        Path(scratch, "draft").replace(path)
