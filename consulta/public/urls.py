from typing import Any

from django.urls import path

from archivo.models import Descriptor, Documento, Lugar, Tema
from carnaval.core.models import Record
from consulta.public import browsing, classes, documents, events, groups, people, places, sitemaps, works
from consulta.public.addresses import ROUTES
from consulta.public.pages import View, public_page, record_page
from entidades.models import Agrupacion, AgrupacionAnio, Empresa, Modalidad, Persona
from eventos.models import Concurso, Evento
from obras.models import PIECE_MODELS, Obra

# Each model's template, what else it shows, and the relations to fetch with the record.
_RECORDS: dict[type[Record], tuple[Any, ...]] = {
    Agrupacion: ("group", groups.group),
    AgrupacionAnio: ("group_year", groups.year, "modalidad", "agrupacion"),
    Persona: ("entity", people.entity),
    Empresa: ("entity", people.entity, "actividades"),
    Obra: ("work", works.work, "documento", "agrupacion_anio"),
    **dict.fromkeys(PIECE_MODELS.values(), ("piece", works.piece, "documento", "obra__agrupacion_anio", "autor")),
    **dict.fromkeys([Evento, Concurso], ("event", events.event)),
    Documento: ("document", documents.document),
    Modalidad: ("modalidad", browsing.modalidad),
    Tema: ("term", browsing.theme),
    Descriptor: ("term", browsing.descriptor),
    Lugar: ("term", places.place),
}
_PAGES: list[tuple[str, View, str]] = [
    ("", browsing.home, "home"),
    ("buscar/", browsing.search, "search"),
    ("buscar/completar/", browsing.complete, "complete"),
    ("anios/", browsing.years, "years"),
    ("anios/<int:anio>/", browsing.year, "year"),
    ("modalidades/", browsing.modalidades, "modalidad_list"),
    ("temas/", browsing.themes, "themes"),
    ("lugares/", places.places, "places"),
    ("fondos/", browsing.fonds, "fonds"),
    ("cdu/", classes.by_class, "cdu"),
    ("sitemap.xml", sitemaps.index, "sitemap"),
    ("sitemap-<slug:section>.xml", sitemaps.section, "sitemap_section"),
    ("robots.txt", sitemaps.robots, "robots"),
    *((f"{ROUTES[model]}/<int:pk>/", record_page(model, *page), ROUTES[model]) for model, page in _RECORDS.items()),
    ("ficheros/<int:pk>/", documents.at_file, "ficheros"),
    ("segmentos/<int:pk>/", documents.at_segment, "segmentos"),
]

app_name = "catalogo"
urlpatterns = [path(route, public_page(view), name=name) for route, view, name in _PAGES]
