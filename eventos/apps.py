from django.utils.translation import gettext_lazy as _

from carnaval.core.apps import CatalogueAppConfig


class EventosConfig(CatalogueAppConfig):
    name = "eventos"
    verbose_name = _("Concursos y eventos")
    default = True
