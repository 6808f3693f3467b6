"""The page of a document itself is in `obras`, the first app that knows all of its links, and in `medios`."""

from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.utils.translation import gettext as _

from archivo import models
from carnaval.core.admin.panels import Panel, add_link, first_rows, links_to
from carnaval.core.admin.records import RecordAdmin, RecordInline, TermAdmin

_DEPOSIT_FIELDS = ("deposito_legal", "edicion", "anio", "generador", "orden")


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


@admin.register(models.Credito)
class CreditoAdmin(RecordAdmin[models.Credito]):
    columns = ("entidad", "funcion", "documento")
    fields = ("documento", "entidad", "funcion")


@admin.register(models.NotaConservacion)
class NotaConservacionAdmin(RecordAdmin[models.NotaConservacion]):
    columns = ("documento", "fecha", "estado", "nota")
    fields = ("documento", "fecha", "estado", "nota")
