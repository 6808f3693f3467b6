from argparse import ArgumentTypeError
from datetime import timedelta

from django.contrib.auth.models import User
from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.utils import timezone

from carnaval.acceso.models import Token
from carnaval.core.text import is_id

_MAX_DAYS = 36_500


def _days(text: str) -> timedelta:
    if not is_id(text) or not 1 <= int(text) <= _MAX_DAYS:
        raise ArgumentTypeError(f"los días son un número entre 1 y {_MAX_DAYS}")
    return timedelta(days=int(text))


class Command(BaseCommand):
    help = "Crea un token de la API para un usuario y lo escribe. No se puede volver a consultar."
    requires_system_checks = ()

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("user", metavar="USER")
        either = parser.add_mutually_exclusive_group()
        either.add_argument("--days", type=_days, help="Caduca al cabo de estos días. Sin esto, no caduca.")
        either.add_argument("--revoke", action="store_true", help="Revoca todos los del usuario, en vez de crear uno.")

    def handle(self, *args: str, days: timedelta | None, **options: object) -> None:
        user = User.objects.filter(username=options["user"]).first()
        if user and options["revoke"]:
            self.stdout.write(f"Tokens revocados: {Token.objects.filter(usuario=user).revoke()}.")
        elif user and user.is_active:
            self.stdout.write(Token.issue(user, timezone.now() + days if days else None))
        else:
            raise CommandError(
                f"No hay ningún usuario activo «{options['user']}». Créelo con: carnaval createsuperuser"
            )
