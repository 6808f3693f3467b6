from django.utils.translation import gettext_lazy as _

from carnaval.core.apps import CatalogueAppConfig


class ObrasConfig(CatalogueAppConfig):
    name = "obras"
    verbose_name = _("Obras y piezas")
    default = True

    def ready(self) -> None:
        from carnaval.core.integrity.triggers import FOLLOWERS
        from obras import sharing

        super().ready()
        FOLLOWERS.add(sharing.follower)
