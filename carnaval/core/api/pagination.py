from typing import Any

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from rest_framework.exceptions import ValidationError
from rest_framework.pagination import PageNumberPagination
from rest_framework.request import Request
from rest_framework.response import Response

from carnaval.core.text import is_id


class Pagination(PageNumberPagination):
    page_size = 50
    max_page_size = 500
    page_size_query_param = "page_size"
    page_size_query_description: Any = _("Filas por página, de 1 a 500.")

    def get_page_size(self, request: Request) -> int:
        size = request.query_params.get("page_size") or str(self.page_size)
        if not (is_id(size) and 1 <= int(size) <= self.max_page_size):
            message = gettext("Escriba un número entre 1 y %d.") % self.max_page_size
            raise ValidationError({"page_size": [message]}, "invalid")
        return int(size)

    def get_paginated_response(self, data: Any) -> Response:
        page = super().get_paginated_response(data).data
        return Response({"count": page.pop("count"), "count_exact": True, **page})

    def get_paginated_response_schema(self, schema: dict[str, Any]) -> dict[str, Any]:
        page = super().get_paginated_response_schema(schema)
        page["properties"]["count_exact"] = {
            "type": "boolean",
            "description": "Si es falso, count es una estimación.",
        }
        page["required"] = list(page["properties"])
        for link in ("next", "previous"):
            del page["properties"][link]["example"]
        return page
