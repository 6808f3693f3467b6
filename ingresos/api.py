from carnaval.core.api.serializers import RecordSerializer
from carnaval.core.api.views import ResourceView
from ingresos.choices import GRANTED_RIGHTS
from ingresos.models import Ingreso


class IngresoSerializer(RecordSerializer[Ingreso]):
    class Meta:
        model = Ingreso
        fields = (
            *("numero", "tipo_ingreso", "cedente", "fecha", "descripcion", "permiso", *GRANTED_RIGHTS.names),
            *("linea_credito", "forma_ingreso", "devolver_el", "devuelto_el", "observaciones", "documentos"),
        )


class IngresoView(ResourceView):
    serializer_class = IngresoSerializer


ROUTES = {"ingresos": IngresoView}
