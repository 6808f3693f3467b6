from django.core.management.base import CommandError
from django.core.management.commands import flush
from django.db import DatabaseError

from respaldo import shelf, tables
from respaldo.reporting import cause

_QUESTION = (
    "Se borrarán el catálogo, su historial y las cuentas. Antes se guardará una copia de seguridad.\n"
    "Escriba «sí» para seguir: "
)


class Command(flush.Command):
    help = "Borra el catálogo, su historial y las cuentas. Antes guarda una copia de seguridad."

    def handle(self, **options: object) -> None:
        if options["interactive"] and not _is_confirmed():
            self.stdout.write("No se ha borrado nada.")
            return
        # Only Django's test runner gives that option, to empty its own database after each test.
        if "allow_cascade" not in options and tables.holds_an_archive():
            try:
                kept = shelf.add(shelf.Reason.FLUSHING)
            except (OSError, DatabaseError) as error:
                raise CommandError(f"No se borra nada sin una copia previa, y ha fallado: {cause(error)}.") from error
            self.stdout.write(
                f"Lo que había está en «{shelf.address()}», como {kept.name}. "
                "Para volver a ello, use «carnaval restore --replace» con esa copia."
            )
        super().handle(**{**options, "interactive": False})


def _is_confirmed() -> bool:
    try:
        return input(_QUESTION).strip().lower() in ("sí", "si", "yes")
    except EOFError:
        return False
