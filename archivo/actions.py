"""Changes to where documents are filed, and to many documents at once."""

from collections.abc import Iterable, Iterator
from typing import Any

from django.db.models import Manager, Model, QuerySet
from django.utils.translation import gettext as _

from archivo.choices import LOCATION_FIELDS, TipoSoporte
from archivo.codes import lock_top_level
from archivo.filing import units_under
from archivo.models import Descriptor, Documento, GestionDocumento, Lugar
from archivo.models.dated import Dated, DatedQuerySet
from archivo.rules import DOCUMENTO_LOCALIZADO
from carnaval.core.actions import lock, locked, save_record
from carnaval.core.db import bulk
from carnaval.core.expressions import AnyOf
from carnaval.core.history.actors import acting
from carnaval.core.integrity.verification import Finding
from carnaval.core.records.catalogue import catalogue_models
from carnaval.core.rules import Refusal, Violation, change, limits
from carnaval.core.rules.change import conflict

_MAX_NAMED = 10


def move_document(
    document: Documento, parent: Documento | None, beside: Documento | None = None, *, after: bool = False
) -> None:
    """File a document under `parent`: last, or just before or after one of the units there."""
    with change():
        if parent:
            lock(Documento.objects.filter(pk=parent.pk))
        else:
            lock_top_level()
        save_record(locked(document), {"padre": parent})
        places = dict(units_under(parent).values_list("pk", "orden"))
        order = [pk for pk in places if pk != document.pk]
        if beside and beside.pk not in order:
            raise Refusal([conflict()])
        order.insert(order.index(beside.pk) + after if beside else len(order), document.pk)
        _number(order, {document.pk: document.orden, **places})


def _number(order: list[int], places: dict[int, int | None]) -> None:
    """The tail that is already in order of creation needs no numbers, which spares a long series most writes."""
    end = len(order)
    while end and places[order[end - 1]] is None and (end == len(order) or order[end - 1] < order[end]):
        end -= 1
    if rows := [(pk, place) for place, pk in enumerate(order[:end], start=1) if places[pk] != place]:
        bulk.update_rows([Documento._meta.get_field("orden")], rows)


def update_documents(
    documents: QuerySet[Documento],
    values: dict[str, Any],
    *,
    add: Iterable[Descriptor | Lugar] = (),
    remove: Iterable[Descriptor | Lugar] = (),
) -> None:
    """Give them all the same location, publication, parent or `gestion`, and add or remove descriptors or places."""
    ids = list(documents.order_by().values_list("pk", flat=True))
    rows, own = Documento.objects.filter(AnyOf("pk", ids)), dict(values)
    with change():
        lock(rows)
        if management := own.pop("gestion", None):
            GestionDocumento.objects.filter(AnyOf("pk", ids)).update(**management)
        if "tipo_soporte" not in own and any(own.get(name) for name in LOCATION_FIELDS):
            _refuse_placeholders(rows)
        if "padre" in own:
            _refuse_too_deep(rows, own["padre"])
            rows.exclude(padre=own["padre"]).update(padre=own.pop("padre"), orden=None)
        if own:
            rows.update(**own)
        for term in remove:
            _links_to(term).filter(AnyOf("documento", ids), **_end_at(term)).delete()
        for term in add:
            links = _links_to(term)
            new = (links.model(documento_id=pk, **_end_at(term)) for pk in ids)
            links.bulk_create(new, batch_size=5000, ignore_conflicts=True)


def _links_to(term: Descriptor | Lugar) -> Manager[Model]:
    return term.documentos.through._default_manager


def _end_at(term: Descriptor | Lugar) -> dict[str, int]:
    return {f"{term._meta.model_name}_id": term.pk}


def _refuse_too_deep(rows: QuerySet[Documento], parent: Documento | None) -> None:
    places = rows.values_list("pk", "padre")
    moves = [limits.Move(Documento, limits.ids_in(parent), limits.ids_in(former), pk) for pk, former in places]
    limits.refuse(list(limits.too_deep(moves).values())[:1])


def _refuse_placeholders(rows: QuerySet[Documento]) -> None:
    """The constraint would refuse them too, but without saying which they are."""
    if found := list(rows.filter(tipo_soporte=TipoSoporte.NO_DISPONIBLE).order_by("pk")[:_MAX_NAMED]):
        message = _("Hay documentos que figuran como «No disponible». Elija un soporte, o quítelos de la selección.")
        raise Refusal([Violation.naming(DOCUMENTO_LOCALIZADO.id, message, found)])


def mend_years() -> Iterator[Finding]:
    """For `verify`. Only Python reads years from dates, so plain SQL leaves them behind."""
    for model in catalogue_models():
        if issubclass(model, Dated):
            rows: DatedQuerySet[Dated] = DatedQuerySet(model).with_stale_years()
            if ids := sorted(rows.values_list("pk", flat=True)):
                with acting(detail=_("Años leídos de nuevo de las fechas")):
                    rows.mend_years()
                detail = _("Sus años no eran los de sus fechas, que se cambiaron por SQL. Ya están corregidos.")
                yield Finding("anios-desfasados", model._meta.label_lower, ids, detail)
