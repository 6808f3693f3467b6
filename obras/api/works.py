from typing import TypeVar

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from carnaval.core.api.fields import RelationField
from carnaval.core.api.serializers import RecordSerializer, StrictSerializer
from carnaval.core.api.views import ResourceView
from carnaval.core.models import Record
from entidades.models import AgrupacionAnio
from obras import actions, models
from obras.choices import TRANSCRIPTION_RIGHTS

_DESCRIPTION = ("titulo", "fechas", "anio_desde", "anio_hasta", "documento")
_PIECE = ("obra", "signatura", *_DESCRIPTION, "autor", "coautores")
_R = TypeVar("_R", bound=Record)


class _DescribedSerializer(RecordSerializer[_R]):
    titulo = serializers.CharField(required=False, allow_blank=True, help_text="En blanco, se le atribuye uno.")
    fechas = serializers.CharField(required=False, allow_blank=True)


class ObraSerializer(_DescribedSerializer[models.Obra]):
    class Meta:
        model = models.Obra
        fields = ("tipo_obra", "agrupacion_anio", "signatura", *_DESCRIPTION, "repertorio")


class LetraSerializer(_DescribedSerializer[models.Letra]):
    class Meta:
        model = models.Letra
        fields = (*_PIECE, "genero_letra", "transcripcion", *TRANSCRIPTION_RIGHTS.names, "temas", "pagina")


class MusicaSerializer(_DescribedSerializer[models.Musica]):
    class Meta:
        model = models.Musica
        fields = (*_PIECE, "genero_musica")


class DisenioSerializer(_DescribedSerializer[models.Disenio]):
    class Meta:
        model = models.Disenio
        fields = (*_PIECE, "tipo_disenio", "temas")


class CreacionSerializer(RecordSerializer[models.Creacion]):
    class Meta:
        model = models.Creacion
        fields = ("disenio", "entidad", "coste", "observaciones")


class TrasladoSerializer(StrictSerializer):
    agrupacion_anio = RelationField(queryset=AgrupacionAnio.objects.all(), allow_null=True)
    titulo = serializers.CharField(required=False, allow_blank=True)


class ObraView(ResourceView):
    serializer_class = ObraSerializer

    @extend_schema(responses=ObraSerializer)
    @action(["post"], detail=True, serializer_class=TrasladoSerializer, needs=("obras.change_obra",))
    def trasladar(self, request: Request, pk: str) -> Response:
        """Cambia de agrupación o de título la obra y todas las que comparten con ella algún documento."""
        with self.editing() as work:
            values = self.validated_input()
            actions.move_works(work, values["agrupacion_anio"], values.get("titulo", ""))
        return self.respond(work)


class LetraView(ResourceView):
    serializer_class = LetraSerializer


class MusicaView(ResourceView):
    serializer_class = MusicaSerializer


class DisenioView(ResourceView):
    serializer_class = DisenioSerializer


class CreacionView(ResourceView):
    serializer_class = CreacionSerializer
