from collections.abc import Iterable, Sequence
from typing import cast

from django import forms
from django.contrib import admin, messages
from django.contrib.postgres.expressions import ArraySubquery
from django.db.models import Field, OuterRef, Q, QuerySet, Subquery
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.html import format_html
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from carnaval.core.admin.editing.autocomplete import Narrowing
from carnaval.core.admin.editing.forms import RecordForm, RecordFormSet
from carnaval.core.admin.pages import Context
from carnaval.core.admin.panels import Link, add_link, link_to, page_url, way_back
from carnaval.core.admin.records import RecordAdmin, RecordInline
from carnaval.core.admin.registry import extend
from carnaval.core.models import RecordQuerySet
from carnaval.core.rules.change import settle
from entidades.models import AgrupacionAnio
from eventos import models
from eventos.admin.operations import CHANGE_YEAR, MOVE_ENTRY
from eventos.admin.panels import (
    add_session,
    entries_of_contest,
    performances_of_entry,
    performances_of_year,
    sessions_of_contest,
)
from eventos.choices import TipoEvento

_DATES = ("fecha_inicio", "fecha_fin")
_PLACE = ("localidad", "provincia", "ubicacion", "descripcion")
_PRIZE = ("modalidad", "puesto", "cuantia", "moneda", "accesit", "desierto", "observaciones")
_RESULT = ("fase", "puntos", "puntuacion", "puesto", "clasificacion")


@admin.register(models.Evento)
class EventoAdmin(RecordAdmin[models.Evento]):
    columns = ("nombre", "anio", "tipo_evento", "fecha_inicio", "localidad")
    list_filter = ("tipo_evento", "anio")
    fields = ("nombre", "anio", "tipo_evento", *_DATES, *_PLACE)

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


def _warn_if_given_again(request: HttpRequest, deleted: Iterable[models.Premio]) -> None:
    for prize in deleted:
        same = {"concurso": prize.concurso_id, "modalidad": prize.modalidad_id, "puesto": prize.puesto}
        if models.Premio.objects.filter(**same, automatico=True).exists():
            message = _(
                "El primer premio de «%s» sigue figurando, sin más datos, porque una agrupación tiene el puesto 1. "
                "Para quitarlo, corrija ese puesto o márquelo como desierto."
            )
            messages.warning(request, message % prize.modalidad)


@admin.register(models.Concurso)
class ConcursoAdmin(RecordAdmin[models.Concurso]):
    columns = ("nombre", "anio", "categoria", "fecha_inicio", "localidad")
    list_filter = ("anio", "categoria")
    fields = ("nombre", "anio", "categoria", *_DATES, *_PLACE)
    inlines = [PremioInline]
    panels = (sessions_of_contest, entries_of_contest)
    operations = (CHANGE_YEAR,)
    tools = (add_session,)

    def save_related(
        self, request: HttpRequest, form: RecordForm[models.Concurso], formsets: Sequence[RecordFormSet], change: bool
    ) -> None:
        super().save_related(request, form, formsets, change)
        deleted = (row.instance for formset in formsets for row in formset.deleted_forms)
        _warn_if_given_again(request, (each for each in deleted if isinstance(each, models.Premio)))


@admin.register(models.Premio)
class PremioAdmin(RecordAdmin[models.Premio]):
    columns = ("concurso", "modalidad", "puesto", "cuantia", "moneda", "accesit", "desierto")
    list_filter = ("modalidad", "concurso__anio", "accesit", "desierto")
    fields = ("concurso", *_PRIZE)

    def delete_model(self, request: HttpRequest, obj: models.Premio) -> None:
        self.delete_queryset(request, self.model.objects.filter(pk=obj.pk))

    def delete_queryset(self, request: HttpRequest, queryset: QuerySet[models.Premio]) -> None:
        prizes = list(queryset)
        super().delete_queryset(request, queryset)
        settle()
        _warn_if_given_again(request, prizes)


def _its_prize(request: HttpRequest, entry: models.Participacion) -> list[Link]:
    if entry.puesto is None:
        return []
    same = {"concurso": entry.concurso_id, "modalidad": entry.agrupacion_anio.modalidad_id, "puesto": entry.puesto}
    if prize := models.Premio.objects.filter(**same).first():
        return [Link(_("Ver el premio de su puesto"), page_url(models.Premio, "change", prize.pk, **way_back(entry)))]
    return add_link(request, models.Premio, _("Añadir el premio de su puesto"), **same, **way_back(entry))


def _with_ties(entries: RecordQuerySet[models.Participacion]) -> RecordQuerySet[models.Participacion]:
    same = {path: OuterRef(path) for path in ("concurso", "puesto", "agrupacion_anio__modalidad")}
    others = models.Participacion.objects.filter(**same).exclude(pk=OuterRef("pk")).order_by("pk")
    return entries.annotate(tied_with=ArraySubquery(others.values("agrupacion_anio__nombre")[:5]))


def _tie(entry: models.Participacion) -> str:
    """Of one read `_with_ties`. Ties happen, but more often the former winner was left in place."""
    names = "; ".join(vars(entry).get("tied_with", ()))
    return names and gettext("Comparte el puesto con: %s. Si no es un empate, corrija uno.") % names


def _of_its_year(contest: int) -> Q:
    return Q(anio=Subquery(models.Evento.objects.filter(pk=contest).values("anio")))


@admin.register(models.Participacion)
class ParticipacionAdmin(RecordAdmin[models.Participacion]):
    columns = ("agrupacion_anio", "concurso", *_RESULT, "modalidad")
    list_filter = ("concurso__anio", "agrupacion_anio__modalidad", "agrupacion_anio__categoria")
    fields = ("agrupacion_anio", "concurso", *_RESULT)
    panels = (performances_of_entry,)
    operations = (MOVE_ENTRY,)
    tools = (_its_prize,)
    narrowings = {"agrupacion_anio": Narrowing("concurso", _of_its_year)}

    def save_model(
        self, request: HttpRequest, obj: models.Participacion, form: RecordForm[models.Participacion], change: bool
    ) -> None:
        super().save_model(request, obj, form, change)
        if "puesto" in form.changed_data and (tie := _tie(_with_ties(self.model.objects.all()).get(pk=obj.pk))):
            messages.warning(request, tie)


class ParticipacionInline(RecordInline[models.Participacion]):
    model = models.Participacion
    fields = ("concurso", *_RESULT, "premio")
    readonly_fields = ("premio",)

    def get_queryset(self, request: HttpRequest) -> RecordQuerySet[models.Participacion]:
        return _with_ties(cast(models.ParticipacionQuerySet, super().get_queryset(request)).with_prizes())

    @admin.display(description=_("premio"))
    def premio(self, entry: models.Participacion) -> str:
        if not entry.pk:
            return ""
        prize = entry.premio
        won = link_to(prize, ", ".join(filter(None, [prize.rango, prize.importe]))) if prize else ""
        return format_html("{}<br>{}", won, tie) if (tie := _tie(entry)) else won


extend(
    AgrupacionAnio,
    inlines=[ParticipacionInline],
    panels=[performances_of_year],
    operations=[CHANGE_YEAR],
)
