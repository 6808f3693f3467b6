"""Two records side by side, to merge them; and the merges made, to undo them."""

from typing import TypeVar

from django import forms
from django.contrib import admin, messages
from django.contrib.admin.utils import display_for_field
from django.db import models
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect
from django.utils.html import format_html
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from carnaval.core.admin.editing.forms import autocomplete
from carnaval.core.admin.pages import Context, render_page, reporting_refusal
from carnaval.core.admin.panels import Link, Panel, page_url
from carnaval.core.db.prepared import prepared
from carnaval.core.models import Record
from carnaval.core.records.duplicates import merges_of
from carnaval.core.rules import Refusal
from carnaval.core.text import is_id, lines
from entidades.models import Agrupacion, Entidad
from obras.careers import appearances
from taller.admin.addresses import address
from taller.admin.queue import (
    asked_kind,
    described,
    may_review,
    page_of,
    posted_ids,
    queue_page,
)
from taller.duplicates import merging, moving
from taller.duplicates.finding import Mergeable, Named, mergeable

_R = TypeVar("_R", bound=Record)

_SIDES = ("uno", "otro")
_USUAL = {merging.BOTH: _("Los dos textos"), merging.KEPT: _("El de la ficha que se conserva")}
_MAX_APPEARANCES = 30


class _MergeForm(forms.Form):
    """Whose name stays and, for each field in which they disagree, whose value."""

    def __init__(self, data: QueryDict | None, kind: Mergeable, pair: list[Named]) -> None:
        super().__init__(data)
        self.pair = pair
        sides = [(side, side) for side in _SIDES]
        fuller = max(_SIDES, key=lambda side: merging.completeness(pair[_SIDES.index(side)]))
        self.fields["conservar"] = forms.ChoiceField(choices=sides, initial=fuller, widget=forms.RadioSelect)
        self.compared = merging.compared_fields(kind.model)
        for field in self.compared:
            if moving.are_in_conflict(*(getattr(record, field.name) for record in pair)):
                # Not a side: left alone, it must follow the choice of record.
                usual = merging.BOTH if isinstance(field, models.TextField) else merging.KEPT
                self.fields[field.name] = forms.ChoiceField(
                    choices=[*sides, (usual, usual)], initial=usual, widget=forms.RadioSelect
                )

    def rows(self) -> list[Context]:
        rows = [self._row(_("Ficha y nombre que se conservan"), "conservar", [str(record) for record in self.pair])]
        for field in self.compared:
            values = [getattr(record, field.name) for record in self.pair]
            if any(values):
                shown = [_text(value, field) for value in values]
                rows.append(self._row(capfirst(field.verbose_name), field.name, shown))
        return rows

    def _row(self, label: StrOrPromise, name: str, values: list[str]) -> Context:
        radios = [option.tag() for option in self[name]] if name in self.fields else ["", ""]
        usual = [(radio, _USUAL[self.fields[name].initial]) for radio in radios[2:]]
        return {"label": label, "sides": list(zip(radios, values, strict=False)), "usual": usual}

    def save(self) -> Named:
        kept_side = self.cleaned_data["conservar"]
        kept, absorbed = self.pair if kept_side == _SIDES[0] else self.pair[::-1]
        whose = {**dict.fromkeys(_SIDES, merging.ABSORBED), kept_side: merging.KEPT}
        merging.merge(kept, absorbed, {name: whose.get(side, side) for name, side in self.cleaned_data.items()})
        return kept


def _text(value: object, field: models.Field) -> str:
    if isinstance(value, bool):
        return str(_("Sí") if value else _("No"))
    return str(display_for_field(value, field, ""))


