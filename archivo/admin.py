"""The page of a document itself is in `obras`, the first app that knows all of its links."""

from django.contrib import admin

from archivo import models
from carnaval.core.admin.records import RecordAdmin, RecordInline, TermAdmin

_DEPOSIT_FIELDS = ("deposito_legal", "edicion", "anio", "generador", "orden")

admin.site.register([models.Descriptor, models.Tema], TermAdmin)


class DepositoLegalInline(RecordInline):
    model = models.DepositoLegal
    fields = _DEPOSIT_FIELDS
    ordering = ("orden", "pk")
    informs_suggestions = True


@admin.register(models.DepositoLegal)
class DepositoLegalAdmin(RecordAdmin):
    columns = ("deposito_legal", "documento", "anio", "generador")
    fields = ("documento", *_DEPOSIT_FIELDS)
