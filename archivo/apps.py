from django.utils.translation import gettext_lazy as _

from carnaval.core.apps import CatalogueAppConfig


class ArchivoConfig(CatalogueAppConfig):
    name = "archivo"
    verbose_name = _("Archivo")
    default = True
    seed_migration = "0002_seed"
    later_seed_migrations = ("0011_seed_functions",)

    def ready(self) -> None:
        from archivo import actions
        from carnaval.core.integrity.verification import MENDS

        super().ready()
        MENDS.add(actions.mend_years)
