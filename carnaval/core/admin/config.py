from collections.abc import Sequence

from django.apps import AppConfig
from django.contrib import admin
from django.contrib.admin.apps import SimpleAdminConfig
from django.contrib.admin.checks import check_admin_app, check_dependencies
from django.core import checks


class CarnavalAdminConfig(SimpleAdminConfig):
    default_site = "carnaval.core.admin.site.CarnavalAdminSite"
    # Most commands show no page, and leave the apps' admin modules until the routes or the checks need them.
    is_lazy = False

    def ready(self) -> None:
        checks.register(check_dependencies, checks.Tags.admin)
        checks.register(_check_pages, checks.Tags.admin)
        if not self.is_lazy:
            admin.autodiscover()


def _check_pages(app_configs: Sequence[AppConfig] | None, **kwargs: object) -> Sequence[checks.CheckMessage]:
    admin.autodiscover()
    return check_admin_app(app_configs)
