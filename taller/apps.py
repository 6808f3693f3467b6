from importlib import import_module

from django.utils.translation import gettext_lazy as _

from carnaval.core.apps import CatalogueAppConfig


class TallerConfig(CatalogueAppConfig):
    name = "taller"
    verbose_name = _("Mesa de trabajo")
    default = True

    def ready(self) -> None:
        super().ready()
        import_module("taller.reports.doubts")
