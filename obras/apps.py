from django.utils.translation import gettext_lazy as _

from carnaval.core.apps import CatalogueAppConfig


class ObrasConfig(CatalogueAppConfig):
    name = "obras"
    verbose_name = _("Obras y piezas")
    default = True
