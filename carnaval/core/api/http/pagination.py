from collections.abc import Sequence
from typing import Any

from django.core import signing
from django.db.models import Model, QuerySet
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from rest_framework.exceptions import NotFound, ValidationError
from rest_framework.pagination import PageNumberPagination
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.utils.urls import remove_query_param, replace_query_param
from rest_framework.views import APIView

from carnaval.core.lists import paging
from carnaval.core.text import is_id

CURSOR = "cursor"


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

    def get_paginated_response(self, data: object) -> Response:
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


class KeysetPagination(Pagination):
    """For the catalogue's lists, whose `next` costs the same on any page. `page` still jumps, by counting rows."""

    request: Request

    def page_ids(self, rows: QuerySet[Model] | paging.Listing, request: Request) -> list[int]:
        listing = paging.Filtered(rows) if isinstance(rows, QuerySet) else rows
        self.request, size = request, self.get_page_size(request)
        self._salt = f"{request.path} {request.query_params.get('ordering', '')}"
        if cursor := request.query_params.get(CURSOR):
            is_backwards, keys = self._read(cursor)
            self._count, has_earlier = listing.count(), True
            found = paging.Keyset(listing.rows(), is_backwards=is_backwards, length=self._count).after(keys, size + 1)
        else:
            offset, is_backwards = self._offset(listing, size), False
            (found, self._count), has_earlier = listing.at(offset, size + 1), offset > 0
            if offset and not found:
                raise NotFound(self.invalid_page_message)
        page, has_more = found[:size], len(found) > size
        onward = self._link(is_backwards, page[-1]) if has_more else None
        back = self._link(not is_backwards, page[0]) if has_earlier and page else None
        self._next, self._previous = (back, onward) if is_backwards else (onward, back)
        return [row[0] for row in (page[::-1] if is_backwards else page)]

    def respond(self, results: Sequence[object]) -> Response:
        counted = {"count": int(self._count), "count_exact": not isinstance(self._count, paging.Estimate)}
        return Response({**counted, "next": self._next, "previous": self._previous, "results": results})

    def get_schema_operation_parameters(self, view: APIView) -> list[dict[str, object]]:
        cursor = {"name": CURSOR, "in": "query", "required": False, "schema": {"type": "string"}}
        cursor["description"] = "Lo ponen los enlaces next y previous. No lo escriba a mano."
        return [*super().get_schema_operation_parameters(view), *[cursor] * (getattr(view, "action", "") == "list")]

    def _offset(self, listing: paging.Listing | paging.Filtered, size: int) -> int:
        page = self.request.query_params.get("page") or "1"
        if page in self.last_page_strings:
            return int(max(listing.rows().count() - 1, 0) // size * size)
        if not (is_id(page) and 1 <= int(page) < 2**40):
            raise NotFound(self.invalid_page_message)
        return (int(page) - 1) * size

    def _link(self, is_backwards: bool, row: paging.Position) -> str:
        keys = [key if isinstance(key, int | str | None) else str(key) for key in row[1:]]
        cursor = signing.Signer(salt=self._salt).sign_object([is_backwards, keys], compress=True)
        return replace_query_param(remove_query_param(self.request.build_absolute_uri(), "page"), CURSOR, cursor)

    def _read(self, cursor: str) -> tuple[bool, list[int | str | None]]:
        try:
            if "page" not in self.request.query_params:
                is_backwards, keys = signing.Signer(salt=self._salt).unsign_object(cursor)
                return is_backwards, keys
        except signing.BadSignature:
            pass
        message = gettext("Este cursor no vale para esta lista. Siga «next» tal cual, o empiece de nuevo.")
        raise NotFound(message)
