from django.utils.translation import gettext_lazy as _

from carnaval.core.apps import CatalogueAppConfig


class MediosConfig(CatalogueAppConfig):
    name = "medios"
    verbose_name = _("Ficheros y grabaciones")
    default = True

    def ready(self) -> None:
        from carnaval.core.integrity.triggers import FOLLOWERS
        from carnaval.core.integrity.verification import MENDS, OTHER_CHECKS
        from carnaval.web.health import WARNINGS
        from medios import fixity
        from medios.processing import jobs
        from medios.showing import playing

        super().ready()
        playing.connect()
        FOLLOWERS.add(jobs.follower)
        OTHER_CHECKS.add(fixity.faulty_files)
        MENDS.add(fixity.mend_copies)
        WARNINGS.add("files waiting", jobs.has_failures)
