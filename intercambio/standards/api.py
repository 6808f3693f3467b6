from collections.abc import Iterable
from typing import Any

from django.http import HttpResponseBase
from django.utils.translation import gettext as _
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers, viewsets
from rest_framework.exceptions import NotAuthenticated, NotFound, PermissionDenied
from rest_framework.negotiation import BaseContentNegotiation
from rest_framework.renderers import BaseRenderer
from rest_framework.request import Request
from rest_framework.response import Response

from carnaval.core.api.views import keep_out_of_shared_caches, refuse_unknown_parameters
from carnaval.core.responses import site_of
from carnaval.core.visibility.privacy import sees_private
from intercambio.sheets.errors import InputError
from intercambio.standards.formats import ABRIDGED_HEADER, FORMATS, download, format_for
from intercambio.standards.subjects import SUBJECTS
from intercambio.standards.writing.scope import Scope

# More would let any passer-by keep the server busy for minutes.
MAX_ANONYMOUS_RECORDS = 10_000
_ABRIDGED = OpenApiParameter(
    ABRIDGED_HEADER,
    int,
    OpenApiParameter.HEADER,
    description="Con `marc`, cuántos registros no caben enteros, si hay alguno. Cada uno lo dice en su campo 588.",
    response=[200],
)


class _Query(serializers.Serializer[None]):
    formato = serializers.ChoiceField(list(FORMATS))
    autoridades = serializers.BooleanField(default=False, help_text="Todas las entidades, y ningún documento.")
    privado = serializers.BooleanField(default=False, help_text="También lo que no es público. Pide su permiso.")

    def get_fields(self) -> dict[str, Any]:
        ids = {name: serializers.IntegerField(required=False, min_value=1, max_value=2**63 - 1) for name in SUBJECTS}
        return {**super().get_fields(), **ids}

    def validate(self, values: dict[str, Any]) -> dict[str, Any]:
        if len(values.keys() & SUBJECTS.keys()) + values["autoridades"] > 1:
            raise serializers.ValidationError(_("Pida un solo registro, o ninguno para exportarlo todo."))
        return values


class _AnyAccept(BaseContentNegotiation):
    """`formato` says what the file is. Errors are JSON."""

    def select_renderer(
        self, request: Request, renderers: Iterable[BaseRenderer], format_suffix: str | None = None
    ) -> tuple[BaseRenderer, str]:
        first = next(iter(renderers))
        return first, first.media_type


class ExportacionView(viewsets.ViewSet):
    about = "EAD, Dublin Core y otros formatos de archivo"
    content_negotiation_class: Any = _AnyAccept

    def finalize_response(self, *args: Any, **kwargs: Any) -> Response:
        return keep_out_of_shared_caches(super().finalize_response(*args, **kwargs))

    @extend_schema(parameters=[_Query, _ABRIDGED], responses={(200, "*/*"): OpenApiTypes.BINARY})
    def descargar(self, request: Request) -> HttpResponseBase:
        """Un registro con lo que contiene, o todo el archivo, en un formato que leen otros archivos."""
        query = _Query(data=request.query_params)
        refuse_unknown_parameters(request, query.fields)
        query.is_valid(raise_exception=True)
        asked = query.validated_data
        if asked["privado"] and not sees_private(request.user):
            raise PermissionDenied if request.user.is_authenticated else NotAuthenticated
        scope, stem = _scope(asked, site_of(request))
        try:
            chosen = format_for(asked["formato"], scope)
        except InputError as error:
            raise serializers.ValidationError({"formato": error.detail}, error.code) from None
        limit = MAX_ANONYMOUS_RECORDS
        if not request.user.is_authenticated and chosen.size_of(scope, limit + 1) > limit:
            raise NotAuthenticated(_("Son más de %d registros. Identifíquese, pida una parte, o use /oai.") % limit)
        return download(asked["formato"], scope, stem)


def _scope(asked: dict[str, Any], site: str) -> tuple[Scope, str]:
    whole = Scope(asked["privado"], site=site)
    if asked["autoridades"]:
        return Scope(whole.private, entities=whole.all_entities(), site=site), "autoridades"
    for name in asked.keys() & SUBJECTS.keys():
        records = whole.visible(SUBJECTS[name]).filter(pk=asked[name])
        if not records.exists():
            raise NotFound
        return Scope.of(records, private=whole.private, site=site), f"{name}-{asked[name]}"
    return whole, "archivo"
