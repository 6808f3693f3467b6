from django.urls import re_path

from archivo.models import Documento
from carnaval.core.api.terms import term_view
from eventos.models import Actuacion, Evento
from ingresos.models import Ingreso
from obras.api import documents, works
from obras.models import Disenio, Letra, Musica, Obra, Reconocimiento

ROUTES = {
    "obras": works.ObraView,
    "letras": works.LetraView,
    "musicas": works.MusicaView,
    "disenios": works.DisenioView,
    "creaciones": works.CreacionView,
    "reconocimientos": term_view(Reconocimiento),
    "documentos": documents.DocumentoView,
    "fondos": documents.FondoView,
}

_ANCHORS = {
    "obras": Obra,
    "letras": Letra,
    "musicas": Musica,
    "disenios": Disenio,
    "eventos": Evento,
    "documentos": Documento,
    "actuaciones": Actuacion,
    "ingresos": Ingreso,
}

ANCHOR_URLS = [
    re_path(
        rf"^{route}/(?P<pk>[0-9]{{1,19}})/documentos/{rest}$",
        documents.AnchoredDocumentView.as_view({"post": action}, anchor_model=model),
        name=f"{route}-documentos{suffix}",
    )
    for route, model in _ANCHORS.items()
    for action, rest, suffix in (("create", "", ""), ("nuevo", "nuevo/", "-nuevo"))
]
