"""What search engines are told."""

from django.contrib.sitemaps import Sitemap, views
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.urls import reverse

from archivo.choices import TipoSoporte
from archivo.models import Documento
from carnaval.core.models import Record
from consulta.public.addresses import ROUTES, address, with_pages
from entidades.models import AgrupacionAnio
from eventos.choices import TipoEvento
from eventos.models import Evento
from medios.models import Fichero, Segmento
from obras.models import PIECE_MODELS

# These have their page under another route, or say nothing that their work's or piece's page does not.
_LEFT_OUT = {
    Evento: Q(tipo_evento=TipoEvento.CONCURSO),
    Documento: Q(tipo_soporte=TipoSoporte.NO_DISPONIBLE)
    & ~Q(**{f"principal_de_{name}": None for name in ("obra", *PIECE_MODELS)}),
}


class _Records(Sitemap[int]):
    limit = 10_000

    def __init__(self, model: type[Record]) -> None:
        self._model = model

    def items(self) -> QuerySet[Record, int]:
        rows = with_pages(self._model, in_bulk=True).exclude(_LEFT_OUT.get(self._model, Q()))
        return rows.order_by("pk").values_list("pk", flat=True)

    def location(self, item: int) -> str:
        return address(self._model, item)


class _Indexes(Sitemap[str]):
    def items(self) -> list[str]:
        years = AgrupacionAnio.objects.public().order_by("anio").values_list("anio", flat=True).distinct()
        names = ("home", "years", "modalidad_list", "themes", "places", "fonds", "cdu")
        lists = (reverse(f"catalogo:{name}") for name in names)
        return [*lists, *(reverse("catalogo:year", args=[year]) for year in years)]

    def location(self, item: str) -> str:
        return item


SECTIONS: dict[str, _Indexes | _Records] = {
    "indices": _Indexes(),
    # The address of a file or a segment only leads to its document's page.
    **{route: _Records(model) for model, route in ROUTES.items() if model not in (Fichero, Segmento)},
}


def index(request: HttpRequest) -> HttpResponse:
    filled = {name: each for name, each in SECTIONS.items() if each.items()[:1]}
    return views.index(request, filled, sitemap_url_name="catalogo:sitemap_section")


def section(request: HttpRequest, section: str) -> HttpResponse:
    return views.sitemap(request, SECTIONS, section)


def robots(request: HttpRequest) -> HttpResponse:
    """Facets make endless pages of results."""
    closed = "".join(f"Disallow: {path}\n" for path in ("/admin/", "/api/", reverse("catalogo:search")))
    sitemap = request.build_absolute_uri(reverse("catalogo:sitemap"))
    return HttpResponse(f"User-agent: *\n{closed}Sitemap: {sitemap}\n", content_type="text/plain")
