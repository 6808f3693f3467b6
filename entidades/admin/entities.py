from django import forms
from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.db.models import Model
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern, path
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import FieldOpts, StrOrPromise

from carnaval.core.admin.editing.forms import RecordForm
from carnaval.core.admin.history import HistoryAdmin
from carnaval.core.admin.lists import ListAdmin
from carnaval.core.admin.pages import Context
from carnaval.core.admin.panels import Link, Panel, add_link, first_rows, link_to, page_url, rows_about
from carnaval.core.admin.records import RecordAdmin, TermAdmin, redirect_if_merged
from carnaval.core.lists.labels import with_labels
from carnaval.core.rules import Refusal
from carnaval.core.visibility.privacy import may
from entidades import actions, models
from entidades.choices import TipoEmpresa
from entidades.models.authority import AUTHORITY_FIELDS

admin.site.register([models.Modalidad, models.Instrumento, models.Actividad], TermAdmin)


@admin.register(models.Entidad)
class EntidadAdmin(HistoryAdmin[models.Entidad], ListAdmin[models.Entidad]):
    """Finds an author of any kind. Each is edited on its subtype's page."""

    columns = ("__str__", "tipo_entidad")
    list_filter = ("tipo_entidad",)

    def has_add_permission(self, request: HttpRequest, obj: Model | None = None) -> bool:
        return may(request.user, "add", models.Persona)

    def add_view(self, request: HttpRequest, form_url: str = "", extra_context: Context | None = None) -> HttpResponse:
        """A new author is nearly always a person."""
        return redirect(page_url(models.Persona, "add", **_popup(request)))

    def has_delete_permission(self, request: HttpRequest, obj: Model | None = None) -> bool:
        return False

    def change_view(
        self, request: HttpRequest, object_id: str, form_url: str = "", extra_context: Context | None = None
    ) -> HttpResponse:
        entity = self.get_object(request, object_id)
        if entity is None:
            merged = redirect_if_merged(self, request, object_id)
            return merged or super().change_view(request, object_id, form_url, extra_context)
        subtype = type(getattr(entity, entity.tipo_entidad))
        return redirect(page_url(subtype, "change", entity.pk, **_popup(request)))


def _popup(request: HttpRequest) -> dict[str, int]:
    return {"_popup": 1} if "_popup" in request.GET else {}


def _authority(*shown_above: str) -> tuple[StrOrPromise, FieldOpts]:
    fields = tuple(name for name in AUTHORITY_FIELDS if name not in shown_above)
    return _("Registro de autoridad"), {"fields": fields, "classes": ["collapse"]}


_ERASE = _("Borrar los datos privados")


def _roles_of_person(request: HttpRequest, person: models.Persona) -> Panel:
    roles = rows_about(
        request,
        person,
        models.Rol,
        lambda pk, user: with_labels(models.Rol.objects.filter(persona=pk).order_by("agrupacion_anio__anio", "pk")),
    )
    return Panel(
        _("Agrupaciones"),
        [_("Agrupación"), _("Rol")],
        [(link_to(r.agrupacion_anio), r.funcion) for r in roles],
    )


