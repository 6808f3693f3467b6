from collections.abc import Iterable
from functools import partial
from operator import attrgetter

from django import forms
from django.contrib import admin, messages
from django.db.models import Field, QuerySet
from django.db.models.expressions import Combinable
from django.http import HttpRequest, HttpResponseRedirect
from django.urls import URLPattern, path
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext
from django_stubs_ext import FieldOpts, FieldsetSpec

from archivo.admin import documents_panel
from archivo.choices import TOP_LEVELS
from archivo.models import Documento
from carnaval.core.admin.lists.columns import Column, display
from carnaval.core.admin.operations import Operation
from carnaval.core.admin.panels import Link, Panel, add_link, link_to_rest, page_url, way_back
from carnaval.core.admin.records import RecordAdmin
from carnaval.core.visibility.privacy import may
from entidades.models import Empresa, Entidad, Persona
from ingresos import actions
from ingresos.admin.forms import COMPANY_FIELDS, PERSON_FIELDS, IngresoForm, LinkingForm, ReturnForm
from ingresos.admin.receipt import receipt_view
from ingresos.choices import DUE_BACK_LIST, GRANTED_RIGHTS
from ingresos.models import SOONEST_DUE, Ingreso

_CHANGE = ("ingresos.change_ingreso",)
_OPERATIONS: tuple[Operation[Ingreso], ...] = (
    Operation(
        "devolver",
        _("Marcar como devuelto"),
        _("Saldrá de la lista «Por devolver». Sus documentos no cambian."),
        _CHANGE,
        run=lambda accession, values: actions.give_back(accession, values["devuelto_el"]),
        form=ReturnForm,
        applies_to=lambda accession: accession.is_held,
    ),
    Operation(
        "vincular",
        _("Vincular documentos"),
        _("Para los que ya están en el catálogo. Solo se vinculan: su descripción y sus derechos no cambian."),
        _CHANGE,
        run=lambda accession, values: actions.link_documents(accession, values["elegidos"]),
        form=LinkingForm,
    ),
    Operation(
        "completar",
        _("Completar sus documentos"),
        _(
            "Los que tengan en blanco la forma de ingreso (3.2.4) o la línea de crédito tomarán las de este ingreso. "
            "Las dos son públicas. Sus derechos y sus ficheros no cambian."
        ),
        (*_CHANGE, "archivo.change_documento"),
        run=lambda accession, values: actions.complete_documents(accession),
        applies_to=lambda accession: actions.incomplete_documents(accession).exists(),
        affects=lambda accession: actions.incomplete_documents(accession).order_by("pk"),
    ),
)


def _documents(request: HttpRequest, accession: Ingreso) -> Panel:
    query = {"ingreso": accession.pk, **way_back(accession, "documentos")}
    links = add_link(request, Documento, _("Añadir un documento"), **query)
    if not accession.documentos.filter(nivel_descripcion__in=TOP_LEVELS).exists():
        links += add_link(request, Documento, _("Empezar con él un fondo o una colección"), fondo=1, **query)
    panel = documents_panel(request, _("Documentos"), accession.documentos.all(), links)
    panel.slug, panel.more = "documentos", link_to_rest(panel.rows, Documento, ingresos=accession.pk)
    return panel


def _receipt(request: HttpRequest, accession: Ingreso) -> list[Link]:
    return [Link(_("Recibo"), page_url(Ingreso, "receipt", accession.pk))]


def _due_back(request: HttpRequest) -> list[Link]:
    return [Link(_("Por devolver"), page_url(Ingreso, "changelist", pendiente=DUE_BACK_LIST))]


@admin.action(description=_("Marcar como devueltos hoy"), permissions=["change"])
def give_back(model_admin: admin.ModelAdmin[Ingreso], request: HttpRequest, chosen: QuerySet[Ingreso]) -> None:
    count = len([actions.give_back(accession) for accession in chosen.order_by("pk")])
    messages.success(request, ngettext("Devuelto %d ingreso.", "Devueltos %d ingresos.", count) % count)


