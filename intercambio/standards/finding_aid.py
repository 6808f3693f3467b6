"""Writes a finding aid to print."""

from itertools import chain
from typing import IO, Any

from django.conf import settings
from django.utils import formats, timezone
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from archivo.choices import LOCATION_FIELDS, OBJECT_FIELDS, NivelDescripcion, TipoDocumento
from archivo.models import Documento
from archivo.models.isadg import ELEMENT_NUMBERS
from intercambio.standards.writing.arrangement import arranged, has_one_top
from intercambio.standards.writing.scope import Scope

_SIZES = (15, 12.5, 11, 10)
_DEEPEST_INDENT = 8


def write(file: IO[bytes], scope: Scope) -> None:
    from intercambio.standards.writing.pdf import Pdf  # Slow to import, and seldom needed.

    units = arranged(scope)
    title = settings.CARNAVAL_NOMBRE
    if has_one_top(scope):
        top = next(units)
        title, units = top["titulo"], chain([top], units)
    names = ["otros_identificadores", *list(ELEMENT_NUMBERS)[4:], *OBJECT_FIELDS, "linea_credito", *LOCATION_FIELDS]
    fields: Any = map(Documento._meta.get_field, names)
    labels = {field.name: str(capfirst(field.verbose_name)) for field in fields}
    levels = {value: str(label) for value, label in NivelDescripcion.choices}
    pdf = Pdf(file, title)
    pdf.paragraph(f"{settings.CARNAVAL_NOMBRE} · {formats.date_format(timezone.localdate())}", 10)
    pdf.paragraph(_("Instrumento de descripción") + (_(", con datos privados") if scope.private else ""), 22, bold=True)
    for unit in units:
        indent, size = 14 * min(unit.depth, _DEEPEST_INDENT), _SIZES[min(unit.depth, len(_SIZES) - 1)]
        pdf.paragraph(unit["titulo"], size, indent, bold=True, above=size)
        if unit.pk is None:
            continue
        summary = [unit["codigo_referencia"], unit["fechas"], levels[unit["nivel_descripcion"]]]
        summary += [str(TipoDocumento.OBJETO.label)] * (unit["tipo_documento"] == TipoDocumento.OBJETO)
        pdf.paragraph(" · ".join([*summary, *[_("Sin publicar")] * (not unit.is_public)]), 9, indent)
        said = {
            _("Autores y productores"): "; ".join(name.text for name in unit.creators),
            _("Créditos"): "; ".join(f"{credit.name.text} ({credit.function})" for credit in unit.credits),
            **{label: unit[field] for field, label in labels.items()},
            _("Materias"): "; ".join([*unit.descriptors, *unit.themes, *(name.text for name in unit.subjects)]),
            _("Lugares"): "; ".join(unit.places),
            _("Ingresos"): "; ".join(unit.accessions),
        }
        for label, text in said.items():
            if text:
                pdf.paragraph(f"{label}: {text}", 9, indent, above=2)
    pdf.close()
