"""The reports, under `informes/`."""

from dataclasses import fields
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers, viewsets
from rest_framework.decorators import action
from rest_framework.exceptions import PermissionDenied
from rest_framework.permissions import IsAuthenticated
from rest_framework.request import Request
from rest_framework.response import Response

from carnaval.core.api.fields import ID_OR_NAME, RelacionSerializer, RelationField
from carnaval.core.api.views import keep_out_of_shared_caches, refuse_unknown_parameters
from carnaval.core.lists.labels import with_labels
from carnaval.core.models import Record
from entidades.models import Modalidad
from taller.reports import gaps, statistics, worklists
from taller.reports.selection import LAST_YEAR, Selection


def _year(help_text: str) -> serializers.IntegerField:
    return serializers.IntegerField(required=False, min_value=0, max_value=LAST_YEAR, help_text=help_text)


@extend_schema_field(ID_OR_NAME)
class _ModalidadField(RelationField):
    pass


class _SelectionQuery(serializers.Serializer[None]):
    anio = _year("Solo este año.")
    anio_desde = _year("Desde este año.")
    anio_hasta = _year("Hasta este año.")
    modalidad = _ModalidadField(queryset=Modalidad.objects.all(), required=False, help_text="Su id o su nombre.")

    def validate(self, values: dict[str, Any]) -> dict[str, Any]:
        if "anio" in values:
            if values.keys() & {"anio_desde", "anio_hasta"}:
                raise serializers.ValidationError({"anio": _("Pida un año o un intervalo, y no los dos.")})
            values["anio_desde"] = values["anio_hasta"] = values.pop("anio")
        own = {field.name: values.pop(field.name) for field in fields(Selection) if field.name in values}
        return {**values, "selection": Selection(**own)}


class _GapsQuery(_SelectionQuery):
    clase = serializers.ChoiceField(list(gaps.SUBJECTS), default="agrupaciones")


class _LackingQuery(_GapsQuery):
    tipo = serializers.ChoiceField([str(kind) for kind in gaps.TYPES], help_text="El tipo de documento que les falta.")
    sin_anio = serializers.BooleanField(required=False, help_text="Solo los registros que no tienen año.")


class _WorklistQuery(serializers.Serializer[None]):
    lista = serializers.ChoiceField(worklists.SLUGS)


class CarenciaSerializer(serializers.Serializer[gaps.Cell]):
    tipo = serializers.CharField()
    faltan = serializers.IntegerField(help_text="Registros sin ningún documento real de este tipo.")
    total = serializers.IntegerField(help_text="Registros que podrían tenerlo.")


class CarenciasDeUnAnioSerializer(serializers.Serializer[gaps.Row]):
    anio = serializers.IntegerField(allow_null=True)
    total = serializers.IntegerField()
    tipos = CarenciaSerializer(many=True)


class CarenciasSerializer(serializers.Serializer[gaps.Gaps]):
    anios = CarenciasDeUnAnioSerializer(many=True)
    conjunto = CarenciasDeUnAnioSerializer(help_text="Todos esos años a la vez.")


class PendienteSerializer(serializers.Serializer[dict[str, object]]):
    lista = serializers.CharField()
    etiqueta = serializers.CharField()
    total = serializers.IntegerField()


class RecuentoSerializer(serializers.Serializer[statistics.Tally]):
    etiqueta = serializers.CharField()
    agrupaciones = serializers.IntegerField()
    letras = serializers.IntegerField()


class EstadisticasSerializer(serializers.Serializer[dict[str, list[statistics.Tally]]]):
    anio = RecuentoSerializer(many=True)
    modalidad = RecuentoSerializer(many=True)
    composicion = RecuentoSerializer(many=True)
    localidad = RecuentoSerializer(many=True)


class InformeView(viewsets.GenericViewSet[Record]):
    about = "Carencias, listas de trabajo y estadísticas"
    # Each reads the whole catalogue, which is too much to offer to any passer-by.
    permission_classes = [IsAuthenticated]

    def finalize_response(self, *args: Any, **kwargs: Any) -> Response:
        return keep_out_of_shared_caches(super().finalize_response(*args, **kwargs))

    @extend_schema(parameters=[_GapsQuery], responses=CarenciasSerializer)
    @action(detail=False, pagination_class=None)
    def carencias(self, request: Request) -> Response:
        """Por año, a cuántos registros les falta un texto, una imagen, un audio o un vídeo."""
        asked = self._asked(_GapsQuery)
        return Response(CarenciasSerializer(gaps.gaps(asked["clase"], asked["selection"], request.user)).data)

    @extend_schema(parameters=[_LackingQuery], responses=RelacionSerializer(many=True))
    @action(detail=False, url_path="carencias/registros")
    def registros_con_carencias(self, request: Request) -> Response:
        """Los registros que cuenta una casilla de `carencias`."""
        asked = self._asked(_LackingQuery)
        ids = gaps.lacking(asked["clase"], asked["tipo"], asked["selection"], request.user)
        return self._listed(gaps.SUBJECTS[asked["clase"]].objects.filter(pk__in=ids))

    @extend_schema(responses=PendienteSerializer(many=True))
    @action(detail=False, pagination_class=None)
    def pendientes(self, request: Request) -> Response:
        """Las listas de trabajo que el usuario puede ver. Las de datos imposibles solo salen si no están vacías."""
        self._asked(serializers.Serializer)
        sizes = worklists.totals(worklists.worklists(request.user).values(), lambda each: each.size(request.user))
        return Response([{"lista": each.slug, "etiqueta": each.title, "total": size} for each, size in sizes])

    @extend_schema(parameters=[_WorklistQuery], responses=RelacionSerializer(many=True))
    @action(detail=False, url_path="pendientes/registros")
    def registros_pendientes(self, request: Request) -> Response:
        """Los registros de una lista de trabajo."""
        worklist = worklists.worklists(request.user).get(self._asked(_WorklistQuery)["lista"])
        if worklist is None:
            raise PermissionDenied
        return self._listed(worklist.rows(request.user))

    @extend_schema(parameters=[_SelectionQuery], responses=EstadisticasSerializer)
    @action(detail=False, pagination_class=None)
    def estadisticas(self, request: Request) -> Response:
        """Agrupaciones y letras por año, modalidad, composición y localidad."""
        selection = self._asked(_SelectionQuery)["selection"]
        counted = {name: statistics.tallies(name, selection, request.user) for name in statistics.BREAKDOWNS}
        return Response(EstadisticasSerializer(counted).data)

    def _asked(self, query_class: type[serializers.Serializer[None]]) -> dict[str, Any]:
        query = query_class(data=self.request.query_params, context={"request": self.request})
        refuse_unknown_parameters(self.request, {*query.fields, *(("page", "page_size") if self.paginator else ())})
        query.is_valid(raise_exception=True)
        return dict(query.validated_data)

    def _listed(self, rows: QuerySet[Record]) -> Response:
        page = self.paginate_queryset(with_labels(rows).order_by(rows.model.label_order(), "pk")) or ()
        return self.get_paginated_response([{"id": record.pk, "etiqueta": str(record)} for record in page])


ROUTES = {"informes": InformeView}
