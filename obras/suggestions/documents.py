"""Proposals for the ISAD(G) elements that repeat what the catalogue knows.

Those elements are public. So none of them is offered a URL, a legal deposit number, or the name of a hidden record.
"""

import re
from collections.abc import Iterator
from datetime import datetime

from django.contrib.auth.models import AnonymousUser
from django.db.models import Max, Min, Q, QuerySet
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from archivo.choices import NivelDescripcion, TipoDocumento, TipoSoporte
from archivo.filing import inherited_by
from archivo.models import Documento
from carnaval.core.expressions import SortKey
from carnaval.core.history.models import Accion
from carnaval.core.history.scope import Scope
from carnaval.core.lists.labels import with_labels
from carnaval.core.records.suggestions import Sketch, Suggestion, suggests_for
from carnaval.core.visibility.privacy import only_visible
from entidades.choices import DESCONOCIDO
from entidades.models import Entidad
from obras.choices import WORK_OF_PIECE
from obras.links import Links, documents_of_works
from obras.models import PIECE_MODELS, Creacion, Obra
from obras.suggestions.works import repertoire_of

_MAX_LISTED = 20
_LOOKS_LIKE_URL = re.compile(r"://|\bwww\.|\w\.[a-z]{2,}/", re.IGNORECASE)

# An element, a text for it, and why.
_Proposals = Iterator[tuple[str, str, str]]


@suggests_for(Documento)
def _elements(sketch: Sketch[Documento]) -> Iterator[Suggestion]:
    links = _links(sketch)
    for suggest in (_extent, _producers, _scope, _access, _originals, _related, _from_above, _description_dates):
        yield from (Suggestion.of_text(name, text, reason) for name, text, reason in suggest(sketch, links) if text)


def _links(sketch: Sketch[Documento]) -> Links:
    links = Links() if sketch.is_new else Links.of(sketch.record)
    for name in ("obras", "eventos"):
        setattr(links, name, only_visible(sketch.typed.get(name, getattr(links, name)) or (), sketch.user))
    for name in PIECE_MODELS:
        piece = sketch.typed.get(name, getattr(links, name))
        setattr(links, name, piece if piece and only_visible([piece], sketch.user) else None)
    links.padre = sketch["padre"]
    return links


def _extent(sketch: Sketch[Documento], links: Links) -> _Proposals:
    kind, medium = sketch["tipo_documento"], sketch["tipo_soporte"]
    if kind and medium and medium != TipoSoporte.NO_DISPONIBLE:
        label = str(TipoSoporte(medium).label)
        # "CD" and "Vinilo LP" keep their capitals.
        details = {
            "kind": TipoDocumento(kind).label,
            "medium": label if label.isupper() else label[0].lower() + label[1:],
        }
        reason = _("Su tipo y su soporte. Añada cuánto hay: páginas, caras, minutos.")
        yield "volumen_soporte", _("%(kind)s. Soporte: %(medium)s.") % details, reason


def _producers(sketch: Sketch[Documento], links: Links) -> _Proposals:
    credited = Q(pk__in=[])
    for name, model in PIECE_MODELS.items():
        own = [piece.pk for piece in links.pieces if isinstance(piece, model)]
        works = [work for work in links.obras if work.tipo_obra == WORK_OF_PIECE[name]]
        pieces = model.objects.filter(Q(pk__in=own) | Q(pk__in=model.objects.public().filter(obra__in=works)))
        credited |= Q(pk__in=pieces.values("autor")) | Q(pk__in=pieces.values("coautores"))
        if name == "disenio":
            credited |= Q(pk__in=Creacion.objects.filter(Q(disenio__in=pieces)).values("entidad"))
    if links.recorded:
        authors = with_labels(Entidad.objects.public().filter(credited).exclude(pk=DESCONOCIDO))
        names = map(_authorised_name, authors.order_by(Entidad.label_order())[:_MAX_LISTED])
        yield "productores", "; ".join(names), _("Quienes firman o hicieron lo que recoge.")
    if links.group:
        yield "productores", str(links.group), _("La agrupación que lo interpretó.")
    yield "productores", "; ".join(map(str, links.eventos[:_MAX_LISTED])), _("El evento al que pertenece.")


