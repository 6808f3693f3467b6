"""`undo_import`: takes back an import, by its id."""

from typing import TypedDict, Unpack

from django.core.management.base import BaseCommand, CommandError, CommandParser

from carnaval.core.rules import Refusal
from intercambio.importing.undo import undo_import


class _Arguments(TypedDict):
    id: int


class Command(BaseCommand):
    help = "Deshace una importación: borra lo que creó y restaura lo que cambió, si nadie lo ha tocado después."
    requires_system_checks = ()

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("id", type=int, metavar="ID")

    def handle(self, *args: object, **options: Unpack[_Arguments]) -> None:
        try:
            disclosed = undo_import(options["id"])
        except Refusal as refusal:
            lines = [f"[{violation.code}] {violation.text()}" for violation in refusal.violations]
            raise CommandError("\n".join(["No se ha deshecho nada.", *lines])) from refusal
        for warning in disclosed:
            self.stderr.write(f"Aviso: {warning}")
        self.stdout.write(f"Importación {options['id']} deshecha.")
