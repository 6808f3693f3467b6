from typing import cast

from django import forms
from django.contrib import admin
from django.db.models import F, Field
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _

from carnaval.core.admin.editing.figures import WholeNumberField
from carnaval.core.admin.operations import Operation
from carnaval.core.admin.pages import Context
from carnaval.core.admin.panels import Panel, add_link, first_rows, link_to, link_to_rest, page_url
from carnaval.core.admin.records import RecordAdmin, RecordInline
from carnaval.core.admin.registry import extend
from carnaval.core.models import RecordQuerySet
from entidades.models import AgrupacionAnio
from eventos import actions, models
from eventos.choices import TipoEvento

_PLACE = ("localidad", "provincia", "ubicacion", "descripcion")
_PRIZE = ("modalidad", "puesto", "cuantia", "moneda", "accesit", "desierto", "observaciones")
_RESULT = ("fase", "puntos", "puesto", "clasificacion")


class _YearForm(forms.Form):
    anio = WholeNumberField(label=_("Año"))


_CHANGE_YEAR: Operation[models.Concurso | AgrupacionAnio] = Operation(
    "cambiar-anio",
    _("Cambiar de año"),
    _("Un concurso y sus agrupaciones son del mismo año, así que cambian todos a la vez."),
    actions.CHANGE_YEAR_PERMISSIONS,
    run=lambda record, values: actions.change_year(record, values["anio"]),
    form=_YearForm,
    affects=actions.tied_by_entries,
    applies_to=lambda record: record.participaciones.exists(),
)


@admin.register(models.Evento)
class EventoAdmin(RecordAdmin[models.Evento]):
    columns = ("nombre", "anio", "tipo_evento", "localidad")
    list_filter = ("tipo_evento", "anio")
    fields = ("nombre", "anio", "tipo_evento", *_PLACE)

    def formfield_for_choice_field(
        self, db_field: Field, request: HttpRequest, **kwargs: object
    ) -> forms.TypedChoiceField | None:
        choices = [choice for choice in db_field.get_choices() if choice[0] != TipoEvento.CONCURSO]
        help_text = _("Los concursos se añaden desde «Concursos».")
        return super().formfield_for_choice_field(db_field, request, choices=choices, help_text=help_text, **kwargs)

    def change_view(
        self, request: HttpRequest, object_id: str, form_url: str = "", extra_context: Context | None = None
    ) -> HttpResponse:
        event = self.get_object(request, object_id)
        if event and event.tipo_evento == TipoEvento.CONCURSO:
            return redirect(page_url(models.Concurso, "change", event.pk))
        return super().change_view(request, object_id, form_url, extra_context)


class PremioInline(RecordInline[models.Premio]):
    model = models.Premio
    fields = _PRIZE
    informs_suggestions = True


def _entries(request: HttpRequest, contest: models.Concurso) -> Panel:
    ranking = ("agrupacion_anio__modalidad", "puesto", F("puntos").desc(nulls_last=True), "pk")
    entries = first_rows(
        request, contest.participaciones.select_related("agrupacion_anio__modalidad").order_by(*ranking)
    )
    return Panel(
        _("Participaciones"),
        [_("Agrupación"), _("Modalidad"), _("Fase"), _("Puntos"), _("Puesto")],
        [
            (link_to(e, e.agrupacion_anio.nombre), e.agrupacion_anio.modalidad, e.fase, e.puntos, e.puesto)
            for e in entries
        ],
        add_link(request, models.Participacion, _("Inscribir una agrupación"), concurso=contest.pk),
        link_to_rest(entries, models.Participacion, concurso=contest.pk),
    )


@admin.register(models.Concurso)
class ConcursoAdmin(RecordAdmin[models.Concurso]):
    columns = ("nombre", "anio", "categoria", "localidad")
    list_filter = ("anio", "categoria")
    fields = ("nombre", "anio", "categoria", *_PLACE)
    inlines = [PremioInline]
    panels = (_entries,)
    operations = (_CHANGE_YEAR,)


@admin.register(models.Premio)
class PremioAdmin(RecordAdmin[models.Premio]):
    columns = ("concurso", "modalidad", "puesto", "cuantia", "moneda", "accesit", "desierto")
    list_filter = ("modalidad", "concurso__anio", "accesit", "desierto")
    fields = ("concurso", *_PRIZE)


@admin.register(models.Participacion)
class ParticipacionAdmin(RecordAdmin[models.Participacion]):
    columns = ("agrupacion_anio", "concurso", *_RESULT, "modalidad")
    list_filter = ("concurso__anio", "agrupacion_anio__modalidad", "agrupacion_anio__categoria")
    fields = ("agrupacion_anio", "concurso", *_RESULT)


class ParticipacionInline(RecordInline[models.Participacion]):
    model = models.Participacion
    fields = ("concurso", *_RESULT, "premio")
    readonly_fields = ("premio",)

    def get_queryset(self, request: HttpRequest) -> RecordQuerySet[models.Participacion]:
        return cast(models.ParticipacionQuerySet, super().get_queryset(request)).with_prizes()

    @admin.display(description=_("premio"))
    def premio(self, entry: models.Participacion) -> str:
        prize = entry.premio if entry.pk else None
        return link_to(prize, ", ".join(filter(None, [prize.rango, prize.importe]))) if prize else ""


extend(AgrupacionAnio, inlines=[ParticipacionInline], operations=[_CHANGE_YEAR])