@admin.register(Ingreso)
class IngresoAdmin(RecordAdmin[Ingreso]):
    form = IngresoForm
    columns = ("numero", "tipo_ingreso", "fecha", "cedente", "devolver_el", "devuelto_el")
    list_filter = ("tipo_ingreso", "acceso")
    ordering = ("-pk",)
    panels = (_documents,)
    operations = _OPERATIONS
    tools = (_receipt,)
    list_tools = (_due_back,)
    actions = (give_back,)

    def get_urls(self) -> list[URLPattern]:
        receipt = self.admin_site.admin_view(partial(receipt_view, self))
        return [path("<int:pk>/recibo/", receipt, name="ingresos_ingreso_receipt"), *super().get_urls()]

    def get_list_display(self, request: HttpRequest) -> list[Column]:  # type: ignore[override]
        brief = display("descripcion", _("qué ingresa"), "descripcion", attrgetter("summary"))
        return [*super().get_list_display(request), brief]

    def get_ordering(self, request: HttpRequest) -> list[str | Combinable] | tuple[str | Combinable, ...]:
        return SOONEST_DUE if request.GET.get("pendiente") == DUE_BACK_LIST else super().get_ordering(request)

    def unfiltered_fieldsets(self, request: HttpRequest, obj: Ingreso | None) -> FieldsetSpec:
        is_editing = not obj or self.has_change_permission(request)

        def donor(model: type[Entidad], names: Iterable[str], *, is_folded: bool) -> FieldOpts:
            return {
                "fields": tuple(names) if is_editing and may(request.user, "add", model) else (),
                "description": _(
                    "Si no tiene ficha, escríbala aquí: se guarda con el ingreso, y el público no llega a verla."
                ),
                "classes": ["collapse"] * is_folded,
            }

        terms = _(
            "Los documentos que se añadan desde este ingreso, y los ficheros que se les adjunten, empiezan con estos "
            "datos. Cambiarlos aquí no cambia lo que ya está guardado."
        )
        return [
            (None, {"fields": ("tipo_ingreso", "fecha", "numero", "descripcion", "permiso", "cedente")}),
            (_("Cedente nuevo: una persona"), donor(Persona, PERSON_FIELDS, is_folded=bool(obj and obj.cedente_id))),
            (_("Cedente nuevo: una empresa o una peña"), donor(Empresa, COMPANY_FIELDS, is_folded=True)),
            (
                _("Derechos y crédito"),
                {"fields": (*GRANTED_RIGHTS.names, "linea_credito", "forma_ingreso"), "description": terms},
            ),
            (_("Devolución y notas"), {"fields": ("devolver_el", "devuelto_el", "observaciones")}),
        ]

    def formfield_for_dbfield(self, db_field: Field, request: HttpRequest, **kwargs: object) -> forms.Field | None:
        field = super().formfield_for_dbfield(db_field, request, **kwargs)
        if field and db_field.name == "cedente":
            # Someone added in a window of their own would be public until the accession is saved.
            field.widget.can_add_related = False
        elif field and db_field.name in ("titular", "derechos"):
            field.help_text = _("Se verá en público con sus documentos o sus ficheros.")
        return field

    def get_changeform_initial_data(self, request: HttpRequest) -> dict[str, object]:  # type: ignore[override]
        return {"fecha": timezone.localdate(), **super().get_changeform_initial_data(request)}

    def apply(self, request: HttpRequest, record: Ingreso, values: dict[str, object]) -> Ingreso:
        return actions.save_accession(record, values)

    def response_post_save_add(self, request: HttpRequest, obj: Ingreso) -> HttpResponseRedirect:
        """Its receipt and its documents come next."""
        return HttpResponseRedirect(page_url(Ingreso, "change", obj.pk))