def merge_view(request: HttpRequest) -> HttpResponse:
    kind = asked_kind(request)
    ids = [int(pk) for side in _SIDES if is_id(pk := request.GET.get(side, ""))]
    records = described(kind, set(ids), request.user)
    trail = [Link(_("Duplicados"), address("pairs", clase=kind.slug))]
    if not ids or ids[0] not in records:
        messages.warning(request, _("Uno de los dos registros ya no existe: se ha borrado o fusionado."))
        return redirect(trail[0].url)
    if len(records) < 2:
        return _pick_the_other(request, kind, records[ids[0]]["record"], trail)
    pair = [records[pk]["record"] for pk in ids]
    form = _MergeForm(request.POST if request.method == "POST" else None, kind, pair)
    if form.is_valid():
        try:
            kept = form.save()
        except Refusal as refusal:
            form.add_error(None, [violation.text() for violation in refusal.violations])
        else:
            done = _('Fusionados en <a href="{}">{}</a>. Se puede deshacer en <a href="{}">Fusiones hechas</a>.')
            links = (page_url(kind.model, "change", kept.pk), kept, address("merges", clase=kind.slug))
            messages.success(request, format_html(str(done), *links))
            return redirect(trail[0].url)
    careers = appearances(ids, request.user) if issubclass(kind.model, Entidad) else {}
    sides = [
        {
            **records[record.pk],
            "variants": lines(record.variantes),
            "career": careers.get(record.pk, [])[:_MAX_APPEARANCES],
            "references": merging.references_to(record),
        }
        for record in pair
    ]
    years = [{each.anio for each in careers.get(pk, [])} for pk in ids]
    context = {"sides": sides, "form": form, "trail": trail, "value": "{},{}".format(*ids)}
    context["shared_years"] = sorted(years[0] & years[1]) if kind.model is Agrupacion else []
    return render_page(request, "taller/merge", _("Fusionar %s") % kind.title, **context)


def _pick_the_other(request: HttpRequest, kind: Mergeable, record: Named, trail: list[Link]) -> HttpResponse:
    if "otro" in request.GET:
        messages.warning(request, _("Elija otro registro, distinto de este y que siga en el catálogo."))
    # The box asks for records by way of some relation that points to them.
    key = next(key for key in moving.keys_to(kind.model) if key.related_model is kind.model)
    form = forms.Form()
    form.fields["otro"] = autocomplete(key, admin.site, label=_("Es el mismo que"), required=True)
    context = {"form": form, "trail": trail, "kind": kind, "record": record, "subtitle": str(record)}
    return render_page(request, "taller/merge_with", _("Fusionar %s") % kind.title, **context)


def merges_view(request: HttpRequest) -> HttpResponse:
    kind = asked_kind(request)
    fusions = kind.fusion.objects.filter(conservado__in=kind.model.objects.values("pk")).order_by("-pk")
    if request.method == "POST":
        for fusion in fusions.filter(pk__in=posted_ids(request, "deshacer")):
            with reporting_refusal(request):
                merging.unmerge(fusion)
                messages.success(request, _("Fusión deshecha: «%s» vuelve a tener su ficha.") % fusion)
        return redirect(request.get_full_path())
    if is_id(kept := request.GET.get("conservado", "")):
        fusions = fusions.filter(conservado=int(kept))
    page = page_of(request, fusions)
    records = described(kind, {fusion.conservado_id for fusion in page}, request.user)
    return queue_page(
        request, kind, "merges", page=page, rows=[(each, records.get(each.conservado_id)) for each in page]
    )


def merge_tool(request: HttpRequest, record: Named) -> list[Link]:
    link = Link(_("Fusionar con…"), address("merge", clase=mergeable(type(record)).slug, uno=record.pk))
    return [link] if may_review(request.user, type(record)) else []


def merges_panel(request: HttpRequest, record: Named) -> Panel:
    merges = merges_of(type(record))
    is_shown = may_review(request.user, type(record))
    fusions = (
        prepared(lambda pk: merges.objects.filter(models.Q(conservado=pk)).order_by("pk"), record.pk)
        if is_shown
        else []
    )
    undo = Link(_("Deshacer una fusión"), address("merges", clase=mergeable(type(record)).slug, conservado=record.pk))
    rows = [(fusion.nombre, str(fusion.id_anterior)) for fusion in fusions]
    return Panel(_("Fichas fusionadas con esta"), [_("Nombre"), _("Id que tenía")], rows, more=undo)


@admin.action(description=_("Fusionar los dos seleccionados"), permissions=["private_change"])
def merge_selected(
    model_admin: admin.ModelAdmin[_R], request: HttpRequest, queryset: models.QuerySet[_R]
) -> HttpResponse | None:
    ids = list(queryset.order_by("pk").values_list("pk", flat=True)[:3])
    if len(ids) != 2:
        messages.warning(request, _("Marque dos registros, ni más ni menos."))
        return None
    return redirect(address("merge", clase=mergeable(queryset.model).slug, uno=ids[0], otro=ids[1]))
