"""On the page of a person or a company that visitors do not see: why, and the button that publishes it."""

from django.http import HttpRequest
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from carnaval.core.actions import save_record
from carnaval.core.admin.operations import Operation
from carnaval.core.admin.panels import Panel, first_rows, links_to
from carnaval.core.visibility.privacy import PRIVATE_DATA_PERMISSION
from entidades.models import Empresa, Persona
from ingresos.models import Ingreso


def _is_hidden(record: Persona | Empresa) -> bool:
    is_marked = any(getattr(record, mark) for mark in record.marks)
    return is_marked and not type(record).objects.public().filter(pk=record.pk).exists()


def _reason(request: HttpRequest, record: Persona | Empresa) -> str:
    if getattr(record, "menor", False):
        return str(_("Consta como menor, y no tiene ningún rol de adultos ni firma una pieza pública."))
    if accessions := first_rows(request, Ingreso.objects.filter(cedente=record).order_by("pk")):
        return format_html(str(_("Nada público la nombra, y es cedente de: {}.")), links_to(accessions))
    return str(_("Nada público la nombra, y ha constado solo como cedente o en registros sin publicar."))


def hidden_panel(request: HttpRequest, record: Persona | Empresa) -> Panel:
    rows = [[_reason(request, record)]] if _is_hidden(record) else []
    return Panel(_("El público no ve esta ficha"), [_("Motivo")], rows, slug="oculta")


def publishing(model: type[Persona | Empresa]) -> Operation[Persona | Empresa]:
    return Operation(
        "publicar",
        _("Publicar la ficha"),
        _(
            "El público verá esta ficha, sin sus datos privados, y su nombre en los registros públicos que la citen. "
            "Sus ingresos y sus roles de menor siguen ocultos."
        ),
        (PRIVATE_DATA_PERMISSION, f"entidades.change_{model._meta.model_name}"),
        lambda record, values: save_record(record, {"publicada": True}),
        applies_to=_is_hidden,
    )
