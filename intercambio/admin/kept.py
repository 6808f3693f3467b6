"""The cells that imports have kept: on each record's page, and all together, to give a column its field."""

from typing import cast

from django import forms
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.core.files.uploadedfile import SimpleUploadedFile
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.http import urlencode
from django.utils.text import Truncator, slugify
from django.utils.translation import gettext_lazy as _

from carnaval.core.actions import locked, save_record
from carnaval.core.admin.operations import Operation
from carnaval.core.admin.pages import Context, render_page, trail_to
from carnaval.core.admin.panels import Link, Panel, page_url
from carnaval.core.admin.records import RecordAdmin
from carnaval.core.admin.registry import SitePage, extend, extend_site, lists
from carnaval.core.models import KeepsColumns, Record
from carnaval.core.text import fold
from carnaval.core.text.kept import KEPT_FIELD, Kept, read_kept, write_kept
from carnaval.core.visibility.privacy import PRIVATE_DATA_PERMISSION, may, may_view, sees_private
from carnaval.core.visibility.requester import Requester
from intercambio import actions
from intercambio.admin.labels import column_label, kind_label
from intercambio.exporting.remapping import KEEPING_KINDS, KeptColumn, Remapping, kept_columns, targets
from intercambio.importing.kinds import Kind
from intercambio.importing.pipeline import Options
from intercambio.models import Importacion

_TITLE = _("Columnas guardadas")
_CLEAR, _CLEAR_TITLE = "borrar-datos-de-origen", _("Borrar datos de origen")
_EXAMPLE_LENGTH = 80


def _cells_of(record: Record) -> list[Kept]:
    return read_kept(cast(KeepsColumns, record).datos_de_origen)


def kept_panel(request: HttpRequest, record: Record) -> Panel:
    cells = _cells_of(record) if sees_private(request.user) else []
    may_clear = may(request.user, "change", type(record))
    clear = Link(_CLEAR_TITLE, page_url(type(record), _CLEAR, record.pk)) if may_clear else None
    columns = (_("Columna de la hoja"), _("Valor"))
    return Panel(_("Datos de origen"), columns, cells, more=clear, slug="datos-de-origen", is_collapsed=True)


class _ClearForm(forms.Form):
    columnas = forms.MultipleChoiceField(label=_("Columnas"), widget=forms.CheckboxSelectMultiple, initial=())

    def fit(self, record: Record, user: Requester) -> None:
        # A choice with no value would count as none.
        choices = {f":{cell.heading}": cell.heading or _("(sin nombre)") for cell in _cells_of(record)}
        cast(forms.MultipleChoiceField, self.fields["columnas"]).choices = list(choices.items())


def _clear(record: Record, values: dict[str, list[str]]) -> None:
    left = (cell for cell in _cells_of(locked(record)) if f":{cell.heading}" not in values["columnas"])
    save_record(record, {KEPT_FIELD: write_kept(left)})


def _clearing(model: type[Record]) -> Operation[Record]:
    options = (model._meta.concrete_model or model)._meta
    return Operation(
        _CLEAR,
        _CLEAR_TITLE,
        _("Marque las columnas que se quitan de esta ficha. Quedarán en su historial."),
        (f"{options.app_label}.change_{options.model_name}", PRIVATE_DATA_PERMISSION),
        _clear,
        _ClearForm,
        applies_to=lambda record: bool(_cells_of(record)),
        is_listed=False,
    )


class _RemapForm(forms.Form):
    campo = forms.ChoiceField(label=_("Campo"))
    sustituir = forms.BooleanField(
        label=_("Sustituir lo que haya"),
        required=False,
        help_text=_("Si no lo marca, las fichas que ya tienen algo en ese campo se quedan como están."),
    )

    def offer(self, kind: Kind[Record]) -> None:
        choices = sorted(
            ((each.name, column_label(each.name, kind)) for each in targets(kind)), key=lambda c: fold(c[1])
        )
        cast(forms.ChoiceField, self.fields["campo"]).choices = [("", _("Elija un campo")), *choices]


def _kinds_for(request: HttpRequest) -> dict[str, Kind[Record]]:
    if not request.user.has_perms(actions.PERMISSIONS):
        raise PermissionDenied
    return {name: kind for name, kind in KEEPING_KINDS.items() if may_view(request.user, kind.model)}


def _shown(kind: Kind[Record], column: KeptColumn) -> Context:
    examples = [
        Link(Truncator(value[: 2 * _EXAMPLE_LENGTH]).chars(_EXAMPLE_LENGTH), page_url(kind.model, "change", pk))
        for value, pk in column.examples.items()
    ]
    url = reverse("admin:intercambio_remap", args=[kind.name]) + "?" + urlencode({"columna": column.heading})
    return {"heading": column.heading, "records": column.records, "examples": examples, "url": url}


def kept_view(request: HttpRequest) -> HttpResponse:
    kinds = [
        {"label": kind_label(name), "columns": [_shown(kind, column) for column in columns.values()]}
        for name, kind in _kinds_for(request).items()
        if (columns := kept_columns(kind))
    ]
    return render_page(request, "imports/kept", _TITLE, kinds=kinds, trail=trail_to(Importacion))


def remap_view(request: HttpRequest, name: str) -> HttpResponse:
    if (kind := _kinds_for(request).get(name)) is None:
        raise Http404
    listing = Link(_TITLE, reverse("admin:intercambio_kept"))
    if (column := kept_columns(kind).get(fold(request.GET.get("columna", "")))) is None:
        messages.warning(request, _("Ya no hay nada guardado en esa columna."))
        return redirect(listing.url)
    form = _RemapForm(request.POST if request.method == "POST" else None)
    form.offer(kind)
    if form.is_valid():
        chosen = form.cleaned_data
        remapping = Remapping(kind, column.heading, chosen["campo"], replaces=chosen["sustituir"])
        if remapping.moved:
            return _check(request, column.heading, remapping)
        form.add_error(
            "campo", _("Todas las fichas tienen ya algo en este campo. Elija otro, o marque «Sustituir lo que haya».")
        )
    title = _("Pasar «%s» a un campo") % column.heading
    context = {"form": form, "kind": kind_label(name), "column": _shown(kind, column)}
    return render_page(request, "imports/remap", title, trail=[*trail_to(Importacion), listing], **context)


def _check(request: HttpRequest, heading: str, remapping: Remapping) -> HttpResponse:
    """As a dry run, whose page has the button that stores it."""
    job = actions.receive(SimpleUploadedFile(f"columna-{slugify(heading)[:60]}.csv", remapping.sheet), request.user)
    actions.enqueue(job, Options(mapping=remapping.mapping, dry_run=True, keep_edits=True, seen=""), request.user)
    if remapping.left_out:
        detail = _("Fichas que ya tienen algo en ese campo, y se quedan como están: %d.")
        messages.warning(request, detail % remapping.left_out)
    return redirect(page_url(Importacion, "change", job.pk))


def kept_tool(request: HttpRequest) -> list[Link]:
    return [Link(_TITLE, reverse("admin:intercambio_kept"))] if request.user.has_perms(actions.PERMISSIONS) else []


def register() -> None:
    for model, page in lists().items():
        if issubclass(model, KeepsColumns) and isinstance(page, RecordAdmin):
            extend(model, panels=[kept_panel], operations=[_clearing(model)])
    route = "intercambio/columnas-guardadas/"
    extend_site(
        pages=[
            SitePage(route, kept_view, "intercambio_kept"),
            SitePage(f"{route}<slug:name>/", remap_view, "intercambio_remap"),
        ]
    )
