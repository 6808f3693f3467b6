from django import template
from django.db.models import Model
from django.urls import reverse

from intercambio.standards.formats import FORMATS
from intercambio.standards.subjects import formats_for, parameter_for

register = template.Library()


@register.inclusion_tag("intercambio/downloads.html")
def downloads(record: Model | None = None) -> dict[str, object]:
    """Links to the record in each format that takes it or, with no record, to the whole archive."""
    if record is None:
        formats, query = FORMATS, ""
    elif parameter := parameter_for(type(record)):
        formats, query = formats_for(type(record)), f"&{parameter}={record.pk}"
    else:
        return {}
    return {"links": [(each.label, f"{reverse('exportar')}?formato={name}{query}") for name, each in formats.items()]}
