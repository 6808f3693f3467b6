"""Times a page of 50 documents: ours, a stock DRF view's, and PostgreSQL's own JSON. None goes through middleware."""

import time
from collections.abc import Callable
from statistics import median

from rest_framework import generics, pagination, serializers
from rest_framework.response import Response
from rest_framework.test import APIRequestFactory

from archivo.models import Documento
from carnaval.core.db.sql import as_sql, ask
from obras.api.documents import DocumentoView

_ORDERED = Documento.objects.order_by(Documento.label_order(), "pk")


class _Flat(serializers.ModelSerializer[Documento]):
    class Meta:
        model = Documento
        fields = [field.name for field in Documento._meta.concrete_fields if not field.is_relation]


class _Fifty(pagination.PageNumberPagination):
    page_size = 50


def milliseconds() -> dict[str, float]:
    def page(view: Callable[..., Response]) -> Callable[[], object]:
        def get() -> None:
            assert view(APIRequestFactory().get("/", SERVER_NAME="localhost")).render().status_code == 200

        return get

    stock = {"queryset": _ORDERED, "serializer_class": _Flat, "pagination_class": _Fifty, "permission_classes": ()}
    rows = as_sql(Documento.objects.all()) + ' ORDER BY carnaval_sort_key(titulo) COLLATE "C", id LIMIT 50'
    ways = {
        "ours": page(DocumentoView.as_view({"get": "list"})),
        "stock": page(generics.ListAPIView.as_view(**stock)),
        "postgres": lambda: ask(f"SELECT json_agg(d)::text FROM ({rows}) d"),
    }
    times: dict[str, list[float]] = {name: [] for name in ways}
    for _round in range(30):
        for name, way in ways.items():
            start = time.perf_counter()
            way()
            times[name].append(time.perf_counter() - start)
    return {name: 1000 * median(each) for name, each in times.items()}
