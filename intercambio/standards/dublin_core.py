"""Writes simple Dublin Core: one record alone, or several in the list that OAI-PMH defines."""

from collections.abc import Iterator
from datetime import UTC, datetime

from django.conf import settings
from django.utils import timezone

from archivo.choices import UNDATED, NivelDescripcion, TipoDocumento
from archivo.models import Documento
from intercambio.standards.writing.arrangement import arranged
from intercambio.standards.writing.markup import DECLARATION, Xml, element, opening, optional, schema
from intercambio.standards.writing.scope import Scope
from intercambio.standards.writing.units import Unit

NAMESPACE, LOCATION = "http://www.openarchives.org/OAI/2.0/oai_dc/", "http://www.openarchives.org/OAI/2.0/oai_dc.xsd"

_OAI = "http://www.openarchives.org/OAI/2.0/"
_TYPES: dict[str, str] = {
    TipoDocumento.TEXTO: "Text",
    TipoDocumento.IMAGEN: "StillImage",
    TipoDocumento.AUDIO: "Sound",
    TipoDocumento.VIDEO: "MovingImage",
    TipoDocumento.OBJETO: "PhysicalObject",
}


def record(unit: Unit, scope: Scope) -> Xml:
    is_set = unit["nivel_descripcion"] != NivelDescripcion.SIMPLE
    values = {
        "title": [unit["titulo"]],
        "creator": [*(name.text for name in unit.creators), unit["productores"]],
        "subject": [*unit.descriptors, *unit.themes, *(name.text for name in unit.subjects)],
        "description": [unit["alcance_contenido"]],
        "publisher": [settings.CARNAVAL_NOMBRE],
        "contributor": [f"{credit.name.text} ({credit.function})" for credit in unit.credits],
        "date": [unit["fechas"] if unit["fechas"] != UNDATED else ""],
        "type": [_TYPES.get(unit["tipo_documento"], "Collection" if is_set else "")],
        "format": [unit["volumen_soporte"], unit["materiales"], unit["medidas"]],
        "identifier": [scope.page(Documento, unit.pk or 0), unit["codigo_referencia"], *unit.identifiers, unit["url"]],
        "source": [unit["localizacion_originales"]],
        "language": [unit["lengua"]],
        "relation": [scope.uri(Documento, unit.parent) if unit.parent else "", unit["unidades_relacionadas"]],
        "coverage": unit.places,
        "rights": [unit["condiciones_acceso"], unit["condiciones_reproduccion"], unit["linea_credito"]],
    }
    namespaces = {"xmlns:oai_dc": NAMESPACE, "xmlns:dc": "http://purl.org/dc/elements/1.1/"}
    elements = (optional(f"dc:{name}", text) for name, texts in values.items() for text in dict.fromkeys(texts))
    return element("oai_dc:dc", *elements, **namespaces, **schema(NAMESPACE, LOCATION))


def write(scope: Scope) -> Iterator[str]:
    units, size = (unit for unit in arranged(scope) if unit.pk), scope.all_documents()[:2].count()
    if size == 1:
        yield from (f"{DECLARATION}{record(unit, scope)}\n" for unit in units)
        return
    now = timezone.now()
    yield envelope(now, f"{scope.site or 'http://localhost'}/oai", {"verb": "ListRecords", "metadataPrefix": "oai_dc"})
    yield "<ListRecords>\n" if size else element("error", code="noRecordsMatch")
    for unit in units:
        header = element("header", element("identifier", identifier(unit.pk)), element("datestamp", now.date()))
        yield element("record", header, element("metadata", record(unit, scope))) + "\n"
    yield "</ListRecords>" * bool(size) + "</OAI-PMH>\n"


def envelope(now: datetime, url: str, arguments: dict[str, str]) -> str:
    """The start of a response of OAI-PMH."""
    start = opening("OAI-PMH", {"xmlns": _OAI, **schema(_OAI, f"{_OAI}OAI-PMH.xsd")})
    return f"{DECLARATION}{start}\n{element('responseDate', stamp(now))}{element('request', url, **arguments)}\n"


def stamp(moment: datetime) -> str:
    return moment.astimezone(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")


def identifier(pk: int | str | None) -> str:
    """By the id, which outlasts any change of code or of settings."""
    return f"oai:carnaval:documentos/{pk}"
