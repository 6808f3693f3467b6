from typing import cast

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from carnaval.core.api.fields import RelationField
from carnaval.core.api.serializers import RecordSerializer, StrictSerializer
from carnaval.core.api.terms import term_view
from carnaval.core.api.views import ResourceView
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
        )


class ParticipacionSerializer(RecordSerializer[models.Participacion]):
    premio = RelationField(models.Premio, read_only=True, allow_null=True)

    class Meta:
        model = models.Participacion
        fields = ("agrupacion_anio", "concurso", "fase", "puntos", "puntuacion", "puesto", "clasificacion", "premio")

    def prepared(self, rows: QuerySet[models.Participacion]) -> QuerySet[models.Participacion]:
        return super().prepared(cast(ParticipacionQuerySet, rows).with_prizes())


class CambioDeAnioSerializer(StrictSerializer):
    anio = serializers.IntegerField()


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
            actions.change_year(contest, self.validated_input()["anio"])
        return self.respond(contest)


class PremioView(ResourceView):
    serializer_class = PremioSerializer


class ParticipacionView(ResourceView):
    serializer_class = ParticipacionSerializer


ROUTES = {
    "eventos": EventoView,
    "concursos": ConcursoView,
    "premios": PremioView,
    "participaciones": ParticipacionView,
    "sesiones": term_view(models.Sesion),
    "actuaciones": term_view(models.Actuacion),
}
