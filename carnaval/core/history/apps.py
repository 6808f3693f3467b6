from django.apps import AppConfig
from django.db.backends.signals import connection_created
from django.utils.translation import gettext_lazy as _


class HistoryConfig(AppConfig):
    name = "carnaval.core.history"
    label = "historial"
    verbose_name = _("Historial")

    def ready(self) -> None:
        from carnaval.core.history.actors import introduce

        connection_created.connect(introduce)