def _authorised_name(entity: Entidad) -> str:
    """Surnames first, as in an authority record."""
    person = getattr(entity, "persona", None)
    if not (person and person.nombre and person.apellido1):
        return str(entity)
    return f"{f'{person.apellido1} {person.apellido2}'.strip()}, {person.nombre}"


def _scope(sketch: Sketch[Documento], links: Links) -> _Proposals:
    for work in links.obras:
        reason = _("El repertorio de la obra %s. Desarrolle las abreviaturas.") % work.get_tipo_obra_display().lower()
        yield "alcance_contenido", work.repertorio or repertoire_of(work, AnonymousUser()), reason


def _access(sketch: Sketch[Documento], links: Links) -> _Proposals:
    if sketch.sees_private and any(each.deposito_legal for each in sketch.parts("depositos_legales")):
        yield "condiciones_acceso", _("Sujeto a depósito legal."), _("Tiene depósito legal. El número no se publica.")
    elif links.recorded:
        text = _("Obra divulgada en público, protegida por la Ley de Propiedad Intelectual.")
        yield "condiciones_acceso", text, _("Para una obra sin depósito legal.")


def _originals(sketch: Sketch[Documento], links: Links) -> _Proposals:
    if sketch.sees_private:
        labels = {"ubicacion": _("Ubicación"), "deposito": _("Depósito"), "estante": _("Estante")}
        given = {label: (sketch[name] or "").strip().rstrip(".") for name, label in labels.items()}
        parts = [f"{label}: {text}." for label, text in given.items() if text and not _LOOKS_LIKE_URL.search(text)]
        yield "localizacion_originales", " ".join(parts), _("Dónde se guarda. Si lo usa, el dato pasa a ser público.")


def _related(sketch: Sketch[Documento], links: Links) -> _Proposals:
    level = links.level() or sketch["nivel_descripcion"] or NivelDescripcion.SIMPLE
    others = Documento.objects.public().filter(nivel_descripcion=level).exclude(pk=sketch.record.pk)
    if sketch.is_new and len(links.recorded) == 1:
        # The placeholder that this document is about to fill.
        others = others.exclude(pk=links.recorded[0].documento_id, tipo_soporte=TipoSoporte.NO_DISPONIBLE)
    if links.recorded:
        works = Obra.objects.public().filter(pk__in=[record.work.pk for record in links.recorded])
        related = others.filter(pk__in=documents_of_works(works))
        yield "unidades_relacionadas", _listed(related), _("Del mismo nivel y de la misma obra.")
    if links.eventos:
        related = others.filter(eventos__in=links.eventos).distinct()
        yield "unidades_relacionadas", _listed(related), _("Del mismo nivel y del mismo evento.")


def _listed(documents: QuerySet[Documento]) -> str:
    found = list(documents.order_by(SortKey("codigo_referencia"))[: _MAX_LISTED + 1])
    rest = [_("Y otros.")] if len(found) > _MAX_LISTED else []
    return "\n".join([*map(str, found[:_MAX_LISTED]), *rest])


def _from_above(sketch: Sketch[Documento], links: Links) -> _Proposals:
    for name, text in inherited_by(links.padre).items():
        if not sketch[name]:
            yield name, text, _("Como la unidad en que está archivado.")


def _description_dates(sketch: Sketch[Documento], links: Links) -> _Proposals:
    if sketch.is_new:
        yield "fechas_descripcion", _("Redactada el %s.") % _day(timezone.now()), _("Hoy.")
    elif sketch.sees_private:
        changes = Scope(Documento, sketch.record.pk).changes().filter(tabla=Documento._meta.db_table)
        dates = changes.aggregate(
            created=Min("operacion__fecha", filter=Q(accion=Accion.ALTA)), last=Max("operacion__fecha")
        )
        created, last = (date and _day(date) for date in dates.values())
        parts = [
            created and _("Redactada el %s.") % created,
            _("Revisada el %s.") % last if last != created else "",
        ]
        yield "fechas_descripcion", " ".join(filter(None, parts)), _("Según el historial.")


def _day(moment: datetime) -> str:
    return date_format(timezone.localtime(moment), "DATE_FORMAT")
