from typing import cast

from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from carnaval.core.api.fields import RelationField
from carnaval.core.api.filters import SameTextFilter, relation_filter
from carnaval.core.api.filters.kinds import Bound
from carnaval.core.api.serializers import RecordSerializer, StrictSerializer
from carnaval.core.api.views import ResourceView
from entidades.models import AgrupacionAnio
from eventos import actions, models
from eventos.models import ParticipacionQuerySet

_EVENT_FIELDS = (
    *("nombre", "anio", "tipo_evento", "fecha_inicio", "fecha_fin"),
    *("localidad", "provincia", "ubicacion", "descripcion"),
)


class EventoSerializer(RecordSerializer[models.Evento]):
    class Meta:
        model = models.Evento
        fields = _EVENT_FIELDS


class ConcursoSerializer(RecordSerializer[models.Concurso]):
    class Meta:
        model = models.Concurso
        fields = (*_EVENT_FIELDS, "categoria")
        extra_kwargs = {"tipo_evento": {"required": False}}


class PremioSerializer(RecordSerializer[models.Premio]):
    class Meta:
        model = models.Premio
        fields = (
            "concurso",
            "modalidad",
            "puesto",
            "cuantia",
            "moneda",
            "accesit",
            "desierto",
            "observaciones",
            "automatico",
        )


class ParticipacionSerializer(RecordSerializer[models.Participacion]):
    premio = RelationField(
        models.Premio,
        read_only=True,
        allow_null=True,
        help_text=_("El de su puesto y su modalidad, salvo que esté desierto. El puesto 1 lo crea si no existe."),
    )

    class Meta:
        model = models.Participacion
        fields = ("agrupacion_anio", "concurso", "fase", "puntos", "puntuacion", "puesto", "clasificacion", "premio")

    def prepared(self, rows: QuerySet[models.Participacion]) -> QuerySet[models.Participacion]:
        return super().prepared(cast(ParticipacionQuerySet, rows).with_prizes())


class SesionSerializer(RecordSerializer[models.Sesion]):
    """Una función de un concurso. Las que tienen la misma `fase` forman una fase. Van por concurso, fecha y número."""

    class Meta:
        model = models.Sesion
        fields = ("concurso", "fase", "fecha", "numero")


class ActuacionSerializer(RecordSerializer[models.Actuacion]):
    """El paso de una agrupación inscrita por una sesión de ese concurso. Van por sesiones, y en cada una, por `orden`.

    Dos cambian de turno entre sí con un solo PATCH en bloque.
    """

    class Meta:
        model = models.Actuacion
        fields = ("participacion", "sesion", "orden", "puntuacion")
        extra_kwargs = {"puntuacion": {"help_text": _("La de esta sesión, con dos decimales como mucho.")}}


class CambioDeAnioSerializer(StrictSerializer):
    anio = serializers.IntegerField()
    fechas = serializers.BooleanField(
        required=False,
        help_text=_(
            "Las fechas de cada concurso y de sus sesiones cambian también de año si la última es del que deja. "
            "Con `false`, no se tocan."
        ),
    )


class CambioDeConcursoSerializer(StrictSerializer):
    concurso = RelationField(queryset=models.Concurso.objects.all())


class EventoView(ResourceView):
    serializer_class = EventoSerializer


class ConcursoView(ResourceView):
    serializer_class = ConcursoSerializer

    @extend_schema(responses=ConcursoSerializer)
    @action(
        ["post"],
        detail=True,
        url_path="cambiar-anio",
        serializer_class=CambioDeAnioSerializer,
        needs=actions.CHANGE_YEAR_PERMISSIONS,
    )
    def cambiar_anio(self, request: Request, pk: str) -> Response:
        """Cambia de año el concurso, sus agrupaciones y los demás concursos en que estas participan."""
        with self.editing() as contest:
            values = self.validated_input()
            actions.change_year(contest, values["anio"], with_dates=values.get("fechas", True))
        return self.respond(contest)


class PremioView(ResourceView):
    serializer_class = PremioSerializer


class ParticipacionView(ResourceView):
    serializer_class = ParticipacionSerializer

    @extend_schema(responses=ParticipacionSerializer)
    @action(["post"], detail=True, serializer_class=CambioDeConcursoSerializer, needs=actions.MOVE_ENTRY_PERMISSIONS)
    def trasladar(self, request: Request, pk: str) -> Response:
        """Pasa la participación a otro concurso. Cada actuación va a la misma sesión de este, que se crea si falta."""
        with self.editing() as entry:
            actions.move_entry(entry, self.validated_input()["concurso"])
        return self.respond(entry)


class SesionView(ResourceView):
    serializer_class = SesionSerializer

    @extend_schema(responses=SesionSerializer)
    @action(["post"], detail=True, serializer_class=CambioDeConcursoSerializer, needs=actions.MOVE_SESSION_PERMISSIONS)
    def trasladar(self, request: Request, pk: str) -> Response:
        """Pasa la sesión a otro concurso, con sus actuaciones. Inscribe en él a las agrupaciones que no lo estén."""
        with self.editing() as session:
            actions.move_session(session, self.validated_input()["concurso"])
        return self.respond(session)


def _described(found: Bound, text: StrOrPromise) -> Bound:
    found.describe(text)
    return found


class ActuacionView(ResourceView):
    serializer_class = ActuacionSerializer
    extra_filters = {
        "concurso": _described(relation_filter("sesion__concurso", models.Concurso), _("El de su sesión.")),
        "fase": _described(SameTextFilter("sesion__fase"), _("La de su sesión.")),
        "agrupacion_anio": _described(
            relation_filter("participacion__agrupacion_anio", AgrupacionAnio), _("La agrupación que actúa.")
        ),
    }


ROUTES = {
    "eventos": EventoView,
    "concursos": ConcursoView,
    "premios": PremioView,
    "participaciones": ParticipacionView,
    "sesiones": SesionView,
    "actuaciones": ActuacionView,
}
