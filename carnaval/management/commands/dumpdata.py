import bz2
import gzip
import lzma
import shutil
import tempfile
from collections.abc import Callable
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import IO, TypedDict, Unpack, cast

from django.core.exceptions import ValidationError
from django.core.management.base import CommandError
from django.core.management.commands import dumpdata

from carnaval.core.db.sql import one_snapshot
from carnaval.core.records.catalogue import catalogue_models
from carnaval.management.labels import models_in
from intercambio.fixtures.dumping import Dump
from intercambio.fixtures.formats import WRITERS
from intercambio.sheets.errors import InputError

_OPENERS: dict[str, Callable[..., object]] = {
    ".bz2": bz2.open,
    ".gz": gzip.open,
    ".lzma": partial(lzma.open, format=lzma.FORMAT_ALONE),
    ".xz": lzma.open,
}


class _Arguments(TypedDict):
    format: str
    indent: int | None
    exclude: list[str]
    output: str | Path | None
    primary_keys: str | None
    use_natural_foreign_keys: bool
    use_natural_primary_keys: bool


class Command(dumpdata.Command):
    help = "Escribe el catálogo como fixture, con sus datos privados. Sin argumentos, deja fuera usuarios y sesiones."
    requires_system_checks = ()

    def handle(self, *app_labels: str, **options: Unpack[_Arguments]) -> None:
        if options["format"] not in WRITERS:
            raise CommandError(f"No existe el formato «{options['format']}». Elija entre {', '.join(WRITERS)}.")
        dump = _dump_for(app_labels, options)
        # Nothing is written until it is known to be whole.
        with tempfile.TemporaryFile("w+", encoding="utf-8", newline="") as draft:
            try:
                with one_snapshot(), closing(dump.entries()) as entries:
                    WRITERS[options["format"]](entries, draft, options["indent"])
            except InputError as error:
                raise CommandError(f"No se ha escrito nada. {error.detail}") from None
            if dump.doubts:
                advice = "Fusiónelos, dé a cada uno un alias u otro dato suyo, o no use claves naturales."
                raise CommandError("\n".join(["No se ha escrito nada.", *dump.doubts, advice]))
            draft.seek(0)
            if options["output"]:
                _store(draft, Path(options["output"]))
            else:
                self.stdout.ending = ""
                shutil.copyfileobj(draft, self.stdout)


def _dump_for(labels: tuple[str, ...], options: _Arguments) -> Dump:
    excluded = models_in(options["exclude"])
    named = models_in(labels) if labels else catalogue_models()
    chosen = [model for model in named if not {model, model._meta.concrete_model} & {*excluded}]
    pks = [pk.strip() for pk in options["primary_keys"].split(",")] if options["primary_keys"] else []
    if pks and (len(labels) != 1 or "." not in labels[0]):
        raise CommandError("Con --pks, diga un solo modelo.")
    try:
        for pk in pks:
            named[0]._meta.pk.to_python(pk)
    except ValidationError:
        raise CommandError("--pks es una lista de números, separados por comas.") from None
    foreign, primary = options["use_natural_foreign_keys"], options["use_natural_primary_keys"]
    return Dump(chosen, pks, natural_foreign=foreign, natural_primary=primary)


def _store(draft: IO[str], path: Path) -> None:
    # As in Django, which writes no zip.
    path = path.with_suffix("") if path.suffix == ".zip" else path
    try:
        with cast(IO[str], _OPENERS.get(path.suffix, open)(path, "wt", encoding="utf-8", newline="")) as file:
            shutil.copyfileobj(draft, file)
    except (FileNotFoundError, PermissionError, IsADirectoryError, NotADirectoryError):
        raise CommandError(f"No se puede escribir «{path}». Revise la carpeta y sus permisos.") from None
