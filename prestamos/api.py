from collections.abc import Mapping
from typing import Any

from django.db.models import QuerySet
from django.http import HttpResponse
from django.urls import path
from django_filters import BooleanFilter
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, viewsets
from rest_framework.decorators import action
from rest_framework.generics import get_object_or_404
from rest_framework.request import Request
from rest_framework.response import Response

from archivo.models import Documento
from carnaval.core.api.fields import ChoiceField, RelacionSerializer
from carnaval.core.api.serializers import RecordSerializer, StrictSerializer
from carnaval.core.api.terms import term_view
from carnaval.core.api.views import (
    ReadableView,
    RecordView,
    ResourceView,
    keep_out_of_shared_caches,
    refuse_unknown_parameters,
)
from carnaval.core.responses import site_of
from prestamos import actions, labels, models, reminders, statistics, stocktaking
from prestamos.availability import availability
from prestamos.models.loans import PrestamoQuerySet

_PDF = {(200, "application/pdf"): OpenApiTypes.BINARY}


def _ids(**options: Any) -> serializers.ListField:
    child = serializers.IntegerField(min_value=1, max_value=2**63 - 1)
    return serializers.ListField(child=child, max_length=labels.MAX_LABELS, **options)


def _pdf(content: bytes) -> HttpResponse:
    return HttpResponse(content, content_type="application/pdf")


class CarnesSerializer(StrictSerializer):
    ids = _ids()
    hoja = ChoiceField(list(labels.LAYOUTS), default="2x5", help_text="Columnas y filas de la hoja A4.")
    inicio = serializers.IntegerField(default=1, help_text="La primera etiqueta libre, desde 1 y por filas.")


class EtiquetasSerializer(CarnesSerializer):
    hoja = ChoiceField(list(labels.LAYOUTS), default="3x8", help_text="Columnas y filas de la hoja A4.")
    modelo = ChoiceField(list(labels.KINDS), default="tejuelo")


def _labels(view: RecordView) -> HttpResponse:
    asked, request = view.validated_input(), view.request
    records = view.get_queryset().filter(pk__in=asked["ids"])
    return _pdf(
        labels.sheets(records, request.user, site_of(request), asked["hoja"], asked["inicio"], asked.get("modelo", ""))
    )


class EjemplarView(term_view(models.Ejemplar)):  # type: ignore[misc]
    @extend_schema(responses=_PDF)
    @action(["post"], detail=False, serializer_class=EtiquetasSerializer, needs=("prestamos.view_ejemplar",))
    def etiquetas(self, request: Request) -> HttpResponse:
        """Tejuelos o etiquetas de caja."""
        return _labels(self)


class LectorView(term_view(models.Lector)):  # type: ignore[misc]
    @extend_schema(responses=_PDF)
    @action(["post"], detail=False, serializer_class=CarnesSerializer, needs=("prestamos.view_lector",))
    def carnes(self, request: Request) -> HttpResponse:
        """Los carnés de unos lectores, en PDF."""
        return _labels(self)


class PrestamoSerializer(RecordSerializer[models.Prestamo]):
    vencido = serializers.BooleanField(source="is_overdue", read_only=True)

    class Meta:
        model = models.Prestamo
        fields = (*models.Prestamo.public_fields, "vencido")
        extra_kwargs = {"vence": {"allow_null": True}}

    def is_public(self, name: str) -> bool:
        return name == "vencido" or super().is_public(name)

    def create(self, validated_data: Mapping[str, object]) -> models.Prestamo:
        return actions.save_loan(models.Prestamo(), validated_data)

    def apply(self, record: models.Prestamo, values: Mapping[str, object]) -> models.Prestamo:
        return actions.save_loan(record, values)


class ReclamarSerializer(StrictSerializer):
    ids = _ids(required=False, help_text="Sin esto, todos los vencidos.")


class EnvioSerializer(serializers.Serializer[reminders.Outcome]):
    enviados = serializers.IntegerField()
    fallidos = serializers.ListField(child=serializers.CharField())


class AnonimizarSerializer(StrictSerializer):
    antes_de = serializers.DateField(write_only=True, help_text="Los devueltos antes de este día.")
    anonimizados = serializers.IntegerField(read_only=True)


class PeriodoSerializer(serializers.Serializer[None]):
    desde = serializers.DateField(required=False)
    hasta = serializers.DateField(required=False)


class TotalSerializer(serializers.Serializer[dict[str, str | int]]):
    etiqueta = serializers.CharField()
    total = serializers.IntegerField()


class CifrasDePrestamoSerializer(serializers.Serializer[dict[str, object]]):
    def get_fields(self) -> dict[str, serializers.Field]:
        return {
            name: TotalSerializer(many=True) for name in ("mes", "clase", "tipo_lector", "tipo_ejemplar", "documento")
        }


class _OverdueFilter(BooleanFilter):
    def filter(self, rows: PrestamoQuerySet, value: bool | None) -> PrestamoQuerySet:
        return rows if value is None else rows.overdue() if value else rows.exclude(pk__in=rows.overdue())


