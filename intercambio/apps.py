from django.apps import AppConfig
from django.db.models.signals import post_migrate
from django.utils.translation import gettext_lazy as _


class IntercambioConfig(AppConfig):
    name = "intercambio"
    verbose_name = _("Intercambio")

    def ready(self) -> None:
        from carnaval.core.history.erasing import erasing
        from carnaval.core.hooks import Later
        from carnaval.core.integrity.triggers import FOLLOWERS
        from carnaval.core.models import NATURAL_KEYS
        from carnaval.web.health import WARNINGS
        from consulta.index.functions import LISTENERS
        from intercambio.feed import ledger, log
        from intercambio.standards.oai.ledger import listener

        erasing.connect(Later("intercambio.importing.erasing.erase_copies"), weak=False, dispatch_uid=self.name)
        FOLLOWERS.add(log.follower)
        post_migrate.connect(ledger.start_again, sender=self)
        LISTENERS.add(listener)
        NATURAL_KEYS.add(Later("intercambio.fixtures.finding.Finder"))
        WARNINGS.add("no worker", Later("intercambio.importing.jobs.is_unattended"))
