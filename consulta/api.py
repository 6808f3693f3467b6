"""`buscar/`, and the list of sung forms."""

from dataclasses import asdict
from typing import Any, cast

from django import forms
from django.http import HttpRequest, HttpResponseBase, QueryDict
from django.utils.translation import gettext as _
from drf_spectacular.extensions import OpenApiSerializerFieldExtension
from drf_spectacular.openapi import AutoSchema
from drf_spectacular.utils import (
    Direction,
    OpenApiParameter,
    extend_schema,
    extend_schema_serializer,
    inline_serializer,
)
from rest_framework import serializers, viewsets
from rest_framework.decorators import action
from rest_framework.exceptions import ErrorDetail, NotFound, ValidationError
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.utils.urls import replace_query_param

from carnaval.core.api.fields import ID_OR_NAME
from carnaval.core.api.filters.several import values_in
from carnaval.core.api.http.pagination import Pagination
from carnaval.core.api.http.permissions import MayRead
from carnaval.core.api.schema.records import RecordSchema
from carnaval.core.api.shapes import MixedShape
from carnaval.core.api.terms import term_view
from carnaval.core.api.views import keep_out_of_shared_caches, refuse_unknown_parameters
from carnaval.core.text import is_id
from carnaval.core.visibility.privacy import sees_private
from consulta.kinds import KINDS
from consulta.models import FormaCantada
from consulta.search import QueryError, complete, search
from consulta.search.facets import FACETS, Value
from consulta.search.widening import Widening

_MAX_PAGE = 10**6


def _parameter(name: str, description: str, kind: type | dict[str, object] = str) -> OpenApiParameter:
    return OpenApiParameter(name, kind, description=description)


_PARAMETERS = [
    _parameter(
        "q",
        'Palabras, "frases", Y / O / NO, paréntesis, prefijo*, CERCA/3, '
        "autor:, titulo:, tema:, lugar:, codigo:, anio:.",
    ),
    _parameter("tipo", f"El nombre de una ruta: {', '.join(KINDS)}."),
    _parameter("decada", "Su primer año, como 1980.", int),
    _parameter("anio", "Un año.", int),
    *(_parameter(name, "Su id o su nombre.", ID_OR_NAME) for name in ("modalidad", "tema")),
    *(_parameter(name, "Un valor de la faceta.") for name in ("categoria", "genero", "localidad")),
    _parameter("autor", "El id de una entidad.", int),
    _parameter("real", "Si hay algún documento real.", bool),
    _parameter("facetas", "Las que se quieren, separadas por comas. Sin este parámetro, todas."),
    OpenApiParameter("expand", description="`registro` da cada uno entero, y `registro.autor` también su autor."),
    _parameter("page", "Número de página.", int),
    _parameter("page_size", Pagination.page_size_query_description, int),
]
_SEVERAL = {f"{each.name}__in": each for each in _PARAMETERS if each.name in FACETS}
_MAX_VALUES = 50
_PARAMETERS += [
    OpenApiParameter(name, {"type": "array", "items": one.type})
    if isinstance(one.type, dict)
    else OpenApiParameter(name, one.type, many=True)
    for name, one in _SEVERAL.items()
]


class _RecordField(serializers.JSONField):
    pass


class _RecordSchema(OpenApiSerializerFieldExtension):
    target_class = _RecordField

    def map_serializer_field(self, auto_schema: AutoSchema, direction: Direction) -> dict[str, object]:
        whole_records = cast(RecordSchema, auto_schema).whole_records
        return {"anyOf": [form for kind in KINDS.values() for form in whole_records(kind.model)]}


class NombreSerializer(serializers.Serializer[dict[str, object]]):
    tipo = serializers.CharField(help_text="El nombre de su ruta.")
    id = serializers.IntegerField()
    etiqueta = serializers.CharField()
    contexto = serializers.CharField(help_text="Su género, su agrupación, su año… en texto plano.")


class ResultadoSerializer(NombreSerializer):
    fragmento = serializers.CharField(help_text="HTML escapado. Su única etiqueta es `mark`.")
    pagina = serializers.IntegerField(
        required=False, help_text="Si el resultado es un fichero, en cuál de sus páginas."
    )
    registro = _RecordField(required=False, help_text="Solo con `expand`. Su clase es la que dice `tipo`.")


class ValorDeFacetaSerializer(serializers.Serializer[Value]):
    valor = serializers.CharField(help_text="Para el parámetro que se llama como la faceta.")
    etiqueta = serializers.CharField()
    total = serializers.IntegerField()


class AmpliacionSerializer(serializers.Serializer[Widening]):
    escrito = serializers.CharField()
    termino = serializers.CharField()
    sinonimos = serializers.ListField(child=serializers.CharField())
    especificos = serializers.ListField(child=serializers.CharField())