class PrestamoView(ResourceView):
    serializer_class = PrestamoSerializer
    extra_filters = {"vencido": _OverdueFilter(field_name="vence")}
    action_parameters = {"estadisticas": {"desde", "hasta"}}

    @extend_schema(request=None)
    @action(["post"], detail=True, needs=("prestamos.change_prestamo",))
    def devolver(self, request: Request, pk: str) -> Response:
        """Da el préstamo por devuelto hoy."""
        with self.editing() as loan:
            actions.take_back(loan)
        return self.respond(loan)

    @extend_schema(request=None)
    @action(["post"], detail=True, needs=("prestamos.change_prestamo",))
    def renovar(self, request: Request, pk: str) -> Response:
        """Renueva el préstamo: le suma los días de su política."""
        with self.editing() as loan:
            actions.renew(loan)
        return self.respond(loan)

    @extend_schema(responses=_PDF)
    @action(["post"], detail=False, serializer_class=ReclamarSerializer, needs=("prestamos.add_reclamacion",))
    def cartas(self, request: Request) -> HttpResponse:
        """Una carta de reclamación para cada lector. Quedan anotadas."""
        return _pdf(reminders.letters(self._chosen(), request.user))

    @extend_schema(responses=EnvioSerializer)
    @action(["post"], detail=False, serializer_class=ReclamarSerializer, needs=("prestamos.add_reclamacion",))
    def correos(self, request: Request) -> Response:
        """Un correo de reclamación a cada lector. Quedan anotados."""
        return Response(EnvioSerializer(reminders.email(self._chosen(), request.user)).data)

    @action(["post"], detail=False, serializer_class=AnonimizarSerializer, needs=("prestamos.delete_prestamo",))
    def anonimizar(self, request: Request) -> Response:
        """Borra quién tuvo los préstamos antiguos, también del historial. No se puede deshacer."""
        return Response({"anonimizados": actions.anonymise(self.validated_input()["antes_de"])})

    @extend_schema(parameters=[PeriodoSerializer], responses=CifrasDePrestamoSerializer, filters=False)
    @action(detail=False, pagination_class=None)
    def estadisticas(self, request: Request) -> Response:
        """Préstamos por mes, clase y tipo, y los documentos más prestados."""
        period = PeriodoSerializer(data=request.query_params)
        period.is_valid(raise_exception=True)
        return Response(statistics.tallies(request.user, *map(period.validated_data.get, ("desde", "hasta"))))

    def _chosen(self) -> QuerySet[models.Prestamo]:
        asked = self.validated_input()
        return self.get_queryset().filter(pk__in=asked["ids"]) if "ids" in asked else self.get_queryset()


class LecturasSerializer(StrictSerializer):
    numeros = serializers.ListField(child=serializers.CharField(max_length=40), max_length=labels.MAX_LABELS)


class EjemplarHalladoSerializer(RelacionSerializer):
    etiqueta = serializers.CharField(source="numero")
    lugar = serializers.CharField()


class ResultadoDeInventarioSerializer(serializers.Serializer[stocktaking.Findings]):
    leidos = serializers.IntegerField()
    faltan = EjemplarHalladoSerializer(many=True)
    descolocados = EjemplarHalladoSerializer(many=True)
    reaparecidos = EjemplarHalladoSerializer(many=True, help_text="Leídos, aunque figuran prestados o perdidos.")
    desconocidos = serializers.ListField(child=serializers.CharField())


class InventarioView(term_view(models.Inventario)):  # type: ignore[misc]
    @extend_schema(responses=ResultadoDeInventarioSerializer)
    @action(["post"], detail=True, serializer_class=LecturasSerializer, needs=("prestamos.change_inventario",))
    def lecturas(self, request: Request, pk: str) -> Response:
        """Anota códigos de barras leídos."""
        stocktaking.note(self.get_object(), self.validated_input()["numeros"])
        return self.resultado(request, pk)

    @extend_schema(responses=ResultadoDeInventarioSerializer)
    @action(detail=True)
    def resultado(self, request: Request, pk: str) -> Response:
        """Lo que falta y lo que está fuera de su sitio."""
        return Response(ResultadoDeInventarioSerializer(stocktaking.findings(self.get_object())).data)


class DisponibilidadSerializer(serializers.Serializer[Any]):
    numero = serializers.CharField()
    prestable = serializers.BooleanField()
    disponible = serializers.BooleanField()
    vence = serializers.DateField(allow_null=True)


class DisponibilidadView(viewsets.ViewSet):
    @extend_schema(responses=DisponibilidadSerializer(many=True))
    def consultar(self, request: Request, pk: int) -> Response:
        """Si cada ejemplar del documento está disponible. Es público."""
        refuse_unknown_parameters(request, ())
        copies = availability(get_object_or_404(Documento.objects.visible_to(request.user), pk=pk))
        return keep_out_of_shared_caches(Response(DisponibilidadSerializer(copies, many=True).data))


DOCUMENT_URLS = [path("documentos/<int:pk>/disponibilidad/", DisponibilidadView.as_view({"get": "consultar"}))]
ROUTES = {
    "tipos-ejemplar": term_view(models.TipoEjemplar),
    "tipos-lector": term_view(models.TipoLector),
    "ejemplares": EjemplarView,
    "lectores": LectorView,
    "politicas": term_view(models.Politica),
    "prestamos": PrestamoView,
    "reclamaciones": term_view(models.Reclamacion, ReadableView),
    "inventarios": InventarioView,
}
