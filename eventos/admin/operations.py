"""The corrections that change several of a contest's records at once."""

from django import forms
from django.contrib import admin
from django.utils.translation import gettext_lazy as _

from carnaval.core.admin.editing.figures import WholeNumberField
from carnaval.core.admin.editing.forms import autocomplete
from carnaval.core.admin.operations import Operation
from carnaval.core.lists.labels import with_labels
from carnaval.core.visibility.requester import Requester
from entidades.models import AgrupacionAnio
from eventos import actions
from eventos.models import Concurso, Participacion, Sesion


def _is_dated(contest: Concurso) -> bool:
    return bool(contest.fecha_inicio or contest.fecha_fin) or contest.sesiones.exclude(fecha=None).exists()


class _YearForm(forms.Form):
    anio = WholeNumberField(label=_("Año"))
    fechas = forms.BooleanField(
        label=_("Cambiar también el año de las fechas"),
        required=False,
        initial=True,
        help_text=_("Las del concurso y sus sesiones conservan el día y el mes. Si ya son de otro año, no se tocan."),
    )

    def fit(self, record: Concurso | AgrupacionAnio, user: Requester) -> None:
        if not any(_is_dated(each) for each in actions.tied_by_entries(record) if isinstance(each, Concurso)):
            del self.fields["fechas"]


CHANGE_YEAR: Operation[Concurso | AgrupacionAnio] = Operation(
    "cambiar-anio",
    _("Cambiar de año"),
    _("Un concurso y sus agrupaciones son del mismo año, así que cambian todos a la vez."),
    actions.CHANGE_YEAR_PERMISSIONS,
    run=lambda record, values: actions.change_year(record, values["anio"], with_dates=values.get("fechas", True)),
    form=_YearForm,
    affects=actions.tied_by_entries,
    applies_to=lambda record: record.participaciones.exists() or (isinstance(record, Concurso) and _is_dated(record)),
)


class _ContestForm(forms.Form):
    concurso = autocomplete(Sesion._meta.get_field("concurso"), admin.site, label=_("Concurso"), required=True)


MOVE_SESSION: Operation[Sesion] = Operation(
    "trasladar",
    _("Pasar a otro concurso"),
    _(
        "La sesión se lleva su orden de actuación, y sus agrupaciones quedan inscritas en el otro concurso. "
        "Siguen inscritas también en este, con sus resultados."
    ),
    actions.MOVE_SESSION_PERMISSIONS,
    run=lambda session, values: actions.move_session(session, values["concurso"]),
    form=_ContestForm,
    affects=lambda session: with_labels(session.actuaciones.all()),
    applies_to=lambda session: session.actuaciones.exists(),
)

MOVE_ENTRY: Operation[Participacion] = Operation(
    "trasladar",
    _("Pasar a otro concurso"),
    _("Cada actuación de la agrupación pasa a la misma sesión del otro concurso. Si no la tiene, se le añade."),
    actions.MOVE_ENTRY_PERMISSIONS,
    run=lambda entry, values: actions.move_entry(entry, values["concurso"]),
    form=_ContestForm,
    affects=lambda entry: with_labels(entry.actuaciones.all()),
    applies_to=lambda entry: entry.actuaciones.exists(),
)
