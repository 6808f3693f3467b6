from django.utils.translation import gettext_lazy as _

from carnaval.core.apps import CatalogueAppConfig


class EventosConfig(CatalogueAppConfig):
    name = "eventos"
    verbose_name = _("Concursos y eventos")
    default = True

    def ready(self) -> None:
        from carnaval.core.integrity.triggers import FOLLOWERS
        from eventos import first_prizes

        super().ready()
        FOLLOWERS.add(first_prizes.follower)
