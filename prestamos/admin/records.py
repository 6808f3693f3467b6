from collections.abc import Callable
from typing import cast

from django.contrib import admin
from django.db.models import Model, QuerySet
from django.http import HttpRequest, HttpResponseRedirect
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from archivo.models import Documento
from carnaval.core.admin.lists import ExtraFilter, ListAdmin
from carnaval.core.admin.operations import Operation
from carnaval.core.admin.panels import Link, Panel, first_rows, link_to, page_url
from carnaval.core.admin.records import RecordAdmin, TermAdmin
from carnaval.core.lists import lookup
from carnaval.core.visibility.privacy import may
from carnaval.core.visibility.requester import Requester
from prestamos import actions as loans
from prestamos import models
from prestamos.admin import desk, printing
from prestamos.models.loans import PrestamoQuerySet
from prestamos.titles import title_of, with_titles

admin.site.register([models.TipoEjemplar, models.TipoLector], TermAdmin)


def _loans(request: HttpRequest, record: models.Ejemplar | models.Lector) -> Panel:
    rows = with_titles(record.prestamos.select_related("ejemplar", "lector"), request.user, "ejemplar__")
    return Panel(
        _("Préstamos"),
        [_("Préstamo"), _("Título"), _("Lector"), _("Vence"), _("Devuelto")],
        [(link_to(x), title_of(x.ejemplar), x.lector, x.vence, x.devuelto) for x in first_rows(request, rows)],
    )


def _titles(ids: list[int], user: Requester) -> dict[int, str]:
    return {copy.pk: title_of(copy) for copy in with_titles(models.Ejemplar.objects.filter(pk__in=ids), user)}


@admin.register(models.Ejemplar)
class EjemplarAdmin(RecordAdmin[models.Ejemplar]):
    columns = ("numero", "tipo_ejemplar", "ubicacion", "estado", "prestable")
    list_filter = ("tipo_ejemplar", "estado", "prestable")
    panels = (_loans,)
    actions = (printing.print_labels,)
    hints, hints_title = staticmethod(_titles), _("título")

    def get_search_results(
        self, request: HttpRequest, queryset: QuerySet[models.Ejemplar], search_term: str
    ) -> tuple[QuerySet[models.Ejemplar], bool]:
        own, _may_repeat = super().get_search_results(request, queryset, search_term)
        documents = Documento.objects.visible_to(request.user).filter(
            lookup.condition(Documento, search_term, request.user)
        )
        return own | queryset.filter(pk__in=documents.values("ejemplares")) if search_term else own, False


@admin.register(models.Lector)
class LectorAdmin(RecordAdmin[models.Lector]):
    columns = ("__str__", "tipo_lector", "correo", "activo")
    list_filter = ("tipo_lector", "activo")
    panels = (_loans,)
    actions = (printing.print_cards,)


@admin.register(models.Politica)
class PoliticaAdmin(RecordAdmin[models.Politica]):
    columns = ("__str__", "dias", "max_prestamos", "max_renovaciones")


class _StateFilter(ExtraFilter, admin.SimpleListFilter):
    title, parameter_name, parameters = _("situación"), "situacion", ("situacion",)

    def lookups(
        self, request: HttpRequest, model_admin: admin.ModelAdmin[models.Prestamo]
    ) -> list[tuple[str, StrOrPromise]]:
        return [("abiertos", _("Sin devolver")), ("vencidos", _("Vencidos"))]

    def queryset(self, request: HttpRequest, queryset: QuerySet[models.Prestamo]) -> QuerySet[models.Prestamo]:
        lent = cast(PrestamoQuerySet, queryset)
        return {"abiertos": lent.open(), "vencidos": lent.overdue()}.get(self.value() or "", lent)


def _reminders(request: HttpRequest, loan: models.Prestamo) -> Panel:
    rows = [(each.fecha, each.get_medio_display()) for each in first_rows(request, loan.reclamaciones.all())]
    return Panel(_("Reclamaciones"), [_("Fecha"), _("Medio")], rows)


def _operation(
    slug: str, title: StrOrPromise, explanation: StrOrPromise, run: Callable[[models.Prestamo], object]
) -> Operation[models.Prestamo]:
    return Operation(
        slug,
        title,
        explanation,
        ("prestamos.change_prestamo",),
        run=lambda loan, values: run(loan),
        applies_to=lambda loan: loan.devuelto is None,
    )


def _loan_tools(request: HttpRequest) -> list[Link]:
    tools = [
        Link(_("Mostrador"), reverse("admin:prestamos_desk")),
        Link(_("Vencidos"), page_url(models.Prestamo, "changelist", situacion="vencidos")),
        Link(_("Estadísticas"), reverse("admin:prestamos_statistics")),
        Link(_("Anonimizar"), reverse("admin:prestamos_anonymise")),
    ]
    return tools[not desk.may_use(request) : None if may(request.user, "delete", models.Prestamo) else -1]


@admin.register(models.Prestamo)
class PrestamoAdmin(RecordAdmin[models.Prestamo]):
    columns = ("__str__", "lector", "clase", "vence", "devuelto")
    list_filter = ("clase",)
    extra_filters = (_StateFilter,)
    readonly_fields = ("renovaciones",)
    panels = (_reminders,)
    actions = (printing.print_reminders, printing.email_reminders)
    list_tools = (_loan_tools,)
    operations = (
        _operation("devolver", _("Devolver"), _("El préstamo quedará devuelto hoy."), loans.take_back),
        _operation("renovar", _("Renovar"), _("Se le sumarán los días de su política."), loans.renew),
    )

    def has_remind_permission(self, request: HttpRequest) -> bool:
        return may(request.user, "add", models.Reclamacion)

    def apply(self, request: HttpRequest, record: models.Prestamo, values: dict[str, object]) -> models.Prestamo:
        return loans.save_loan(record, values)


@admin.register(models.Reclamacion)
class ReclamacionAdmin(ListAdmin[models.Reclamacion]):
    columns = ("__str__", "prestamo")
    list_filter = ("medio",)

    def has_add_permission(self, request: HttpRequest, obj: Model | None = None) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Model | None = None) -> bool:
        return False


def _read_codes(request: HttpRequest, stocktake: models.Inventario) -> list[Link]:
    return [Link(_("Leer códigos"), reverse("admin:prestamos_stocktake", args=[stocktake.pk]))]


@admin.register(models.Inventario)
class InventarioAdmin(RecordAdmin[models.Inventario]):
    columns = ("__str__",)
    tools = (_read_codes,)

    def response_post_save_add(self, request: HttpRequest, obj: models.Inventario) -> HttpResponseRedirect:
        return redirect("admin:prestamos_stocktake", obj.pk)
