from django.utils.translation import gettext_lazy as _

from carnaval.core.apps import CatalogueAppConfig


class IngresosConfig(CatalogueAppConfig):
    name = "ingresos"
    verbose_name = _("Ingresos")
    default = True
