from django.utils.translation import gettext_lazy as _

from carnaval.core.apps import CatalogueAppConfig


class ConsultaConfig(CatalogueAppConfig):
    name = "consulta"
    verbose_name = _("Búsqueda")
    default = True
    seed_migration = "0002_seed"

    def ready(self) -> None:
        from carnaval.core.integrity.triggers import FOLLOWERS
        from consulta.index import embargoes
        from consulta.index.functions import LISTENERS, follower

        super().ready()
        FOLLOWERS.add(follower)
        LISTENERS.add(embargoes.listener)