@extend_schema_serializer(many=False)
class BusquedaSerializer(serializers.Serializer[dict[str, object]]):
    count = serializers.IntegerField()
    count_exact = serializers.BooleanField()
    next = serializers.URLField(allow_null=True)
    previous = serializers.URLField(allow_null=True)
    results = ResultadoSerializer(many=True)
    facetas = inline_serializer(
        "Facetas", {name: ValorDeFacetaSerializer(many=True, required=False) for name in FACETS}
    )
    ampliaciones = AmpliacionSerializer(many=True, help_text="Lo que el tesauro ha añadido a la búsqueda.")
    quiso_decir = serializers.CharField(allow_null=True)
    aproximada = serializers.BooleanField(help_text="Nada lo dice tal cual, y hay resultados con una palabra distinta.")
    directa = serializers.BooleanField(help_text="Se buscó un código, y el resultado es su documento.")


class BuscarView(viewsets.ViewSet):
    about = "Todo el catálogo a la vez"
    permission_classes = [MayRead]

    def dispatch(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        return keep_out_of_shared_caches(super().dispatch(request, *args, **kwargs))

    def handle_exception(self, exc: Exception) -> Response:
        if isinstance(exc, QueryError):
            exc = ValidationError({exc.parameter: [ErrorDetail(exc.detail, exc.code)]})
        return super().handle_exception(exc)

    # The serializers only describe the answer. Running them would take as long as a search.
    @extend_schema(parameters=_PARAMETERS, responses=BusquedaSerializer)
    def list(self, request: Request) -> Response:
        """Busca en agrupaciones, personas, obras, letras, eventos, documentos, segmentos y ficheros."""
        refuse_unknown_parameters(request, {parameter.name for parameter in _PARAMETERS}, _SEVERAL)
        shape = MixedShape("registro", (kind.model for kind in KINDS.values()), request)
        asked, address = request.query_params, request.build_absolute_uri()
        page, size = _page(asked.get("page") or "1"), Pagination().get_page_size(request)
        found = search(
            asked.get("q", ""),
            _chosen(asked),
            private=sees_private(request.user),
            facets=_facets(asked["facetas"]) if "facetas" in asked else FACETS,
            offset=(page - 1) * size,
            limit=size,
        )
        if page > 1 and not found.hits:
            raise NotFound(Pagination.invalid_page_message)
        results: list[dict[str, object]] = [{**hit.shown.summary(), "fragmento": hit.fragment} for hit in found.hits]
        if shape:
            records = shape.read([(hit.shown.kind.model, hit.shown.id) for hit in found.hits])
            results = [{**hit, "registro": record} for hit, record in zip(results, records, strict=True) if record]
        return Response(
            {
                "count": found.count,
                "count_exact": True,
                "next": replace_query_param(address, "page", page + 1) if page * size < found.count else None,
                "previous": replace_query_param(address, "page", page - 1) if page > 1 else None,
                "results": results,
                "facetas": {name: _listed(values) for name, values in found.facets.items()},
                "ampliaciones": [asdict(each) for each in found.widenings],
                "quiso_decir": found.correction,
                "aproximada": found.is_approximate,
                "directa": found.is_direct,
            }
        )

    @extend_schema(parameters=[_parameter("q", "Lo escrito hasta ahora.")], responses=NombreSerializer(many=True))
    @action(detail=False)
    def completar(self, request: Request) -> Response:
        """Hasta ocho nombres de agrupaciones, personas, empresas, eventos o lugares, para ofrecerlos al escribir."""
        refuse_unknown_parameters(request, ["q"])
        names = complete(request.query_params.get("q", ""), private=sees_private(request.user))
        return Response([name.summary() for name in names])


def _listed(values: list[Value]) -> list[dict[str, str | int]]:
    return [{"valor": valor, "etiqueta": etiqueta, "total": total} for valor, etiqueta, total in values]


def _chosen(asked: QueryDict) -> dict[str, str | list[str]]:
    chosen: dict[str, str | list[str]] = {name: text for name in FACETS if (text := asked.get(name))}
    for parameter, one in _SEVERAL.items():
        if parameter not in asked:
            continue
        try:
            values = values_in(asked.getlist(parameter), limit=_MAX_VALUES)
        except forms.ValidationError as error:
            raise QueryError(error.messages[0], parameter, str(error.code)) from error
        if values and one.name in chosen:
            message = _("Escriba «%(one)s» o «%(several)s», no los dos.") % {"one": one.name, "several": parameter}
            raise QueryError(message, parameter, "repeated_parameter")
        if values:
            chosen[one.name] = values
    return chosen


def _page(text: str) -> int:
    if not (is_id(text) and 1 <= int(text) <= _MAX_PAGE):
        raise NotFound(Pagination.invalid_page_message)
    return int(text)


def _facets(text: str) -> list[str]:
    names = [name for each in text.split(",") if (name := each.strip())]
    if not FACETS.keys() >= set(names):
        raise QueryError(_("Las facetas son: %s.") % ", ".join(FACETS), "facetas", "invalid_choice")
    return names


ROUTES = {"buscar": BuscarView, "formas-cantadas": term_view(FormaCantada)}
