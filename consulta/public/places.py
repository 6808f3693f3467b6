"""The places that documents show or tell of. Each has the documents of those inside it too."""

from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _

from archivo.models import Documento, Lugar
from archivo.totals import remembered
from carnaval.core.db.sql import as_sql, rows_of
from carnaval.core.lists.fetching import has_rows
from consulta.public.pages import neighbours_of, paged, show, with_counts


def places(request: HttpRequest) -> HttpResponse:
    return show(request, "places", _("Lugares"), places=with_documents())


def place(request: HttpRequest, record: Lugar) -> dict[str, object]:
    links = Lugar.objects.under(record.pk).values("documentos")
    rows = Documento.objects.public().filter(pk__in=links)
    documents, pager = paged(request, rows.order_by(Documento.label_order(), "pk"))
    lists = dict(zip((_("Está en"), _("Comprende"), _("Relacionado")), neighbours_of(record), strict=True))
    neighbours = [(title, terms) for title, terms in lists.items() if terms]
    return {"is_place": True, "neighbours": neighbours, "count": pager.count, "documents": documents, "pager": pager}


def with_documents() -> list[tuple[Lugar, int]]:
    """Those that have public documents, and how many."""
    counts = remembered("by-place", _counted) if has_rows(Lugar) else {}
    return with_counts(Lugar, counts)


def _counted() -> dict[int, int]:
    links = Documento.objects.public(in_bulk=True).filter(lugares__isnull=False).values_list("pk", "lugares")
    counts = f"""
        WITH RECURSIVE inside (outer_id, id) AS (
            SELECT id, id FROM archivo_lugar
            UNION
            SELECT outer_id, v.from_lugar_id FROM inside JOIN archivo_lugar_generales v ON v.to_lugar_id = inside.id
        ) SELECT outer_id, count(DISTINCT document)
        FROM inside JOIN ({as_sql(links)}) link (document, place) ON place = inside.id GROUP BY 1"""
    return dict(rows_of(counts))
