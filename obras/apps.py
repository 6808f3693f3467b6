from django.utils.translation import gettext_lazy as _

from carnaval.core.apps import CatalogueAppConfig


class ObrasConfig(CatalogueAppConfig):
    name = "obras"
    verbose_name = _("Obras y piezas")
    default = True

    def ready(self) -> None:
        from carnaval.core.integrity.triggers import FOLLOWERS
        from carnaval.core.integrity.verification import MENDS
        from obras import sharing
        from obras.actions.mending import mend_descriptions

        super().ready()
        FOLLOWERS.add(sharing.follower)
        MENDS.add(mend_descriptions)
