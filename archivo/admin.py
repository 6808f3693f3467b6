"""The page of a document itself is in `obras`, the first app that knows all of its links, and in `medios`."""

from collections.abc import Sequence
from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.db.models.expressions import Combinable
from django.http import HttpRequest
from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from archivo import models
from carnaval.core.admin.panels import Link, Panel, add_link, first_rows, link_to, link_to_rest, links_to
from carnaval.core.admin.records import RecordAdmin, RecordInline, TermAdmin
from carnaval.core.admin.registry import extend
from carnaval.core.expressions import SortKey
from entidades.models import Agrupacion, Empresa, Entidad, Persona

_DEPOSIT_FIELDS = ("deposito_legal", "edicion", "anio", "generador", "orden")


def documents_panel(
    request: HttpRequest,
    title: StrOrPromise,
    documents: QuerySet[models.Documento],
    links: list[Link],
    order: Sequence[str | Combinable] = (),
) -> Panel:
    rows = [
        (
            link_to(d, d.codigo_referencia),
            d.titulo,
            d.get_tipo_documento_display(),
            d.get_tipo_soporte_display(),
        )
        for d in first_rows(request, documents.order_by(*(order or [SortKey("codigo_referencia")])))
    ]
    return Panel(title, [_("Código"), _("Título"), _("Tipo"), _("Soporte")], rows, links)


def _neighbours(request: HttpRequest, term: Any) -> Panel:
    """The links that are noted on the other term's page."""
    lists = {_("Más específicos"): term.especificos, _("Relacionados con este"): term.relacionado_con}
    shown = {title: first_rows(request, terms.all()) for title, terms in lists.items()}
    rows = [[title, links_to(terms)] for title, terms in shown.items() if terms]
    add = add_link(request, type(term), _("Añadir un término específico"), generales=term.pk)
    return Panel(_("En el tesauro"), [_("Relación"), _("Términos")], rows, add)


@admin.register(models.Descriptor, models.Tema, models.Lugar)
class ConceptoAdmin(TermAdmin[models.Descriptor | models.Tema | models.Lugar]):
    columns = ("nombre", "variantes")
    panels = (_neighbours,)


class DepositoLegalInline(RecordInline[models.DepositoLegal]):
    model = models.DepositoLegal
    fields = _DEPOSIT_FIELDS
    ordering = ("orden", "pk")
    informs_suggestions = True


@admin.register(models.DepositoLegal)
class DepositoLegalAdmin(RecordAdmin[models.DepositoLegal]):
    columns = ("deposito_legal", "documento", "anio", "generador")
    fields = ("documento", *_DEPOSIT_FIELDS)


@admin.register(models.Funcion)
class FuncionAdmin(TermAdmin[models.Funcion]):
    columns = ("nombre", "codigo", "variantes")
    fields = ("nombre", "variantes", "codigo")


class CreditoInline(RecordInline[models.Credito]):
    model = models.Credito
    fields = ("funcion", "entidad")


@admin.register(models.Credito)
class CreditoAdmin(RecordAdmin[models.Credito]):
    columns = ("entidad", "funcion", "documento")
    list_filter = ("funcion",)
    fields = ("documento", "entidad", "funcion")


class NotaConservacionInline(RecordInline[models.NotaConservacion]):
    model = models.NotaConservacion
    fields = ("fecha", "estado", "nota")
    ordering = ("fecha", "pk")
    classes = ["of-object"]


@admin.register(models.NotaConservacion)
class NotaConservacionAdmin(RecordAdmin[models.NotaConservacion]):
    columns = ("documento", "fecha", "estado", "nota")
    list_filter = ("estado",)
    fields = ("documento", *NotaConservacionInline.fields)


def _credits(request: HttpRequest, entity: Entidad) -> Panel:
    credits = models.Credito.objects.filter(entidad=entity.pk).select_related("documento", "funcion")
    shown = first_rows(request, credits.order_by("documento__anio_desde", "pk"))
    rows = [(link_to(each.documento), each.documento.fechas, each.funcion) for each in shown]
    more = link_to_rest(rows, models.Credito, entidad=entity.pk)
    return Panel(_("Créditos"), [_("Documento"), _("Fechas"), _("Función")], rows, more=more)


for _model in (Persona, Empresa, Agrupacion):
    extend(_model, panels=[_credits])