@admin.register(models.Persona)
class PersonaAdmin(RecordAdmin[models.Persona]):
    columns = ("__str__", "localidad", "identidad_incompleta")
    list_filter = ("identidad_incompleta", *models.Persona.marks, "publicada")
    panels = (_roles_of_person,)
    fieldsets = [
        (None, {"fields": ("nombre", "apellido1", "apellido2", "alias", "variantes", "identidad_incompleta", "dni")}),
        (_("Residencia y contacto"), {"fields": ("domicilio", "cp", "localidad", "provincia", "telefono")}),
        (
            _("Biografía"),
            {"fields": ("fec_nac", "loc_nac", "prov_nac", "profesion", "historia", "observaciones")},
        ),
        (_("Visibilidad"), {"fields": ("publicada", *models.Persona.marks)}),
        _authority("historia"),
    ]

    def get_readonly_fields(self, request: HttpRequest, obj: models.Persona | None = None) -> tuple[str, ...]:
        marked = (name for name in self.model.marks if obj and getattr(obj, name))
        return (*super().get_readonly_fields(request, obj), *marked)

    def get_urls(self) -> list[URLPattern]:
        erase = self.admin_site.admin_view(self.erase_view)
        return [path("<int:pk>/borrar-datos-privados/", erase, name="entidades_persona_erase"), *super().get_urls()]

    def history_links(self, request: HttpRequest, record: models.Persona) -> list[Link]:
        may_erase = request.user.has_perms(actions.ERASE_PERMISSIONS)
        erase = [Link(_ERASE, page_url(self.model, "erase", record.pk))] if may_erase else []
        return [*super().history_links(request, record), *erase]

    def erase_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        scope = self.history_scope(request, pk)
        if not request.user.has_perms(actions.ERASE_PERMISSIONS):
            raise PermissionDenied
        is_deleted = self.record_in(scope)._state.adding
        try:
            if request.method == "POST":
                actions.erase_private_data(pk)
            else:
                actions.refuse_erasing_if_merged(pk)
        except Refusal as refusal:
            errors = [violation.text() for violation in refusal.violations]
            return self.history_page(request, scope, "confirm", _ERASE, {"errors": errors})
        if request.method == "POST":
            self.message_user(request, _("Datos privados borrados, también del historial."))
            return redirect(page_url(self.model, "changelist") if is_deleted else page_url(self.model, "change", pk))
        explanation = (
            _("Esta persona ya está borrada. Desaparecerá también del historial, y no se podrá recuperar.")
            if is_deleted
            else _(
                "Se borrarán el DNI, el teléfono, el domicilio, el código postal, la fecha de nacimiento y las "
                "observaciones, de la ficha y de todo su historial. No se puede deshacer."
            )
        )
        return self.history_page(request, scope, "confirm", _ERASE, {"explanation": explanation, "events": None})


class EmpresaForm(RecordForm[models.Empresa]):
    tipo_empresa = forms.TypedChoiceField(
        label=_("Clase"), choices=TipoEmpresa, required=False, empty_value=TipoEmpresa.EMPRESA
    )


@admin.register(models.Empresa)
class EmpresaAdmin(RecordAdmin[models.Empresa]):
    columns = ("nombre", "localidad", "provincia")
    list_filter = ("tipo_empresa", "actividades", *models.Empresa.marks, "publicada")
    form = EmpresaForm
    fieldsets = [
        (None, {"fields": ("nombre", "variantes", "tipo_empresa", "localidad", "provincia", "actividades", "cif")}),
        (_("Contacto"), {"fields": ("domicilio", "telefono", "contacto")}),
        (_("Visibilidad"), {"fields": ("publicada", *models.Empresa.marks)}),
        _authority(),
    ]

    def get_readonly_fields(self, request: HttpRequest, obj: models.Empresa | None = None) -> tuple[str, ...]:
        return (*super().get_readonly_fields(request, obj), *["reservada"] * bool(obj and obj.reservada))


def _years_of_group(request: HttpRequest, group: models.Agrupacion) -> Panel:
    years = first_rows(request, group.anios.select_related("modalidad").order_by("anio", "pk"))
    return Panel(
        _("Años"),
        [_("Año"), _("Nombre"), _("Modalidad")],
        [(year.anio, link_to(year, year.nombre), year.modalidad) for year in years],
        add_link(request, models.AgrupacionAnio, _("Añadir un año"), agrupacion=group.pk),
    )


@admin.register(models.Agrupacion)
class AgrupacionAdmin(RecordAdmin[models.Agrupacion]):
    columns = ("__str__", "localidad", "provincia")
    list_filter = ("provincia",)
    panels = (_years_of_group,)
    fieldsets = [
        (None, {"fields": ("alias", "variantes", "localidad", "provincia", "contacto", "observaciones")}),
        _authority(),
    ]
