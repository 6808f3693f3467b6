"""The route of documents themselves is in `obras`, the first app that knows all of their links."""

from archivo import models
from carnaval.core.api.serializers import RecordSerializer
from carnaval.core.api.terms import term_view
from carnaval.core.api.views import ReadableView, ResourceView


class DepositoLegalSerializer(RecordSerializer[models.DepositoLegal]):
    class Meta:
        model = models.DepositoLegal
        fields = ("documento", "deposito_legal", "edicion", "anio", "generador", "orden")


class DepositoLegalView(ResourceView):
    serializer_class = DepositoLegalSerializer


class RegistroOrigenSerializer(RecordSerializer[models.RegistroOrigen]):
    class Meta:
        model = models.RegistroOrigen
        fields = ("documento", "base", "clave", "formato", "contenido")


class RegistroOrigenView(ReadableView):
    serializer_class = RegistroOrigenSerializer


class NotaConservacionSerializer(RecordSerializer[models.NotaConservacion]):
    class Meta:
        model = models.NotaConservacion
        fields = ("documento", "fecha", "estado", "nota")


class NotaConservacionView(ResourceView):
    serializer_class = NotaConservacionSerializer


ROUTES = {
    "descriptores": term_view(models.Descriptor),
    "temas": term_view(models.Tema),
    "lugares": term_view(models.Lugar),
    "funciones": term_view(models.Funcion),
    "creditos": term_view(models.Credito),
    "notas-conservacion": NotaConservacionView,
    "depositos-legales": DepositoLegalView,
    "registros-origen": RegistroOrigenView,
}
