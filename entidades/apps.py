from django.utils.translation import gettext_lazy as _

from carnaval.core.apps import CatalogueAppConfig


class EntidadesConfig(CatalogueAppConfig):
    name = "entidades"
    verbose_name = _("Agrupaciones y personas")
    default = True
    seed_migration = "0002_seed"
