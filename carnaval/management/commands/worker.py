from argparse import SUPPRESS

from django.core.management.base import BaseCommand, CommandParser

from carnaval import worker
from carnaval.web import server


class Command(BaseCommand):
    help = "Ejecuta los trabajos en cola, como las importaciones. «serve» ya lo arranca por su cuenta."
    requires_system_checks = ()

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--parent", type=int, help=SUPPRESS)

    def handle(self, *args: str, parent: int | None, **options: object) -> None:
        if parent:
            server.exit_with(parent)
        worker.work()
