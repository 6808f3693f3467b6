"""Adding, changing and emptying documents. `values` holds fields, links and `gestion`."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import fields, replace
from typing import Any, cast

from django.utils import translation
from django.utils.translation import gettext as _

from archivo.choices import (
    LOCATION_FIELDS,
    OBJECT_FIELDS,
    TOP_LEVELS,
    TYPE_OF_LEVEL,
    URL_RIGHTS,
    TipoDocumento,
    TipoSoporte,
)
from archivo.filing import inherited_by
from archivo.models import Documento
from carnaval.core.actions import catch_up, locked, save_record
from carnaval.core.rules import Refusal, Violation, change, limits
from carnaval.core.text import distinct, fold, lines
from eventos.models import Actuacion, Evento
from ingresos import terms
from ingresos.models import Ingreso
from obras import principal
from obras.following import follow, unfollow
from obras.links import Links, principal_of
from obras.models import PIECE_MODELS, Componente, Described, Obra
from obras.models.described import SHARED_FIELDS
from obras.rules import links as rules

Anchor = Obra | Componente | Evento | Documento | Actuacion | Ingreso
# Finds a document by its id.
_Units = Callable[[int], Documento | None]

_LINK_NAMES = [link.name for link in fields(Links)]
# The document's list that holds each kind of anchor. The other kinds have a field for one.
_LISTS = {Obra: "obras", Evento: "eventos", Actuacion: "actuaciones", Ingreso: "ingresos"}
# Left blank in a new document, these are worked out from its anchor.
DERIVED_FIELDS = ("codigo_referencia", "titulo", "fechas", "nivel_descripcion", "tipo_documento")


def add_document(anchor: Anchor, values: Mapping[str, object]) -> Documento:
    """The first real document of one work or piece fills its placeholder. Any other is a new record.

    An accession is no place in the catalogue, so with one the `values` must give that too.
    """
    values = _with_medium(_anchored(anchor, _without_blanks(values)))
    if isinstance(anchor, Ingreso | Actuacion) and (performances := values.get("actuaciones")):
        values = _as_recording_of(cast(list[Actuacion], performances)[0], values)
    links = _links_in(values, Links())
    says_level = "nivel_descripcion" in values or values.get("tipo_documento") in TYPE_OF_LEVEL.values()
    if links == Links() and not says_level:
        # It would be taken for a fonds.
        raise rules.DOCUMENTO_ANCLADO.clauses[0].refusal()
    with change():
        links.lock()
        if len(links.recorded) == 1:
            owner = links.recorded[0]
            placeholder = owner.documento = locked(Documento.objects.get(pk=owner.documento_id))
            if may_fill_placeholder(links, values):
                return update_document(placeholder, _filling(placeholder, values))
        return _create(_read_again(links), _with_terms(values))


def _with_medium(values: Mapping[str, object]) -> Mapping[str, object]:
    is_kept = values.get("tipo_documento") == TipoDocumento.OBJETO and any(map(values.get, LOCATION_FIELDS))
    return {"tipo_soporte": TipoSoporte.OBJETO, **values} if is_kept else values


def _as_recording_of(performance: Actuacion, values: Mapping[str, object]) -> dict[str, object]:
    """It belongs to the contest. Which works or pieces it holds, only the archivist knows."""
    session = performance.sesion
    known: dict[str, object] = {"tipo_documento": TipoDocumento.VIDEO}
    if not _links_in(values, Links()).recorded:
        with translation.override("es"):
            known["titulo"] = str(performance)
    if session.fecha:
        known.update(fechas=session.fecha.isoformat(), fecha_grabacion=session.fecha)
    return {**known, **_anchored(Evento.objects.get(pk=session.concurso_id), values)}


def _with_terms(values: Mapping[str, object]) -> dict[str, object]:
    return terms.document_values(cast(list[Ingreso], values.get("ingresos", ())), values)


def _filling(placeholder: Documento, given: Mapping[str, object]) -> Mapping[str, object]:
    """Whoever adds a document does not mean to take away its placeholder's numbers, provenance or terms."""
    values = dict(given)
    for name in values.keys() & {"ingresos", "actuaciones"}:
        values[name] = list({*getattr(placeholder, name).all(), *cast(list[Anchor], values[name])})
    proposed = _with_terms({"ingresos": given.get("ingresos", ())})
    for name in proposed.keys() & set(terms.STARTING_TEXTS):
        if given.get(name, proposed[name]) == proposed[name]:
            values[name] = terms.together([getattr(placeholder, name), str(proposed[name])])
        elif not given[name]:
            values[name] = getattr(placeholder, name)
    both = distinct(lines(f"{placeholder.otros_identificadores}\n{values.get('otros_identificadores', '')}"))
    return {**_with_terms(values), "otros_identificadores": "\n".join(both)}


