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
from archivo.choices import TipoDocumento, TipoSoporte
from carnaval.core.admin.panels import Link, Panel, add_link, first_rows, link_to, link_to_rest, links_to, rows_about
from carnaval.core.admin.records import RecordAdmin, RecordInline, TermAdmin
from carnaval.core.admin.registry import extend
from carnaval.core.db.prepared import Slot
from carnaval.core.expressions import SortKey
from carnaval.core.visibility.requester import Requester
from entidades.models import Agrupacion, Empresa, Entidad, Persona

_DEPOSIT_FIELDS = ("deposito_legal", "edicion", "anio", "generador", "orden")


def documents_panel(
    request: HttpRequest,
    title: StrOrPromise,
    documents: QuerySet[models.Documento],
    links: list[Link],
    order: Sequence[str | Combinable] = (),
) -> Panel:
    return documents_table(title, first_rows(request, for_table(documents, order)), links)


def for_table(
    documents: QuerySet[models.Documento], order: Sequence[str | Combinable] = ()
) -> QuerySet[models.Documento]:
    shown = documents.only("codigo_referencia", "titulo", "tipo_documento", "tipo_soporte")
    return shown.order_by(*(order or [SortKey("codigo_referencia")]))


def documents_table(title: StrOrPromise, documents: list[models.Documento], links: list[Link]) -> Panel:
    kinds, media = ({value: str(label) for value, label in each.choices} for each in (TipoDocumento, TipoSoporte))
    rows = [
        (
            link_to(d, d.codigo_referencia),
            d.titulo,
            kinds.get(d.tipo_documento, d.tipo_documento),
            media.get(d.tipo_soporte, d.tipo_soporte),
        )
        for d in documents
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
    def credits(pk: Slot, user: Requester) -> QuerySet[models.Credito]:
        own = models.Credito.objects.filter(entidad=pk).select_related("documento", "funcion")
        return own.order_by("documento__anio_desde", "pk")

    shown = rows_about(request, entity, models.Credito, credits)
    rows = [(link_to(each.documento), each.documento.fechas, each.funcion) for each in shown]
    more = link_to_rest(rows, models.Credito, entidad=entity.pk)
    return Panel(_("Créditos"), [_("Documento"), _("Fechas"), _("Función")], rows, more=more)


for _model in (Persona, Empresa, Agrupacion):
    extend(_model, panels=[_credits])
