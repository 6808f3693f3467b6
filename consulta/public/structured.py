"""Describes a page's record with the vocabulary of schema.org."""

from typing import Any

from django.conf import settings
from django.http import HttpRequest
from django.urls import reverse

from archivo.choices import ITEM_LEVELS
from archivo.models import Descriptor, Documento, Lugar, Tema
from carnaval.core.models import Record
from carnaval.core.text import lines
from consulta.public.addresses import address_of
from entidades.choices import RESERVED_AUTHORS, UNKNOWN
from entidades.models import Agrupacion, AgrupacionAnio, Empresa, Entidad, Modalidad, Persona
from eventos.models import Concurso, Evento
from obras.models import Componente, Disenio, Letra, Musica, Obra

_TYPES: dict[type[Record], str] = {
    Persona: "Person",
    Empresa: "Organization",
    Agrupacion: "MusicGroup",
    AgrupacionAnio: "MusicGroup",
    Obra: "CreativeWork",
    Letra: "MusicComposition",
    Musica: "MusicComposition",
    Disenio: "VisualArtwork",
    Documento: "ArchiveComponent",
    **dict.fromkeys([Evento, Concurso], "Event"),
    **dict.fromkeys([Tema, Descriptor, Modalidad], "DefinedTerm"),
    Lugar: "Place",
}
_CREDIT = {Letra: "lyricist", Musica: "composer", Disenio: "creator"}


def website(request: HttpRequest) -> dict[str, object]:
    target = request.build_absolute_uri(reverse("catalogo:search")) + "?q={q}"
    action = {"@type": "SearchAction", "target": target, "query-input": "required name=q"}
    return {
        "@type": "WebSite",
        "name": settings.CARNAVAL_NOMBRE,
        "url": request.build_absolute_uri("/"),
        "potentialAction": action,
    }


def describe(request: HttpRequest, record: Record, shown: dict[str, Any]) -> dict[str, object]:
    """It takes related records only from what the page shows, which is public."""

    def named(other: Record) -> dict[str, object]:
        own: Any = getattr(other, other.tipo_entidad) if type(other) is Entidad else other
        name = (
            own.titulo if hasattr(own, "titulo") else str(own) if isinstance(own, Persona | Agrupacion) else own.nombre
        )
        return {"@type": _TYPES[type(own)], "name": name, "url": request.build_absolute_uri(address_of(own))}

    data = {**named(record), "alternateName": lines(getattr(record, "variantes", ""))}
    data["award"] = [
        ", ".join(filter(None, [each.distincion, str(each.evento)]))
        for each, other in shown.get("received", ())
        if not other
    ]
    match record:
        case AgrupacionAnio():
            people = dict.fromkeys(role.persona for _title, roles in shown["members"] for role in roles)
            data.update(
                genre=str(record.modalidad), member=[*map(named, people)], parentOrganization=named(record.agrupacion)
            )
        case Agrupacion():
            data["subOrganization"] = [named(year) for year in shown["years"]]
        case Componente():
            data[_CREDIT[type(record)]] = [named(each) for each in shown["authors"] if each.pk not in RESERVED_AUTHORS]
            data.update(genre=record.genre_label(), isPartOf=named(record.obra), about=[*map(named, shown["themes"])])
            if verses := getattr(record, "public_transcription", ""):
                data["lyrics"] = {"@type": "CreativeWork", "text": verses, "inLanguage": "es"}
        case Evento():
            place = ", ".join(each for each in (record.ubicacion, record.localidad) if each not in ("", UNKNOWN))
            data.update(startDate=str(record.fecha_inicio or record.anio), description=record.descripcion)
            data["endDate"] = record.fecha_fin and str(record.fecha_fin)
            data["about"] = [*map(named, dict.fromkeys(each.recipient for each in shown["recipients"]))]
            data["location"] = place and {"@type": "Place", "name": place}
        case Documento():
            years = dict.fromkeys(str(year) for year in (record.anio_desde, record.anio_hasta) if year)
            data.update(identifier=record.codigo_referencia, description=record.alcance_contenido)
            data.update(temporalCoverage="/".join(years), isPartOf=[named(each) for each in shown["above"][-1:]])
            data["holdingArchive"] = {"@type": "ArchiveOrganization", "name": settings.CARNAVAL_NOMBRE}
            data.update(material=record.materiales, size=record.medidas, creditText=record.linea_credito)
            data["contentLocation"] = [*map(named, shown["places"])]
            data["contributor"] = [
                {"@type": "Role", "roleName": str(each.funcion), "contributor": named(each.entidad)}
                for each in shown["credits"]
            ]
            if record.nivel_descripcion not in ITEM_LEVELS:
                data["@type"] = ["ArchiveComponent", "Collection"]
    return {name: value for name, value in data.items() if value}
