from django.utils.translation import gettext_lazy as _

from carnaval.core.apps import CatalogueAppConfig


class PrestamosConfig(CatalogueAppConfig):
    name = "prestamos"
    verbose_name = _("Préstamos")
    default = True
