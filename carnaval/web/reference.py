"""`/api/schema/` and `/api/docs/`."""

import json
from functools import cache

from django.conf import settings
from django.http import HttpResponse
from django.utils import translation
from django.utils.translation import gettext as _
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.renderers import OpenApiJsonRenderer, OpenApiYamlRenderer
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerView
from rest_framework.exceptions import ValidationError
from rest_framework.request import Request

from carnaval.core.api.schema.records import Node, with_optional_fields
from carnaval.web.views import FormatNegotiation


@cache
def document(language: str) -> Node:
    """It takes seconds to build, and depends only on the code. Do not change what this returns."""
    with translation.override(language):
        return dict(json.loads(json.dumps(SchemaGenerator().get_schema(public=True), default=str)))


@cache
def _rendered(language: str, is_json: bool, is_partial: bool) -> bytes:
    whole, renderer = document(language), OpenApiJsonRenderer() if is_json else OpenApiYamlRenderer()
    return bytes(renderer.render(with_optional_fields(whole) if is_partial else whole, renderer.media_type, {}))


class SchemaView(SpectacularAPIView):
    content_negotiation_class = FormatNegotiation

    def _get_schema_response(self, request: Request) -> HttpResponse:
        if (partial := request.query_params.get("parcial", "false")) not in ("true", "false"):
            raise ValidationError({"parcial": [_("Escriba true o false.")]}, "invalid_choice")
        try:
            language = translation.get_supported_language_variant(translation.get_language() or "")
        except LookupError:
            language = settings.LANGUAGE_CODE
        renderer = request.accepted_renderer
        return HttpResponse(
            _rendered(language, renderer.format == "json", partial == "true"),
            content_type=renderer.media_type + (f"; charset={renderer.charset}" if renderer.charset else ""),
            headers={"Content-Disposition": f'inline; filename="{self._get_filename(request, None)}"'},
        )


class DocsView(SpectacularSwaggerView):
    template_name_js = "api/docs.js"
