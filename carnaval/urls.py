from django.contrib import admin
from django.urls import include, path

import archivo.api
import consulta.api
import entidades.api
import eventos.api
import ingresos.api
import intercambio.api
import medios.api
import medios.piece_api
import obras.api
import prestamos.api
import taller.api
from carnaval.acceso.language import set_language
from carnaval.core.api.http.router import Router
from carnaval.web import health, reference, views
from carnaval.web.routes import Routes
from intercambio.standards.api import ExportacionView
from intercambio.standards.oai.views import oai

admin.autodiscover()

router = Router()
for _app in (entidades, archivo, ingresos, eventos, obras, medios, prestamos, consulta, intercambio, taller):
    for _route, _view in _app.api.ROUTES.items():
        router.register(_route, _view, basename=_route)

_under_records = [
    *obras.api.ANCHOR_URLS,
    *medios.api.DOCUMENT_URLS,
    *medios.piece_api.PIECE_URLS,
    *prestamos.api.DOCUMENT_URLS,
]

_export = path("exportar/", ExportacionView.as_view({"get": "descargar"}), name="exportar")

urlpatterns = [
    Routes("api/v1/", [_export, *_under_records, *router.urls]),
    path("", include("consulta.public.urls")),
    path("healthz", health.view, name="health"),
    path("idioma/", set_language, name="language"),
    path("oai", oai, name="oai"),
    path("admin/", admin.site.urls),
    path("api/schema/", reference.SchemaView.as_view(), name="schema"),
    path("api/docs/", reference.DocsView.as_view(), name="docs"),
]

handler400, handler403, handler404, handler500 = views.bad_request, views.forbidden, views.not_found, views.server_error
