"""Describes a work or piece that is being saved, and creates its principal document."""

from typing import Any

from archivo.models import Documento
from carnaval.core.db.bulk import new_record
from carnaval.core.rules import Refusal
from carnaval.core.rules.definition import clause_requiring
from obras.links import Links
from obras.models import Described, Obra


def links_for(record: Described) -> Links:
    link: dict[str, Any] = {"obras": [record]} if isinstance(record, Obra) else {str(record._meta.model_name): record}
    return Links(**link)


def placeholder_for(record: Described) -> Documento:
    """Unsaved, and with no code yet."""
    values = links_for(record).defaults({})
    values["titulo"] = (record.titulo or "").strip() or record.attributed_title()
    values["fechas"] = (record.fechas or "").strip() or record.attributed_dates()
    return new_record(Documento, values)


def create_placeholder(record: Described, pk: int | None = None) -> Documento:
    document = placeholder_for(record)
    document.pk = pk
    document.codigo_referencia = links_for(record).new_code()
    document.save()
    record.titulo, record.fechas = document.titulo, document.fechas
    return document


def save_description(record: Described) -> None:
    """Complete the title and dates that are about to be saved. One left blank goes back to the attributed one."""
    # A fixture's record is "being added" even if it is stored.
    source = (type(record).objects.filter(pk=record.pk).first() or record.documento) if record._state.adding else None
    if not (record.titulo or "").strip():
        record.titulo = source.titulo if source else record.attributed_title()
    if not (record.fechas or "").strip():
        record.fechas = source.fechas if source else record.attributed_dates()
    if not record.titulo and (clause := clause_requiring(Documento, "titulo")):
        raise Refusal([clause.violation()])