def _stored_unit(pk: int) -> Documento | None:
    return Documento.objects.filter(pk=pk).first()


def may_fill_placeholder(links: Links, values: Mapping[str, object], unit: _Units = _stored_unit) -> bool:
    """A work or piece is hidden with its principal document, so one that would hide or show it is a new record."""
    is_real = values.get("tipo_soporte", TipoSoporte.NO_DISPONIBLE) != TipoSoporte.NO_DISPONIBLE
    if not is_real or len(links.recorded) != 1 or links.recorded[0].documento_id is None:
        return False
    placeholder = links.recorded[0].documento
    filled = Documento(
        publicado=cast(bool, values.get("publicado", placeholder.publicado)),
        padre_id=links.padre.pk if links.padre else None if "padre" in values else placeholder.padre_id,
    )
    return not placeholder.is_real and is_published(filled, unit) == is_published(placeholder, unit)


def is_published(document: Documento | None, unit: _Units) -> bool:
    """With every unit above it. A cycle is only refused when the change ends."""
    seen = set()
    while document and document.pk not in seen:
        if not document.publicado:
            return False
        seen.add(document.pk)
        document = unit(document.padre_id) if document.padre_id else None
    return True


def start_fonds(values: Mapping[str, object]) -> Documento:
    values = _without_blanks(values)
    links = _links_in(values, Links())
    level = links.defaults(values)["nivel_descripcion"]
    if level not in TOP_LEVELS:
        message = _("Aquí solo se empieza un fondo o una colección. Añada lo demás desde la unidad que lo contiene.")
        raise Refusal([Violation(rules.DOCUMENTO_ANCLADO.id, message, Documento, "nivel_descripcion")])
    with change():
        return _create(links, _with_terms(values))


def create_document(values: Mapping[str, object]) -> Documento:
    """Always a new record, with whatever links `values` has."""
    values = _without_blanks(values)
    with change():
        return _create(_links_in(values, Links()), values)


def update_document(document: Documento, values: Mapping[str, object]) -> Documento:
    with change():
        catch_up(document)
        if values.keys() & _LINK_NAMES:
            values = _relinking(document, values)
        was_real = document.is_real
        typed = {
            name: values[name] for name in SHARED_FIELDS if values.get(name) not in (None, getattr(document, name))
        }
        save_record(document, as_fields(values))
        if typed and was_real and not document.is_real:
            # Becoming a placeholder gave it its record's title and dates. What was typed goes to both.
            save_record(locked(document), typed)
    document.refresh_from_db()
    return document


def _relinking(document: Documento, values: Mapping[str, object]) -> Mapping[str, object]:
    """`values`, and what follows from the links among them."""
    before = Links.of(document)
    links = _links_in(values, before)
    if set(links.recorded) != set(before.recorded) or set(links.eventos) != set(before.eventos):
        follow(Documento.objects.filter(pk=document.pk))
    kept_level = values.get("nivel_descripcion", document.nivel_descripcion) == document.nivel_descripcion
    if kept_level and links.level() not in (None, before.level()):
        values = {**values, "nivel_descripcion": links.level()}
    if links.padre != before.padre and values.get("orden", document.orden) == document.orden:
        # Its place was among other siblings.
        values = {**values, "orden": None}
    return values


