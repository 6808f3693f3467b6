from typing import Any

from django.core.management.commands import dumpdata

from carnaval.core.catalogue import catalogue_models
from carnaval.core.sql import one_snapshot


class Command(dumpdata.Command):
    help = "Escribe el catálogo como fixture, con sus datos privados. Sin argumentos, deja fuera usuarios y sesiones."

    def handle(self, *app_labels: str, **options: Any) -> Any:
        with one_snapshot():
            return super().handle(*(app_labels or [model._meta.label for model in catalogue_models()]), **options)
