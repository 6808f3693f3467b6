from typing import cast

from django import forms
from django.contrib import admin
from django.db.models import Q
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from carnaval.core.admin.editing.autocomplete import Narrowing
from carnaval.core.admin.editing.forms import RecordForm, RecordFormSet, autocomplete
from carnaval.core.admin.panels import link_to
from carnaval.core.admin.records import RecordAdmin, RecordInline
from carnaval.core.models import Record
from carnaval.core.rules import Refusal, Violation
from carnaval.core.visibility.privacy import may
from entidades.models import AgrupacionAnio
from eventos import actions
from eventos.admin.operations import MOVE_SESSION
from eventos.admin.panels import recordings_of_performance
from eventos.models import Actuacion, Participacion, Sesion


class _TurnForm(RecordForm[Actuacion]):
    """A row of the running order. It names a group, whose entry is found or added."""

    agrupacion_anio = autocomplete(
        Participacion._meta.get_field("agrupacion_anio"), admin.site, label=_("Agrupación"), required=True
    )
    agrupacion_anio.help_text = _("Una fila guardada no cambia de agrupación: cambie su orden, o bórrela y añada otra.")
    agrupacion_anio.widget.attrs["data-forward"] = "concurso"

    def stored_value(self, name: str) -> object:
        return self.instance.participacion.agrupacion_anio_id

    def save(self, commit: bool = True) -> Actuacion:
        if self.instance._state.adding:
            group, contest = self.cleaned_data["agrupacion_anio"], self.instance.sesion.concurso
            self.instance.participacion = actions.enter(group, contest)
        return super().save(commit)


class _RunningOrder(RecordFormSet):
    def add_fields(self, form: RecordForm[Record], index: int | None) -> None:
        super().add_fields(form, index)
        # Its score and its recordings are that group's. Places are changed by their numbers.
        form.fields["agrupacion_anio"].disabled = not form.instance._state.adding

    def clean(self) -> None:
        super().clean()
        rows = [form for form in self.forms if form.cleaned_data and not form.cleaned_data.get("DELETE")]
        seen: set[AgrupacionAnio] = set()
        for form in rows:
            if group := form.cleaned_data.get("agrupacion_anio"):
                if group in seen:
                    message = _("Esta agrupación ya está en otra fila. Cambie allí su orden.")
                    form.add_error("agrupacion_anio", forms.ValidationError(message, "actuacion-unica"))
                seen.add(group)


class _ActuacionInline(RecordInline[Actuacion]):
    model = Actuacion
    form = _TurnForm
    formset = _RunningOrder
    verbose_name_plural = _("orden de actuación")
    fields = ("orden", "agrupacion_anio", "puntuacion", "ficha")
    readonly_fields = ("ficha",)
    public_extras = ("agrupacion_anio", "ficha")
    ordering = ("orden", "pk")

    @admin.display(description=_("agrupación"))
    def agrupacion_anio(self, performance: Actuacion) -> AgrupacionAnio | str:
        """For those who may only read."""
        return performance.participacion.agrupacion_anio if performance.pk else ""

    @admin.display(description=_("grabaciones"))
    def ficha(self, performance: Actuacion) -> str:
        return link_to(performance, _("Ver o añadir")) if performance.pk else ""


@admin.register(Sesion)
class SesionAdmin(RecordAdmin[Sesion]):
    columns = ("concurso", "fase", "numero", "fecha")
    list_filter = ("concurso__anio",)
    fields = ("concurso", "fase", "numero", "fecha")
    inlines = [_ActuacionInline]
    operations = (MOVE_SESSION,)

    def save_formset(
        self, request: HttpRequest, form: RecordForm[Sesion], formset: RecordFormSet, change: bool
    ) -> None:
        entries = Participacion.objects.filter(concurso=cast(Sesion, formset.instance).concurso_id)
        before = set(entries.values_list("pk", flat=True))
        super().save_formset(request, form, formset, change)
        if names := "; ".join(entries.exclude(pk__in=before).values_list("agrupacion_anio__nombre", flat=True)):
            if not may(request.user, "add", Participacion):
                message = _("Usted no puede inscribir agrupaciones, y estas no están en el concurso: %s.") % names
                raise Refusal([Violation("permission_denied", message)])
            self.message_user(request, _("Agrupaciones que se han inscrito ahora en el concurso: %s.") % names)


@admin.register(Actuacion)
class ActuacionAdmin(RecordAdmin[Actuacion]):
    columns = ("participacion__agrupacion_anio__nombre", "sesion", "orden", "puntuacion")
    list_filter = ("sesion__concurso__anio",)
    fields = ("participacion", "sesion", "orden", "puntuacion")
    panels = (recordings_of_performance,)
    narrowings = {
        "sesion": Narrowing("participacion", lambda pk: Q(concurso__participaciones=pk)),
        "participacion": Narrowing("sesion", lambda pk: Q(concurso__sesiones=pk)),
    }
