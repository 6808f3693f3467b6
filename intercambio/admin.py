from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.utils.html import format_html_join
from django.utils.translation import gettext_lazy as _

from carnaval.core.admin.lists import ListAdmin
from intercambio.models import Importacion
from intercambio.report import Problem, Report


@admin.register(Importacion)
class ImportacionAdmin(ListAdmin):
    columns = ("ficheros", "fecha")
    fields = readonly_fields = ("fecha", "ficheros", "resultado")

    @admin.display(description=_("resultado"))
    def resultado(self, done: Importacion) -> str:
        lines = [
            Report(**done.informe).summary(),
            *(Problem(**warning) for warning in done.informe["warnings"]),
        ]
        return format_html_join("", "<div>{}</div>", ((line,) for line in lines))

    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    has_change_permission = has_delete_permission = has_add_permission
