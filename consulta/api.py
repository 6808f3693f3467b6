"""`buscar/`, and the list of sung forms."""

from typing import Any

from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema, extend_schema_serializer, inline_serializer
from rest_framework import serializers, viewsets
from rest_framework.decorators import action
from rest_framework.exceptions import ErrorDetail, NotFound, ValidationError
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.utils.urls import replace_query_param

from carnaval.core.api.pagination import Pagination
from carnaval.core.api.permissions import MayRead
from carnaval.core.api.terms import term_view
from carnaval.core.api.views import keep_out_of_shared_caches, validated_query
from carnaval.core.privacy import sees_private
from consulta.kinds import KINDS
from consulta.models import FormaCantada
from consulta.search import QueryError, complete, search
from consulta.search.facets import FACETS

_MAX_PAGE = 10**6


def _text(help_text: str) -> serializers.CharField:
    return serializers.CharField(required=False, allow_blank=True, help_text=help_text)


class _CompletionQuery(serializers.Serializer[Any]):
    q = _text("Lo escrito hasta ahora.")


class _SearchQuery(serializers.Serializer[Any]):
    q = _text('Palabras, "frases", Y / O / NO, paréntesis, prefijo*, CERCA/3, autor:, titulo:, tema:, codigo: y anio:.')
    tipo = _text(f"El nombre de una ruta: {', '.join(KINDS)}.")
    decada = _text("Su primer año, como 1980.")
    anio = _text("Un año.")
    modalidad = _text("Su id o su nombre.")
    categoria = _text("Un valor de la faceta.")
    genero = _text("Un valor de la faceta.")
    tema = _text("Su id o su nombre.")
    autor = _text("El id de una entidad.")
    localidad = _text("Su nombre.")
    real = _text("true o false: si hay algún documento real.")
    facetas = _text("Las que se quieren, separadas por comas. Sin este parámetro, todas.")
    page = serializers.IntegerField(default=1, min_value=1, max_value=_MAX_PAGE)
    page_size = serializers.IntegerField(default=Pagination.page_size, min_value=1, max_value=Pagination.max_page_size)

    def validate_facetas(self, text: str) -> list[str]:
        names = [name for each in text.split(",") if (name := each.strip())]
        if not FACETS.keys() >= set(names):
            raise ValidationError(_("Las facetas son: %s.") % ", ".join(FACETS), "invalid_choice")
        return names


class NombreSerializer(serializers.Serializer[Any]):
    tipo = serializers.CharField(help_text="El nombre de su ruta.")
    id = serializers.IntegerField()
    etiqueta = serializers.CharField()
    contexto = serializers.CharField(help_text="Su género, su agrupación, su año… en texto plano.")


class ResultadoSerializer(NombreSerializer):
    fragmento = serializers.CharField(help_text="HTML escapado. Su única etiqueta es `mark`.")


class ValorDeFacetaSerializer(serializers.Serializer[Any]):
    valor = serializers.CharField(help_text="Para el parámetro que se llama como la faceta.")
    etiqueta = serializers.CharField()
    total = serializers.IntegerField()


class AmpliacionSerializer(serializers.Serializer[Any]):
    escrito = serializers.CharField()
    termino = serializers.CharField()
    sinonimos = serializers.ListField(child=serializers.CharField())
    especificos = serializers.ListField(child=serializers.CharField())


@extend_schema_serializer(many=False)
class BusquedaSerializer(serializers.Serializer[Any]):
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
    permission_classes = [MayRead]

    def dispatch(self, request: Any, *args: Any, **kwargs: Any) -> Any:
        return keep_out_of_shared_caches(super().dispatch(request, *args, **kwargs))

    def handle_exception(self, exc: Exception) -> Response:
        if isinstance(exc, QueryError):
            exc = ValidationError({exc.parameter: [ErrorDetail(exc.detail, exc.code)]})
        return super().handle_exception(exc)

    @extend_schema(parameters=[_SearchQuery], responses=BusquedaSerializer)
    def list(self, request: Request) -> Response:
        """Busca en agrupaciones, personas, obras, letras, eventos y documentos. Lo más pertinente va primero."""
        asked = validated_query(_SearchQuery, request)
        page, size, address = asked["page"], asked["page_size"], request.build_absolute_uri()
        found = search(
            asked.get("q", ""),
            {name: asked[name] for name in FACETS if asked.get(name)},
            private=sees_private(request.user),
            facets=asked.get("facetas", FACETS),
            offset=(page - 1) * size,
            limit=size,
        )
        if page > 1 and not found.hits:
            raise NotFound(_("Esta página no existe."))
        body = {
            "count": found.count,
            "count_exact": True,
            "next": replace_query_param(address, "page", page + 1) if page * size < found.count else None,
            "previous": replace_query_param(address, "page", page - 1) if page > 1 else None,
            "results": found.hits,
            "facetas": found.facets,
            "ampliaciones": found.widenings,
            "quiso_decir": found.correction,
            "aproximada": found.is_approximate,
            "directa": found.document is not None,
        }
        return Response(BusquedaSerializer(body).data)

    @extend_schema(parameters=[_CompletionQuery], responses=NombreSerializer(many=True))
    @action(detail=False)
    def completar(self, request: Request) -> Response:
        """Hasta ocho nombres de agrupaciones, personas, empresas o eventos, para ofrecerlos mientras se escribe."""
        text = validated_query(_CompletionQuery, request).get("q", "")
        return Response(NombreSerializer(complete(text, private=sees_private(request.user)), many=True).data)


ROUTES = {"buscar": BuscarView, "formas-cantadas": term_view(FormaCantada)}
