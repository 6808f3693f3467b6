"""The route that adds documents to an accession is in `obras`, with those of the other anchors."""

from collections.abc import Mapping

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from archivo.models import Documento
from carnaval.core.api.fields import RelationField
from carnaval.core.api.filters.kinds import BooleanFilter
from carnaval.core.api.serializers import RecordSerializer
from carnaval.core.api.views import ResourceView
from ingresos import actions
from ingresos.choices import GRANTED_RIGHTS
from ingresos.models import DUE_BACK, Ingreso


class IngresoSerializer(RecordSerializer[Ingreso]):
    documentos = RelationField(
        queryset=Documento.objects.all(), many=True, required=False, help_text="Vincularlos no cambia nada en ellos."
    )

    class Meta:
        model = Ingreso
        fields = (
            *("numero", "tipo_ingreso", "cedente", "fecha", "descripcion", "permiso", *GRANTED_RIGHTS.names),
            *("linea_credito", "forma_ingreso", "devolver_el", "devuelto_el", "observaciones", "documentos"),
        )

    def create(self, validated_data: Mapping[str, object]) -> Ingreso:
        return actions.save_accession(Ingreso(), validated_data)

    def apply(self, record: Ingreso, values: Mapping[str, object]) -> Ingreso:
        return actions.save_accession(record, values)


class _DueFilter(BooleanFilter):
    def __init__(self) -> None:
        super().__init__("devuelto_el", "isnull")
        self.describe(
            "Préstamos para copia, y depósitos con fecha, sin devolver. Sin `ordering`, primero los vencidos."
        )

    def narrow(self, rows: QuerySet[Ingreso], value: bool) -> QuerySet[Ingreso]:
        return rows.filter(DUE_BACK) if value else rows.exclude(DUE_BACK)


class IngresoView(ResourceView):
    serializer_class = IngresoSerializer
    extra_filters = {"por_devolver": _DueFilter()}

    def initial(self, request: Request, *args: object, **kwargs: object) -> None:
        super().initial(request, *args, **kwargs)
        query = request.query_params.copy()
        if query.get("por_devolver") in ("true", "True", "1") and not query.get("ordering"):
            # As a parameter, since a cursor is only good for the `ordering` that it was made with.
            query["ordering"] = "devolver_el"
            request._request.GET = query  # type: ignore[assignment]

    @extend_schema(request=None)
    @action(["post"], detail=True, needs=("ingresos.change_ingreso",))
    def devolver(self, request: Request, pk: str) -> Response:
        """Da por devuelto hoy un depósito o un préstamo para copia."""
        with self.editing() as accession:
            actions.give_back(accession)
        return self.respond(accession)


ROUTES = {"ingresos": IngresoView}
