"""What this app adds to the pages of others."""

from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from archivo.models import Documento
from carnaval.core.admin.panels import Link, Panel, add_link, link_to, rows_about
from carnaval.core.admin.registry import SitePage, extend, extend_site
from prestamos import models
from prestamos.admin import desk, pages


def _copies(request: HttpRequest, document: Documento) -> Panel:
    """An archive that lends nothing never sees it."""
    copies = rows_about(
        request,
        document,
        models.Ejemplar,
        lambda pk, user: models.Ejemplar.objects.filter(documentos=pk).order_by("pk"),
    )
    return Panel(
        _("Ejemplares"),
        [_("Número"), _("Ubicación"), _("Estado")],
        [(link_to(x), x.ubicacion or _("La del documento"), x.get_estado_display()) for x in copies],
    )


def _add_copy(request: HttpRequest, document: Documento) -> list[Link]:
    return (
        add_link(request, models.Ejemplar, _("Añadir un ejemplar"), documentos=document.pk) if document.is_real else []
    )


extend(Documento, panels=[_copies], tools=[_add_copy])
extend_site(
    pages=[
        SitePage("prestamos/mostrador/", desk.view, "prestamos_desk"),
        SitePage("prestamos/estadisticas/", pages.statistics_view, "prestamos_statistics"),
        SitePage("prestamos/anonimizar/", pages.anonymise_view, "prestamos_anonymise"),
        SitePage("prestamos/inventario/<int:pk>/leer/", pages.stocktake_view, "prestamos_stocktake"),
    ]
)
