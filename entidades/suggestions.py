from collections.abc import Iterator

from django.utils.translation import gettext as _

from carnaval.core.records.suggestions import Sketch, Suggestion, suggests_for
from entidades.choices import RESERVED_AUTHORS
from entidades.models import AgrupacionAnio, Persona
from entidades.names import proposed_split


@suggests_for(AgrupacionAnio)
def _as_last_year(sketch: Sketch[AgrupacionAnio]) -> Iterator[Suggestion]:
    earlier = sketch["nombre_anterior"]
    group = sketch["agrupacion"] or (earlier and earlier.agrupacion)
    if sketch.is_new and group and not sketch["modalidad"] and (last := group.anios.order_by("anio", "pk").last()):
        values = {"modalidad": last.modalidad, "categoria": last.categoria}
        text = f"{last.modalidad}, {last.get_categoria_display().lower()}"
        yield Suggestion("como-el-ultimo-anio", "modalidad", _("Como «%s».") % last, text, values)


@suggests_for(Persona)
def _split_name(sketch: Sketch[Persona]) -> Iterator[Suggestion]:
    if sketch.record.pk in RESERVED_AUTHORS or sketch["apellido1"] or sketch["apellido2"]:
        return
    if split := proposed_split(sketch["nombre"] or "", sketch["alias"] or ""):
        has_address = sketch.sees_private and bool(sketch["domicilio"])
        values = split.as_values(sketch["nombre"], sketch["variantes"] or "", has_address=has_address)
        yield Suggestion(
            "separar-nombre", "nombre", _("El nombre está escrito entero en un campo."), str(split), values
        )
