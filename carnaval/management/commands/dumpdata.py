from django.core.management.commands import dumpdata

from carnaval.core.db.sql import one_snapshot
from carnaval.core.records.catalogue import catalogue_models


class Command(dumpdata.Command):
    help = "Escribe el catálogo como fixture, con sus datos privados. Sin argumentos, deja fuera usuarios y sesiones."

    def handle(self, *app_labels: str, **options: object) -> str | None:
        with one_snapshot():
            return super().handle(*(app_labels or [model._meta.label for model in catalogue_models()]), **options)
