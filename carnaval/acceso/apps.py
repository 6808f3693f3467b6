from django.apps import AppConfig
from django.db.models.signals import post_migrate
from django.utils.translation import gettext_lazy as _


class AccesoConfig(AppConfig):
    name = "carnaval.acceso"
    verbose_name = _("Acceso")

    def ready(self) -> None:
        from carnaval.acceso.groups import create_groups

        post_migrate.connect(create_groups, sender=self)
