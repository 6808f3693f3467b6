from typing import Any

from django.conf import settings
from django.core.management.commands import dumpdata
from django.db import connection, transaction


class Command(dumpdata.Command):
    help = "Escribe el catálogo como fixture, con sus datos privados. Sin argumentos, deja fuera usuarios y sesiones."

    def handle(self, *app_labels: str, **options: Any) -> Any:
        is_outermost = not connection.in_atomic_block
        with transaction.atomic():
            if is_outermost:
                # One snapshot, so that the dump is consistent while archivists work.
                connection.cursor().execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
            return super().handle(*(app_labels or settings.CATALOGUE_APPS), **options)
