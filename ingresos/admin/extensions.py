"""What this app adds to the pages of others."""

from django.http import HttpRequest
from django.utils.translation import gettext as _

from carnaval.core.admin.panels import Panel, link_to, link_to_rest, rows_about
from carnaval.core.admin.registry import extend
from entidades.models import Agrupacion, Empresa, Entidad, Persona
from ingresos.models import Ingreso


def _accessions(request: HttpRequest, entity: Entidad) -> Panel:
    shown = rows_about(
        request, entity, Ingreso, lambda pk, user: Ingreso.objects.filter(cedente=pk).order_by("fecha", "pk")
    )
    rows = [(link_to(each), each.fecha, each.summary) for each in shown]
    more = link_to_rest(rows, Ingreso, cedente=entity.pk)
    return Panel(_("Ingresos"), [_("Ingreso"), _("Fecha"), _("Qué ingresa")], rows, more=more)


for _model in (Persona, Empresa, Agrupacion):
    extend(_model, panels=[_accessions])
