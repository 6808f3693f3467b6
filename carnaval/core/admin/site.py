from typing import Any

from django.conf import settings
from django.contrib import admin
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from carnaval.core.models import Term


class CarnavalAdminSite(admin.AdminSite):
    site_header = _("Archivo del Carnaval")
    site_title = _("Carnaval")
    index_title = _("Catálogo")

    def each_context(self, request: HttpRequest) -> dict[str, Any]:
        return {**super().each_context(request), "is_demo": settings.CARNAVAL_DEMO}

    def get_app_list(self, request: HttpRequest, app_label: str | None = None) -> list[Any]:
        """The catalogue before the accounts, and each app's records before its lists of terms."""
        order = ["entidades", "obras", "eventos", "archivo", "intercambio"]
        apps = super().get_app_list(request, app_label)
        for app in apps:
            app["models"].sort(key=lambda entry: issubclass(entry["model"], Term))
        return sorted(apps, key=lambda app: order.index(app["app_label"]) if app["app_label"] in order else len(order))
