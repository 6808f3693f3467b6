from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class RespaldoConfig(AppConfig):
    name = "respaldo"
    verbose_name = _("Copias de seguridad")

    def ready(self) -> None:
        from carnaval.core.apps import BEFORE_MIGRATING
        from carnaval.web.health import WARNINGS
        from respaldo import schedule, shelf

        BEFORE_MIGRATING.add(shelf.add_before_migrating)
        WARNINGS.add("backup failed", schedule.last_failure)
        WARNINGS.add("backup overdue", schedule.is_overdue)
