from typing import TYPE_CHECKING, Any, TypeVar

from django import forms
from django.contrib import admin
from django.contrib.admin.widgets import AdminTextInputWidget
from django.db.models import Field, QuerySet
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import FieldOpts, FieldsetSpec

from carnaval.core.admin.editing.forms import RecordForm, autocomplete
from carnaval.core.admin.operations import Operation
from carnaval.core.admin.records import RecordAdmin, RecordInline
from carnaval.core.models import Record
from carnaval.core.rules import Refusal, Violation
from carnaval.core.visibility.privacy import may
from obras import actions, models
from obras.admin import panels
from obras.admin.link_choices import NarrowedLinks
from obras.choices import TRANSCRIPTION_RIGHTS, WORK_OF_PIECE

if TYPE_CHECKING:
    from django.contrib.admin.options import _FieldGroups

_R = TypeVar("_R", bound=Record)

_CREDITS = ("autor", "coautores")

_P = TypeVar("_P", bound=models.Componente)


class DescribedForm(RecordForm[_R]):
    titulo = forms.CharField(
        label=_("Título"),
        required=False,
        widget=AdminTextInputWidget,
        help_text=_("En blanco, se le atribuye uno. Una obra sin agrupación necesita el suyo."),
    )
    fechas = forms.CharField(
        label=_("Fechas"),
        required=False,
        widget=AdminTextInputWidget,
        help_text=_("Si no se escriben, el año de la agrupación."),
    )


class _MoveForm(forms.Form):
    agrupacion_anio = autocomplete(models.Obra._meta.get_field("agrupacion_anio"), admin.site, label=_("Agrupación"))
    titulo = forms.CharField(
        label=_("Título"),
        required=False,
        initial="",
        widget=AdminTextInputWidget,
        help_text=_("Solo si quiere darles otro."),
    )


_MOVE: Operation[models.Obra] = Operation(
    "trasladar",
    _("Trasladar"),
    _("Las obras que comparten un documento cambian a la vez de agrupación o, si no la tienen, de título."),
    ("obras.change_obra",),
    run=lambda work, values: actions.move_works(work, values["agrupacion_anio"], values["titulo"]),
    form=_MoveForm,
    affects=actions.works_sharing_documents,
)


@admin.register(models.Obra)
class ObraAdmin(NarrowedLinks[models.Obra], RecordAdmin[models.Obra]):
    form = DescribedForm
    columns = ("titulo", "tipo_obra", "signatura", "fechas", "agrupacion_anio", "modalidad")
    list_filter = ("tipo_obra", "agrupacion_anio__modalidad", "agrupacion_anio__anio")
    fields = ("tipo_obra", "agrupacion_anio", "titulo", "fechas", "signatura", "repertorio")
    frozen_fields = ("tipo_obra",)
    panels = (panels.pieces_of_work, panels.documents_of_anchor)
    operations = (_MOVE,)

    def get_search_results(
        self, request: HttpRequest, queryset: QuerySet[models.Obra], search_term: str
    ) -> tuple[QuerySet[models.Obra], bool]:
        # A piece's form offers only the works that can hold it.
        if kind := WORK_OF_PIECE.get(request.GET.get("model_name", "")):
            queryset = queryset.filter(tipo_obra=kind)
        return super().get_search_results(request, queryset, search_term)


class _PieceForm(DescribedForm[_P]):
    agrupacion_anio = autocomplete(
        models.Obra._meta.get_field("agrupacion_anio"), admin.site, label=_("Agrupación"), required=True
    )


class _PieceAdmin(NarrowedLinks[_P], RecordAdmin[_P]):
    """Added from a group's year, a piece names the group and not the work, which may not exist yet."""

    form = _PieceForm
    panels = (panels.documents_of_anchor,)
    public_extras = ("agrupacion_anio",)

    def get_fields(self, request: HttpRequest, obj: _P | None = None) -> "_FieldGroups":
        fields = super().get_fields(request, obj)
        return ("agrupacion_anio", *fields[1:]) if obj is None and "agrupacion_anio" in request.GET else fields

    def apply(self, request: HttpRequest, record: _P, values: dict[str, Any]) -> _P:
        if "agrupacion_anio" not in values:
            return super().apply(request, record, values)
        group = values.pop("agrupacion_anio")
        works = group.obras.filter(tipo_obra=WORK_OF_PIECE[self.opts.model_name or ""])
        if not (works.visible_to(request.user) if works else may(request.user, "add", models.Obra)):
            message = _("Su cuenta no puede crear ni ver la obra de esta agrupación. Pídaselo a quien pueda.")
            raise Refusal([Violation("permission_denied", str(message))])
        return actions.add_piece(group, self.model, values)


@admin.register(models.Letra)
class LetraAdmin(_PieceAdmin[models.Letra]):
    columns = ("titulo", "genero_letra", "obra", "signatura", "autor", "anio", "modalidad")
    list_filter = ("genero_letra", "obra__agrupacion_anio__modalidad", "obra__agrupacion_anio__anio")
    fields = ("obra", "genero_letra", "titulo", *_CREDITS, "temas", "transcripcion", "pagina", "fechas", "signatura")

    def unfiltered_fieldsets(self, request: HttpRequest, obj: models.Letra | None) -> FieldsetSpec:
        folded = [] if obj and obj.closed_fields() else ["collapse"]
        rights: FieldOpts = {"fields": TRANSCRIPTION_RIGHTS.names, "classes": folded}
        return [*super().unfiltered_fieldsets(request, obj), (_("Derechos de la transcripción"), rights)]

    def formfield_for_dbfield(self, db_field: Field, request: HttpRequest, **kwargs: object) -> forms.Field | None:
        if db_field.name == "transcripcion":
            kwargs["widget"] = forms.Textarea({"rows": 18})
        return super().formfield_for_dbfield(db_field, request, **kwargs)


@admin.register(models.Musica)
class MusicaAdmin(_PieceAdmin[models.Musica]):
    columns = ("titulo", "genero_musica", "obra", "signatura", "autor", "anio", "modalidad")
    list_filter = ("genero_musica", "obra__agrupacion_anio__modalidad", "obra__agrupacion_anio__anio")
    fields = ("obra", "genero_musica", "titulo", *_CREDITS, "fechas", "signatura")


class CreacionInline(RecordInline[models.Creacion]):
    model = models.Creacion
    fields = ("entidad", "coste", "observaciones")


@admin.register(models.Disenio)
class DisenioAdmin(_PieceAdmin[models.Disenio]):
    columns = ("titulo", "tipo_disenio", "obra", "signatura", "autor", "anio", "modalidad")
    list_filter = ("tipo_disenio", "obra__agrupacion_anio__anio")
    fields = ("obra", "tipo_disenio", "titulo", *_CREDITS, "temas", "fechas", "signatura")
    inlines = [CreacionInline]


@admin.register(models.Creacion)
class CreacionAdmin(RecordAdmin[models.Creacion]):
    columns = ("entidad", "disenio", "coste")
    fields = ("disenio", *CreacionInline.fields)
