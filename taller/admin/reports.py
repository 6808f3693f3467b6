from collections.abc import Sequence
from io import BytesIO
from urllib.parse import urlencode

from django.core.exceptions import PermissionDenied
from django.http import FileResponse, Http404, HttpRequest, HttpResponseBase
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from carnaval.core.admin.pages import Context, render_page
from carnaval.core.admin.panels import Link
from carnaval.core.visibility.privacy import may_view
from entidades.models import AgrupacionAnio
from intercambio.exporting.writing import FORMATS, write_csv
from intercambio.sheets.writers import Table, write_xlsx
from taller.admin import charts
from taller.admin.filters import SelectionForm
from taller.reports import gaps, statistics

_MAX_BARS = 15


def gaps_view(request: HttpRequest) -> HttpResponseBase:
    subject = request.GET.get("clase", "agrupaciones")
    if subject not in gaps.SUBJECTS:
        raise Http404
    if not may_view(request.user, gaps.SUBJECTS[subject]):
        raise PermissionDenied
    form, heat_map = SelectionForm(request.GET), None
    if form.is_valid():
        found = gaps.gaps(subject, form.selection(), request.user)
        if request.GET.get("formato") in FORMATS:
            headings = ["anio", "total", *(f"sin_{kind}" for kind in gaps.TYPES)]
            rows = [[row.anio, row.total, *(cell.faltan for cell in row.tipos)] for row in found.anios]
            return _download(request, f"carencias-{subject}", [(subject, headings, rows)])
        heat_map = charts.heat_map(subject, found, form.selection())
    tabs = [
        (Link(capfirst(str(model._meta.verbose_name_plural)), _with(request, clase=name)), name == subject)
        for name, model in gaps.SUBJECTS.items()
        if may_view(request.user, model)
    ]
    context = {"form": form, "heat_map": heat_map, "tabs": tabs, "subject": subject, "exports": _exports(request)}
    return render_page(request, "taller/gaps", _("Lo que falta"), **context)


def statistics_view(request: HttpRequest) -> HttpResponseBase:
    if not may_view(request.user, AgrupacionAnio):
        raise PermissionDenied
    form, context = SelectionForm(request.GET), Context()
    if form.is_valid():
        counted = {name: statistics.tallies(name, form.selection(), request.user) for name in statistics.BREAKDOWNS}
        if request.GET.get("formato") in FORMATS:
            return _download(request, "estadisticas", _tables(counted, request.GET["formato"]))
        context["columns"] = charts.columns(counted["anio"])
        context["sections"] = [
            {
                "name": name,
                "heading": statistics.BREAKDOWNS[name][0],
                "bars": charts.bars(tallies if name == "anio" else tallies[:_MAX_BARS]),
                "others": 0 if name == "anio" else len(tallies[_MAX_BARS:]),
            }
            for name, tallies in counted.items()
            if tallies
        ]
    return render_page(request, "taller/statistics", _("Estadísticas"), form=form, exports=_exports(request), **context)


def _tables(counted: dict[str, list[statistics.Tally]], form: str) -> list[Table]:
    """A tab for each breakdown or, in CSV, one table with all of them."""
    rows = {name: [[t.etiqueta, t.agrupaciones, t.letras] for t in tallies] for name, tallies in counted.items()}
    if form == "xlsx":
        return [(name, [name, "agrupaciones", "letras"], own) for name, own in rows.items()]
    together = [[name, *row] for name, own in rows.items() for row in own]
    return [("", ["por", "valor", "agrupaciones", "letras"], together)]


def _download(request: HttpRequest, name: str, tables: Sequence[Table]) -> FileResponse:
    file, form = BytesIO(), request.GET["formato"]
    if form == "xlsx":
        write_xlsx(file, tables)
    else:
        write_csv(file, tables[0])
    file.seek(0)
    return FileResponse(file, as_attachment=True, filename=f"{name}.{form}", content_type=FORMATS[form])


def _exports(request: HttpRequest) -> list[Link]:
    return [Link(_("Exportar %s") % form, _with(request, formato=form)) for form in FORMATS]


def _with(request: HttpRequest, **changes: str) -> str:
    return f"?{urlencode({**request.GET.dict(), **changes})}"
