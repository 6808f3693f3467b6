from collections.abc import Sequence
from typing import ClassVar

from django.contrib import admin
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.shortcuts import redirect
from django.urls import URLPattern, path
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import FieldOpts, FieldsetSpec

from carnaval.core.admin.editing.forms import RecordForm, RecordFormSet
from carnaval.core.admin.pages import Context
from carnaval.core.admin.panels import page_url
from carnaval.core.admin.records import RecordAdmin, RecordInline
from carnaval.core.visibility.privacy import may, sees_private
from entidades import actions, listing, models
from entidades.admin.members import copy_members_view
from entidades.admin.pasting import paste_members_view
from entidades.admin.retitled import retitled_message
from entidades.admin.year_form import GROUP_CHOICE, ManagementForm, YearForm, chosen_group


class CargoInline(RecordInline[models.Cargo]):
    model = models.Cargo
    fields = ("persona", "tipo_cargo", "observaciones")


class VozInline(RecordInline[models.Voz]):
    model = models.Voz
    fields = ("persona", "tipo_voz", "observaciones")


class OrquestaInline(RecordInline[models.Orquesta]):
    model = models.Orquesta
    fields = ("persona", "instrumento", "observaciones")


class _IntegranteForm(RecordForm[models.Integrante]):
    def clean(self) -> None:
        """Given a voice or an instrument, the row becomes that role."""
        super().clean()
        self.instance.tipo_rol = actions.kind_of_member(self.cleaned_data)


class IntegranteInline(RecordInline[models.Integrante]):
    model = models.Integrante
    form = _IntegranteForm
    classes = ["many-boxes"]
    fields = ("persona", "tipo_voz", "instrumento", "observaciones")


class UsoInstrumentoInline(RecordInline[models.UsoInstrumento]):
    model = models.UsoInstrumento
    fields = ("instrumento", "total")


@admin.register(models.AgrupacionAnio)
class AgrupacionAnioAdmin(RecordAdmin[models.AgrupacionAnio]):
    form = YearForm
    change_form_template = "admin/entidades/year.html"
    public_extras = GROUP_CHOICE
    columns = ("nombre", "anio", "modalidad", "categoria", "agrupacion__localidad")
    list_filter = ("modalidad", "categoria", "anio", "composicion", "homonimo", "anunciada")
    inlines = [CargoInline, VozInline, OrquestaInline, IntegranteInline, UsoInstrumentoInline]
    fieldsets: ClassVar[FieldsetSpec] = [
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
                    "nombre_anterior_pendiente",
                    "homonimo",
                    "anunciada",
                )
            },
        ),
        (_("Verificación"), {"fields": tuple(ManagementForm.declared_fields)}),
    ]

    def get_urls(self) -> list[URLPattern]:
        copy, paste = map(self.admin_site.admin_view, (copy_members_view, paste_members_view))
        return [
            path("<int:pk>/copiar-integrantes/", copy, name="entidades_agrupacionanio_copy"),
            path("<int:pk>/pegar-integrantes/", paste, name="entidades_agrupacionanio_paste"),
            *super().get_urls(),
        ]

    def unfiltered_fieldsets(self, request: HttpRequest, obj: models.AgrupacionAnio | None) -> FieldsetSpec:
        if obj:
            return self.fieldsets
        choice: FieldOpts = {
            "fields": GROUP_CHOICE if may(request.user, "add", models.Agrupacion) else GROUP_CHOICE[:2],
            "description": _("Un grupo sigue de un año para otro, cada vez con un nombre. Use una de estas formas."),
            "classes": ["group-choice"],
        }
        own: FieldOpts = {"fields": ("nombre", "anio", "modalidad", "categoria")}
        return [(_("¿Qué grupo es?"), choice), (_("Este año"), own), *self.fieldsets[1:]]

    def apply(
        self, request: HttpRequest, record: models.AgrupacionAnio, values: dict[str, object]
    ) -> models.AgrupacionAnio:
        if record.pk:
            return super().apply(request, record, values)
        own = {name: value for name, value in values.items() if name not in GROUP_CHOICE}
        return actions.start_year(chosen_group(values), own)

    def save_related(
        self,
        request: HttpRequest,
        form: RecordForm[models.AgrupacionAnio],
        formsets: Sequence[RecordFormSet],
        change: bool,
    ) -> None:
        super().save_related(request, form, formsets, change)
        if change and "nombre" in form.changed_data and (message := retitled_message(request.user)):
            self.message_user(request, message)

    def response_post_save_add(self, request: HttpRequest, obj: models.AgrupacionAnio) -> HttpResponseRedirect:
        """The rest of the year is described from its own page."""
        return redirect(page_url(self.model, "change", obj.pk))

    def render_change_form(
        self,
        request: HttpRequest,
        context: Context,
        add: bool = False,
        change: bool = False,
        form_url: str = "",
        obj: models.AgrupacionAnio | None = None,
    ) -> HttpResponse:
        if obj:
            year = self.model.objects.select_related("gestion").get(pk=obj.pk)
            context["verification"] = year.gestion if sees_private(request.user) else None
            if may(request.user, "add", models.Rol) and actions.previous_year(year, request.user):
                context["copy_url"] = page_url(self.model, "copy", year.pk)
            if listing.may_list_members(request.user, year):
                context["paste_url"] = page_url(self.model, "paste", year.pk)
        context["verification_title"] = self.fieldsets[-1][0]
        return super().render_change_form(request, context, add, change, form_url, obj)


@admin.register(models.Rol)
class RolAdmin(RecordAdmin[models.Rol]):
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

    def apply(self, request: HttpRequest, record: models.Rol, values: dict[str, object]) -> models.Rol:
        return actions.save_role(record, values)


@admin.register(models.UsoInstrumento)
class UsoInstrumentoAdmin(RecordAdmin[models.UsoInstrumento]):
    columns = ("agrupacion_anio", "instrumento", "total")
    list_filter = ("instrumento",)
    fields = ("agrupacion_anio", "instrumento", "total")
