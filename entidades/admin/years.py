from typing import Any, ClassVar

from django.contrib import admin
from django.http import HttpRequest
from django.shortcuts import redirect
from django.urls import path
from django.utils.translation import gettext_lazy as _

from carnaval.core.admin.panels import page_url
from carnaval.core.admin.records import RecordAdmin, RecordInline
from carnaval.core.visibility.privacy import may, sees_private
from entidades import actions, models
from entidades.admin.members import copy_members_view
from entidades.admin.year_form import GROUP_CHOICE, ManagementForm, YearForm, chosen_group


class CargoInline(RecordInline):
    model = models.Cargo
    fields = ("persona", "tipo_cargo", "observaciones")


class VozInline(RecordInline):
    model = models.Voz
    fields = ("persona", "tipo_voz", "observaciones")


class OrquestaInline(RecordInline):
    model = models.Orquesta
    fields = ("persona", "instrumento", "observaciones")


class UsoInstrumentoInline(RecordInline):
    model = models.UsoInstrumento
    fields = ("instrumento", "total")


@admin.register(models.AgrupacionAnio)
class AgrupacionAnioAdmin(RecordAdmin):
    form = YearForm
    change_form_template = "admin/entidades/year.html"
    public_extras = GROUP_CHOICE
    columns = ("nombre", "anio", "modalidad", "categoria", "agrupacion__localidad")
    list_filter = ("modalidad", "categoria", "anio", "composicion", "homonimo", "anunciada")
    inlines = [CargoInline, VozInline, OrquestaInline, UsoInstrumentoInline]
    fieldsets: ClassVar[Any] = [
        (None, {"fields": ("nombre", "anio", "agrupacion", "modalidad", "categoria")}),
        (
            _("Detalles"),
            {
                "fields": (
                    "submodalidad",
                    "composicion",
                    "num_componentes",
                    "presupuesto",
                    "lugar_ensayo",
                    "observaciones",
                    "variantes",
                    "homonimo",
                    "anunciada",
                )
            },
        ),
        (_("Verificación"), {"fields": tuple(ManagementForm.declared_fields)}),
    ]

    def get_urls(self) -> list[Any]:
        view = self.admin_site.admin_view(copy_members_view)
        return [path("<int:pk>/copiar-integrantes/", view, name="entidades_agrupacionanio_copy"), *super().get_urls()]

    def unfiltered_fieldsets(self, request: HttpRequest, obj: Any) -> Any:
        if obj:
            return self.fieldsets
        choice = {
            "fields": GROUP_CHOICE if may(request.user, "add", models.Agrupacion) else GROUP_CHOICE[:2],
            "description": _("Un grupo sigue de un año para otro, cada vez con un nombre. Use una de estas formas."),
            "classes": ["group-choice"],
        }
        own = {"fields": ("nombre", "anio", "modalidad", "categoria")}
        return [(_("¿Qué grupo es?"), choice), (_("Este año"), own), *self.fieldsets[1:]]

    def apply(self, request: HttpRequest, record: Any, values: dict[str, Any]) -> Any:
        if record.pk:
            return super().apply(request, record, values)
        own = {name: value for name, value in values.items() if name not in GROUP_CHOICE}
        return actions.start_year(chosen_group(values), own)

    def response_post_save_add(self, request: HttpRequest, obj: Any) -> Any:
        """The rest of the year is described from its own page."""
        return redirect(page_url(self.model, "change", obj.pk))

    def render_change_form(self, request: HttpRequest, context: dict[str, Any], *args: Any, **kwargs: Any) -> Any:
        if kwargs.get("obj"):
            year = self.model.objects.select_related("gestion").get(pk=kwargs["obj"].pk)
            context["verification"] = year.gestion if sees_private(request.user) else None
            if may(request.user, "add", models.Rol) and actions.previous_year(year, request.user):
                context["copy_url"] = page_url(self.model, "copy", year.pk)
        context["verification_title"] = self.fieldsets[-1][0]
        return super().render_change_form(request, context, *args, **kwargs)


@admin.register(models.Rol)
class RolAdmin(RecordAdmin):
    columns = ("persona", "agrupacion_anio", "tipo_rol", "tipo_cargo", "tipo_voz", "instrumento")
    list_filter = ("tipo_rol", "tipo_cargo", "tipo_voz", "instrumento")
    fields = (
        "agrupacion_anio",
        "persona",
        "tipo_rol",
        "tipo_cargo",
        "tipo_voz",
        "instrumento",
        "observaciones",
    )
    frozen_fields = ("tipo_rol",)


@admin.register(models.UsoInstrumento)
class UsoInstrumentoAdmin(RecordAdmin):
    columns = ("agrupacion_anio", "instrumento", "total")
    list_filter = ("instrumento",)
    fields = ("agrupacion_anio", "instrumento", "total")
