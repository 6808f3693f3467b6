"""Statistics, the anonymising of old loans, and a stocktake's page."""

from typing import Literal

from django import forms
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from carnaval.core.admin.editing.figures import DayField
from carnaval.core.admin.pages import render_page, trail_to
from carnaval.core.admin.panels import MAX_ROWS, Link, Panel, link_to, page_url
from carnaval.core.models import Record
from carnaval.core.text import fold
from carnaval.core.visibility.privacy import may
from prestamos import actions, statistics, stocktaking
from prestamos.models import Ejemplar, Inventario, Prestamo
from prestamos.titles import title_of, with_titles

_BREAKDOWNS = {
    "mes": _("Por mes"),
    "clase": _("Por clase"),
    "tipo_lector": _("Por tipo de lector"),
    "tipo_ejemplar": _("Por tipo de ejemplar"),
    "documento": _("Los más prestados"),
}
_FINDINGS: dict[Literal["descolocados", "reaparecidos", "faltan"], StrOrPromise] = {
    "descolocados": _("Fuera de su sitio"),
    "reaparecidos": _("Están, pero figuran como prestados o perdidos"),
    "faltan": _("Faltan"),
}


class _PeriodForm(forms.Form):
    desde, hasta = DayField(label=_("Desde"), required=False), DayField(label=_("Hasta"), required=False)


class _AnonymiseForm(forms.Form):
    antes_de = DayField(label=_("Devueltos antes del"))


def _require(request: HttpRequest, verb: str, model: type[Record]) -> None:
    if not may(request.user, verb, model):
        raise PermissionDenied


def statistics_view(request: HttpRequest) -> HttpResponse:
    _require(request, "view", Prestamo)
    form = _PeriodForm(request.GET)
    counted = statistics.tallies(request.user, *form.cleaned_data.values()) if form.is_valid() else {}
    panels = [
        Panel(_BREAKDOWNS[name], [_("Grupo"), _("Préstamos")], [list(row.values()) for row in rows])
        for name, rows in counted.items()
    ]
    context = {"form": form, "panels": panels, "button": _("Ver"), "method": "get", "trail": trail_to(Prestamo)}
    return render_page(request, "prestamos/form", _("Estadísticas de préstamo"), **context)


def anonymise_view(request: HttpRequest) -> HttpResponse:
    _require(request, "delete", Prestamo)
    form = _AnonymiseForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        messages.success(request, _("Préstamos anonimizados: %d.") % actions.anonymise(form.cleaned_data["antes_de"]))
        return redirect(page_url(Prestamo, "changelist"))
    told = _(
        "Se borran el lector y las observaciones, también del historial. Los lectores que estén en la papelera "
        "desaparecen del todo. No se puede deshacer."
    )
    context = {"form": form, "explanation": told, "button": _("Anonimizar"), "trail": trail_to(Prestamo)}
    return render_page(request, "prestamos/form", _("Anonimizar préstamos antiguos"), **context)


def stocktake_view(request: HttpRequest, pk: int) -> HttpResponse:
    _require(request, "change", Inventario)
    _require(request, "view", Ejemplar)
    stocktake = get_object_or_404(Inventario, pk=pk)
    if request.method == "POST":
        typed = (line.strip()[:40] for line in request.POST.get("codigo", "").replace("\0", "").splitlines())
        stocktaking.note(stocktake, filter(fold, typed))
        return redirect(request.path)
    found = stocktaking.findings(stocktake)
    # Scanning stays quick. The whole of each list is a click away.
    shown = None if "todo" in request.GET else MAX_ROWS
    panels = [Panel(_("Números desconocidos"), [_("Número")], [[each] for each in found["desconocidos"]])]
    for name, title in _FINDINGS.items():
        copies = with_titles(found[name], request.user)[:shown]
        rows = [(link_to(x), title_of(x), vars(x)["lugar"]) for x in copies]
        more = Link(_("Ver la lista completa"), "?todo") if len(rows) == shown else None
        panels.append(
            Panel(f"{title}: {found[name].count()}", [_("Número"), _("Título"), _("Su sitio")], rows, more=more)
        )
    context = {
        "panels": [each for each in panels if each.rows],
        "count": found["leidos"],
        "trail": trail_to(Inventario, stocktake),
    }
    return render_page(request, "prestamos/stocktake", _("Inventario %s") % stocktake, **context)
