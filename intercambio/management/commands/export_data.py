"""`export_data`: writes the catalogue as sheets, or in another archive's format."""

from dataclasses import replace
from pathlib import Path
from typing import TypedDict, Unpack

from django.conf import settings
from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.db.models import Q

from archivo.models import Credito, Documento
from carnaval.core.db.sql import one_snapshot
from carnaval.core.files import replacing
from entidades.models import Agrupacion, Empresa, Entidad, Persona
from intercambio.exporting import writing
from intercambio.exporting.selection import whole
from intercambio.importing.kinds import KINDS, THESAURI
from intercambio.sheets.errors import InputError
from intercambio.standards.atom import writer as atom
from intercambio.standards.eac import writer as eac
from intercambio.standards.formats import FORMATS, format_for
from intercambio.standards.skos.writer import write_skos
from intercambio.standards.writing.scope import Scope

_AUTHORITIES = "autoridades"
_ENTITIES: dict[str, type[Entidad]] = {
    "personas": Persona,
    "empresas": Empresa,
    "agrupaciones": Agrupacion,
    _AUTHORITIES: Entidad,
}


class _Arguments(TypedDict):
    format: str
    kind: str | None
    root: str | None
    private: bool
    output: Path


class Command(BaseCommand):
    help = "Escribe el catálogo en hojas, o en un formato de otros archivos. Sin --private, solo los datos públicos."
    requires_system_checks = ()

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--format", required=True, choices=[*writing.FORMATS, "skos", *FORMATS])
        parser.add_argument(
            "--kind", choices=[*KINDS, _AUTHORITIES], help="Solo esta clase de registros. Sin esto, todas."
        )
        parser.add_argument("--root", metavar="CODE", help="Solo lo archivado en este fondo, serie o colección.")
        parser.add_argument("--private", action="store_true", help="Incluye los datos privados.")
        parser.add_argument(
            "--output",
            required=True,
            type=Path,
            metavar="PATH",
            help="El fichero; para CSV sin --kind y EAC, una carpeta.",
        )

    def handle(self, *args: object, **options: Unpack[_Arguments]) -> None:
        output, private = options["output"], options["private"]
        write = self._write_standard if options["format"] in FORMATS else _write_sheets
        try:
            write(output, options["format"], options["kind"], _root(options["root"], private=private), private=private)
        except OSError as error:
            raise CommandError(f"No se puede escribir «{output}»: {error.strerror}.") from error
        except InputError as error:
            place = f" Fila {error.row}, columna «{error.column}»." if error.row else ""
            raise CommandError(error.detail + place) from error
        self.stderr.write(f"Escrito: {output}", style_func=str)

    def _write_standard(
        self, output: Path, form: str, kind: str | None, root: Documento | None, *, private: bool
    ) -> None:
        if (form, kind) == ("atom-csv", "ingresos"):
            _write_accessions(output, root, private=private)
            return
        scope = _scope(form, kind, root, private=private)
        form = "ric-ttl" if form == "ric" and output.suffix.lower() == ".ttl" else form
        chosen = format_for(form, scope)
        if form == "eac" and output.suffix.lower() != ".zip":
            output.mkdir(exist_ok=True)
            with one_snapshot():
                for name, text in eac.files(scope):
                    with replacing(output / name, is_private=private) as file:
                        file.write(text.encode())
        else:
            with replacing(output, is_private=private) as file:
                warnings = (FORMATS[form] if form == "eac" else chosen).write(file, scope)
            for warning in warnings:
                self.stderr.write(f"Aviso: {warning.detail} [{warning.code}]")


def _write_accessions(output: Path, root: Documento | None, *, private: bool) -> None:
    if root or not private:
        raise CommandError("Los ingresos son privados, y salen todos: use --private, sin --root.", returncode=2)
    with replacing(output, is_private=True) as file, one_snapshot():
        file.writelines(line.encode() for line in atom.write_accessions())


def _write_sheets(output: Path, form: str, kind: str | None, root: Documento | None, *, private: bool) -> None:
    if kind == _AUTHORITIES:
        raise CommandError("Las hojas de entidades son personas, empresas y agrupaciones.", returncode=2)
    kinds = [KINDS[kind]] if kind else list(KINDS.values())
    if form == "skos":
        kinds = [each for each in kinds if each in THESAURI]
        if not kinds or root:
            raise CommandError("SKOS es para temas, descriptores y lugares, y no admite --root.", returncode=2)
    selection = whole(kinds, private=private, root=root)
    if not selection:
        raise CommandError(f"Los registros de {kind} son privados, o no se archivan en un fondo.", returncode=2)
    if form == "skos":
        with replacing(output) as file:
            write_skos(file, kinds, output.name)
    elif form == "csv" and not kind:
        output.mkdir(exist_ok=True)
        with one_snapshot():
            for table in writing.tables(selection, private=private, stamped=True):
                with replacing(output / f"{table[0]}.csv", is_private=private) as file:
                    writing.write_csv(file, table)
    else:
        with replacing(output, is_private=private) as file:
            writing.write(file, form, selection, private=private)


def _scope(form: str, kind: str | None, root: Documento | None, *, private: bool) -> Scope:
    whole = Scope(private, site=settings.CARNAVAL_URL)
    if kind in (None, "documentos") and form != "eac":
        documents = Documento.objects.filter(**({"pk": root.pk} if root else {"padre": None}))
        return replace(whole, documents=documents) if root or kind else whole
    if (kind or _AUTHORITIES) not in _ENTITIES:
        raise CommandError(f"Con {form}, --kind no admite «{kind}».", returncode=2)
    entities = whole.all_entities().filter(pk__in=_ENTITIES[kind or _AUTHORITIES].objects.values("pk"))
    if root:
        below = replace(whole, documents=Documento.objects.filter(pk=root.pk)).all_documents()
        credited = whole.visible(Credito).filter(documento__in=below).values("entidad")
        entities = entities.filter(
            Q(documentos_producidos__in=below) | Q(documentos_sobre__in=below) | Q(pk__in=credited)
        )
    return replace(whole, entities=entities)


def _root(code: str | None, *, private: bool) -> Documento | None:
    documents = Documento.objects.all() if private else Documento.objects.public()
    root = documents.with_code(code).first() if code else None
    if code and root is None:
        raise CommandError(f"No hay ningún documento con el código «{code}», o no está publicado y falta --private.")
    return root
