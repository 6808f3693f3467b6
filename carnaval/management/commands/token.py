from typing import Any

from django.contrib.auth.models import User
from django.core.management.base import BaseCommand, CommandError, CommandParser

from carnaval.acceso.models import Token


class Command(BaseCommand):
    help = "Crea un token de la API para un usuario y lo escribe. No se puede volver a consultar."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("user", metavar="USER")

    def handle(self, *args: Any, **options: Any) -> None:
        user = User.objects.filter(username=options["user"], is_active=True).first()
        if user is None:
            raise CommandError(
                f"No hay ningún usuario activo «{options['user']}». Créelo con: carnaval createsuperuser"
            )
        self.stdout.write(Token.issue(user))
