"""The history of the whole catalogue, and the bin."""

from typing import TypeVar, cast

from django.contrib import admin
from django.contrib.admin.views.main import ChangeList
from django.db.models import Model, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.loader import render_to_string
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from carnaval.core.admin.differences import drawn
from carnaval.core.admin.pages import Context
from carnaval.core.admin.panels import page_url
from carnaval.core.history.lookup import Records, deleted_records
from carnaval.core.history.models import Borrado, Operacion
from carnaval.core.history.reading import events_of
from carnaval.core.history.tables import tracked_tables
from carnaval.core.lists import lookup
from carnaval.core.visibility import privacy

_MAX_CHANGES_SHOWN = 500


_M = TypeVar("_M", bound=Model)


class _ReadOnlyAdmin(admin.ModelAdmin[_M]):
    actions = None
    list_per_page = 50
    show_facets = admin.ShowFacets.NEVER
    show_full_result_count = False

    def has_view_permission(self, request: HttpRequest, obj: _M | None = None) -> bool:
        return privacy.may(request.user, "view", Operacion)

    def has_module_permission(self, request: HttpRequest) -> bool:
        return self.has_view_permission(request)

    def has_add_permission(self, request: HttpRequest, obj: _M | None = None) -> bool:
        return False

    has_change_permission = has_delete_permission = has_add_permission

    def history_view(self, request: HttpRequest, object_id: str, extra_context: Context | None = None) -> HttpResponse:
        return redirect(page_url(Operacion, "changelist"))

    def get_object(self, request: HttpRequest, object_id: str, from_field: str | None = None) -> _M | None:
        return super().get_object(request, object_id) if self.has_view_permission(request) else None


@admin.register(Operacion)
class OperacionAdmin(_ReadOnlyAdmin[Operacion]):
    list_display = ("fecha", "usuario", "via", "detalle")
    list_filter = ("via", "fecha")
    search_fields = ("usuario", "detalle")
    fields = (*list_display, "cambios_")
    readonly_fields = fields

    @admin.display(description=_("cambios"))
    def cambios_(self, operation: Operacion) -> str:
        changes = list(operation.cambios.order_by("pk")[: _MAX_CHANGES_SHOWN + 1])
        context = {
            "events": drawn(events_of(changes[:_MAX_CHANGES_SHOWN])),
            "is_cut": len(changes) > _MAX_CHANGES_SHOWN,
        }
        return render_to_string("admin/history/events.html", context)


class _KindFilter(admin.SimpleListFilter):
    title = _("clase")
    parameter_name = "clase"

    def lookups(self, request: HttpRequest, model_admin: admin.ModelAdmin[Borrado]) -> list[tuple[str, StrOrPromise]]:
        tables = deleted_records().order_by("tabla").values_list("tabla", flat=True).distinct()
        return [(name, str(tracked_tables()[name].model._meta.verbose_name)) for name in tables]

    def queryset(self, request: HttpRequest, queryset: QuerySet[Borrado]) -> QuerySet[Borrado]:
        return queryset.filter(tabla=self.value()) if self.value() else queryset


class _BinList(ChangeList):
    def get_results(self, request: HttpRequest) -> None:
        super().get_results(request)
        records = Records()
        keys = {deletion: (tracked_tables()[deletion.tabla].model, deletion.fila) for deletion in self.result_list}
        records.fetch(keys.values())
        for deletion, key in keys.items():
            deletion.label = records.label(*key)

    def url_for_result(self, deletion: Model) -> str:
        return _history_url(cast(Borrado, deletion))


@admin.register(Borrado)
class BorradoAdmin(_ReadOnlyAdmin[Borrado]):
    list_display = ("registro", "clase", "borrado")
    list_filter = (_KindFilter,)
    search_fields = ("fila",)  # Only turns the search box on.
    ordering = ("-id",)

    def get_queryset(self, request: HttpRequest) -> QuerySet[Borrado]:
        return deleted_records().select_related("operacion")

    def get_changelist(self, request: HttpRequest, **kwargs: object) -> type[ChangeList]:
        return _BinList

    def changelist_view(self, request: HttpRequest, extra_context: Context | None = None) -> HttpResponse:
        return super().changelist_view(request, {"title": _("Papelera: elija un registro para verlo o recuperarlo")})

    def get_search_results(
        self, request: HttpRequest, queryset: QuerySet[Borrado], search_term: str
    ) -> tuple[QuerySet[Borrado], bool]:
        for word in lookup.words_of(search_term):
            queryset = queryset.filter(lookup.contains("antes", word))
        return queryset, False

    def change_view(
        self, request: HttpRequest, object_id: str, form_url: str = "", extra_context: Context | None = None
    ) -> HttpResponse:
        deletion = self.get_object(request, object_id)
        return redirect(_history_url(deletion) if deletion else page_url(Operacion, "changelist"))

    @admin.display(description=_("registro"))
    def registro(self, deletion: Borrado) -> str:
        return str(vars(deletion)["label"])

    @admin.display(description=_("borrado"))
    def borrado(self, deletion: Borrado) -> str:
        return str(deletion.operacion)

    @admin.display(description=_("clase"))
    def clase(self, deletion: Borrado) -> str:
        return str(tracked_tables()[deletion.tabla].model._meta.verbose_name)


def _history_url(deletion: Borrado) -> str:
    return page_url(tracked_tables()[deletion.tabla].model, "history", deletion.fila)
