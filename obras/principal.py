"""Creates and updates the principal document of a work or piece that is being saved."""

from typing import Any

from archivo.choices import UNDATED
from archivo.models import Documento
from obras.links import Links
from obras.models import Described, Obra


def links_for(record: Described) -> Links:
    link: dict[str, Any] = {"obras": [record]} if isinstance(record, Obra) else {str(record._meta.model_name): record}
    return Links(**link)


def placeholder_for(record: Described) -> Documento:
    """Unsaved, and with no code yet."""
    values = links_for(record).defaults({})
    values["titulo"] = (record.titulo or "").strip() or record.attributed_title()
    values["fechas"] = (record.fechas or "").strip() or _attributed_dates(record)
    return Documento(**values)


def create_placeholder(record: Described) -> Documento:
    document = placeholder_for(record)
    document.codigo_referencia = links_for(record).new_code()
    document.save()
    return document


def save_description(record: Described) -> None:
    """Write a changed title or dates. A title left blank goes back to the attributed one."""
    document = Documento.objects.get(pk=record.documento_id)
    values = dict(record.unsaved_description)
    if "titulo" in values and not (values["titulo"] or "").strip():
        values["titulo"] = record.attributed_title()
    changed = [name for name, value in values.items() if getattr(document, name) != value]
    for name in changed:
        setattr(document, name, values[name] or "")
    document.save(update_fields=changed)


def _attributed_dates(record: Described) -> str:
    if not isinstance(record, Obra):
        return str(record.work.fechas) if record.work.agrupacion_anio is None else _attributed_dates(record.work)
    return str(record.agrupacion_anio.anio) if record.agrupacion_anio else UNDATED
