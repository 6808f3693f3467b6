"""The receipt is a page to print: a browser has every letter, and breaks any text into pages."""

from django.conf import settings
from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.template.response import TemplateResponse

from carnaval.core.admin.panels import page_url
from carnaval.core.expressions import SortKey
from ingresos.choices import RETURNABLE
from ingresos.models import Ingreso


def receipt_view(model_admin: admin.ModelAdmin[Ingreso], request: HttpRequest, pk: int) -> HttpResponse:
    if not model_admin.has_view_permission(request):
        raise PermissionDenied
    accession = get_object_or_404(model_admin.get_queryset(request), pk=pk)
    documents = accession.documentos.order_by(SortKey("codigo_referencia"))
    context = {
        "accession": accession,
        "archive_name": settings.CARNAVAL_NOMBRE,
        "documents": documents.values_list("codigo_referencia", "titulo"),
        "is_returnable": accession.tipo_ingreso in RETURNABLE,
        "back_url": page_url(Ingreso, "change", pk),
    }
    return TemplateResponse(request, "admin/ingresos/receipt.html", context)
