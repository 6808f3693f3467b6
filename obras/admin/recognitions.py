"""Awards and tributes: edited on their event's page, and listed on each recipient's."""

from django.contrib import admin
from django.db.models import Q, QuerySet
from django.http import HttpRequest
from django.utils.translation import gettext as _

from carnaval.core.admin.panels import Link, Panel, add_link, link_to, rows_about, way_back
from carnaval.core.admin.records import RecordAdmin, RecordInline
from carnaval.core.db.prepared import Slot
from carnaval.core.lists.labels import with_labels
from carnaval.core.models import Record
from carnaval.core.visibility.requester import Requester
from entidades.models import Agrupacion, AgrupacionAnio, Entidad
from obras.choices import RECIPIENTS
from obras.models import Letra, Reconocimiento

_SLUG = "reconocimientos-recibidos"


@admin.register(Reconocimiento)
class ReconocimientoAdmin(RecordAdmin[Reconocimiento]):
    columns = ("evento", *RECIPIENTS, "distincion")
    list_filter = ("evento__tipo_evento", "evento__anio")
    fields = ("evento", *RECIPIENTS, "distincion")


class ReconocimientoInline(RecordInline[Reconocimiento]):
    model = Reconocimiento
    classes = ["many-boxes"]
    fields = (*RECIPIENTS, "distincion")


def _field_for(recipient: Record) -> str:
    return (
        "letra" if isinstance(recipient, Letra) else "entidad" if isinstance(recipient, Entidad) else "agrupacion_anio"
    )


def add_recognition(request: HttpRequest, recipient: Record) -> list[Link]:
    initial = {_field_for(recipient): recipient.pk, **way_back(recipient, _SLUG)}
    return add_link(request, Reconocimiento, _("Añadir un reconocimiento"), **initial)


def received_by(request: HttpRequest, recipient: Record) -> Panel:
    """A group also shows those of its years, and a year those of its lyrics."""
    paths: tuple[str, ...] = (_field_for(recipient),)
    if isinstance(recipient, Agrupacion | AgrupacionAnio):
        year = "agrupacion_anio__agrupacion" if isinstance(recipient, Agrupacion) else "agrupacion_anio"
        paths += (year, f"letra__obra__{year}")

    def received(pk: Slot, user: Requester) -> QuerySet[Reconocimiento]:
        own, *others = (Reconocimiento.objects.filter(Q((path, pk))).values("pk") for path in paths)
        found = Reconocimiento.objects.filter(pk__in=own.union(*others) if others else own)
        return with_labels(found).order_by("evento__anio", "evento__fecha_inicio", "pk")

    rows = [
        (link_to(each, each.recipient, **way_back(recipient, _SLUG)), link_to(each.evento), each.distincion)
        for each in rows_about(request, recipient, Reconocimiento, received)
    ]
    return Panel(_("Reconocimientos"), [_("Lo recibe"), _("Evento"), _("Distinción")], rows, slug=_SLUG)
