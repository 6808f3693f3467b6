"""Awards and tributes, as the pages of their recipients show them."""

from django.db.models import F, Q, QuerySet

from carnaval.core.db.prepared import Slot, prepared
from consulta.public.pages import public
from entidades.models import Agrupacion, AgrupacionAnio, Entidad
from obras.models import Letra, Reconocimiento


def received_by(record: Entidad | AgrupacionAnio | Letra) -> list[tuple[Reconocimiento, AgrupacionAnio | Letra | None]]:
    """A group has those of its years too, and a year those of its lyrics. Each of these comes with its recipient."""
    paths: tuple[str, ...] = ("entidad",)
    match record:
        case Letra():
            paths = ("letra",)
        case AgrupacionAnio():
            paths = ("agrupacion_anio", "letra__obra__agrupacion_anio")
        case Agrupacion():
            paths += ("agrupacion_anio__agrupacion", "letra__obra__agrupacion_anio__agrupacion")

    def rows(pk: Slot) -> QuerySet[Reconocimiento]:
        given = Reconocimiento.objects.public().filter(Q(*((path, pk) for path in paths), _connector=Q.OR))
        order = "evento__anio", F("evento__fecha_inicio").asc(nulls_last=True), "pk"
        return given.select_related("evento").prefetch_related("agrupacion_anio", "letra").order_by(*order)

    found = prepared(rows, record.pk)
    return [(each, None if (to := each.agrupacion_anio or each.letra) == record else to) for each in found]


def given_at(event: int) -> list[Reconocimiento]:
    def rows(pk: Slot) -> QuerySet[Reconocimiento]:
        given = public(Reconocimiento.objects.filter(evento=pk))
        return given.prefetch_related("letra__obra__agrupacion_anio").order_by("pk")

    return prepared(rows, event)