def empty_document(document: Documento) -> Documento:
    """Turn a principal document back into a placeholder. Its description stays, with its record's title and dates."""
    owner = principal_of(document)
    if owner is None:
        message = _("Solo se vacía el documento principal de una obra o pieza. Este puede borrarlo.")
        raise Refusal([Violation(rules.DOCUMENTO_PRINCIPAL.id, message)])
    values: dict[str, object] = {
        # These are about the item, so the next one to fill it must not inherit them.
        **dict.fromkeys((*LOCATION_FIELDS, *OBJECT_FIELDS, "otros_identificadores", "linea_credito"), ""),
        "lugares": [],
        "actuaciones": [],
        "tipo_soporte": TipoSoporte.NO_DISPONIBLE,
        "tipo_documento": principal.links_for(owner).defaults({})["tipo_documento"],
        "gestion": {"esta_digitalizado": False, "en_deposito": False},
    }
    with change():
        values.update(_without_terms(locked(document)))
        document.creditos.all().delete()
        document.notas_conservacion.all().delete()
        return update_document(document, values)


def _without_terms(document: Documento) -> dict[str, object]:
    """The next item to fill it will have come in some other way, and on other terms."""
    if not (accessions := list(document.ingresos.all())):
        return {}
    blank, granted = Documento(), {line for each in accessions for line in lines(each.derechos)}
    own = (line for line in lines(document.condiciones_reproduccion) if line not in granted)
    values = {name: getattr(blank, name) for name in ("forma_ingreso", *URL_RIGHTS.names)}
    return {**values, "ingresos": [], **({"condiciones_reproduccion": "\n".join(own)} if granted else {})}


def starts_published(recorded: Iterable[Described]) -> bool:
    """A new document takes its title from what it records, so it starts hidden if that is."""
    return all(type(record).objects.public().filter(pk=record.pk).exists() for record in recorded)


def _create(links: Links, given: Mapping[str, object]) -> Documento:
    values = {**inherited_by(links.padre), **links.defaults(given), **given}
    if "codigo_referencia" not in values:
        values["codigo_referencia"] = links.new_code()
    values.setdefault("publicado", starts_published(links.recorded))
    with limits.sparing(lambda excess: excess.model is Documento and excess.field not in given):
        document = save_record(Documento(), as_fields(values))
    # Linking it made it look changed, but its code already has every link in it.
    unfollow(document)
    return document


def _without_blanks(values: Mapping[str, Any]) -> dict[str, object]:
    return {name: value for name, value in values.items() if name not in DERIVED_FIELDS or fold(value or "")}


def _anchored(anchor: Anchor, values: Mapping[str, Any]) -> dict[str, object]:
    if name := next((name for model, name in _LISTS.items() if isinstance(anchor, model)), None):
        return {**values, name: [anchor, *(other for other in values.get(name, []) if other.pk != anchor.pk)]}
    name = "padre" if isinstance(anchor, Documento) else str(anchor._meta.model_name)
    if values.get(name) not in (None, anchor):
        rule = "jerarquia" if name == "padre" else rules.VINCULOS_POR_TIPO.id
        message = _("El documento se está añadiendo a otro registro, y solo admite uno aquí. Deje el campo vacío.")
        raise Refusal([Violation(rule, message, Documento, name)])
    return {**values, name: anchor}


def _links_in(values: Mapping[str, Any], present: Links) -> Links:
    return replace(present, **{name: values[name] for name in _LINK_NAMES if name in values})


def _read_again(links: Links) -> Links:
    """The signaturas may have changed while waiting for the lock."""
    for record in links.recorded:
        record.refresh_from_db()
    return links


def as_fields(values: Mapping[str, object]) -> dict[str, object]:
    """A document's one `letra` is stored as its list of `letras`, and so for the other pieces."""
    pieces = {f"{name}s": [values[name]] if values[name] else [] for name in PIECE_MODELS if name in values}
    return {**{name: value for name, value in values.items() if name not in PIECE_MODELS}, **pieces}
