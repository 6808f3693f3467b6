from django.apps import AppConfig
from django.db.models.signals import post_migrate
from django.utils.translation import gettext_lazy as _


class IntercambioConfig(AppConfig):
    name = "intercambio"
    verbose_name = _("Intercambio")

    def ready(self) -> None:
        from carnaval.core.history.erasing import erasing
        from carnaval.core.integrity.triggers import FOLLOWERS
        from carnaval.core.models import NATURAL_KEYS
        from carnaval.web.health import WARNINGS
        from consulta.index.functions import LISTENERS
        from intercambio.feed import ledger, log
        from intercambio.fixtures.finding import Finder
        from intercambio.importing.erasing import erase_copies
        from intercambio.importing.jobs import is_unattended
        from intercambio.standards.oai.ledger import listener

        erasing.connect(erase_copies)
        FOLLOWERS.add(log.follower)
        post_migrate.connect(ledger.start_again, sender=self)
        LISTENERS.add(listener)
        NATURAL_KEYS.add(Finder)
        WARNINGS.add("no worker", is_unattended)
