"""A document by the areas of ISAD(G), in its hierarchy."""

from typing import Any

from django.conf import settings
from django.http import HttpRequest

from archivo.filing import FILING_ORDER
from archivo.models import Documento
from archivo.models.isadg import AREAS, ELEMENT_NUMBERS
from consulta.public.pages import paged, public
from obras.links import RECORDED_LISTS


def document(request: HttpRequest, record: Any) -> dict[str, Any]:
    above: list[Documento] = []
    while parent := (above[0] if above else record).padre:
        above.insert(0, parent)
    children, pager = paged(request, record.hijos.public().order_by(*FILING_ORDER))
    linked = (each for name in (*RECORDED_LISTS, "eventos") for each in public(getattr(record, name)).order_by("pk"))
    holder = ", ".join([settings.CARNAVAL_NOMBRE, *(each.titulo for each in above)])
    return {
        "above": above,
        "children": children,
        "pager": pager,
        "areas": [(title, shown) for title, names in AREAS.items() if (shown := _elements(record, names))],
        "linked": [(each._meta.verbose_name, each) for each in linked],
        "citation": f"«{record.titulo}», {record.fechas.rstrip('.')}. {holder}, {record.codigo_referencia}. "
        + request.build_absolute_uri(request.path),
    }


def _elements(record: Any, names: tuple[str, ...]) -> list[tuple[str, Any, str]]:
    fields: Any = map(record._meta.get_field, names)
    return [
        (ELEMENT_NUMBERS[field.name], field.verbose_name, dict(field.flatchoices).get(value, value))
        for field in fields
        if (value := getattr(record, field.name))
    ]
