"""The actions that change many documents at once, each with a form, and the page that takes one back."""

import hashlib
from dataclasses import dataclass
from typing import cast

from django import forms
from django.contrib import admin, messages
from django.contrib.admin.helpers import ACTION_CHECKBOX_NAME
from django.contrib.admin.widgets import AdminTextInputWidget
from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import Field
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, redirect
from django.utils.html import format_html
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext
from django_stubs_ext import StrOrPromise

from archivo.actions import update_documents
from archivo.choices import TipoSoporte
from archivo.models import Documento, GestionDocumento
from carnaval.core.actions import lock
from carnaval.core.admin.editing.forms import autocomplete, offered_by, show_refusal
from carnaval.core.admin.lists import Action
from carnaval.core.admin.pages import render_page, reporting_refusal, trail_to
from carnaval.core.admin.panels import page_url
from carnaval.core.expressions import AnyOf
from carnaval.core.history.actors import acting, current_operation
from carnaval.core.history.models import Operacion, Via
from carnaval.core.history.undoing.unwinding import unwind
from carnaval.core.models import Record, RecordQuerySet
from carnaval.core.rules import Refusal, change
from carnaval.core.rules.change import settle
from carnaval.core.visibility.privacy import may, sees_private
from carnaval.core.visibility.requester import Requester
from taller.admin.addresses import address

# Stored in the history, where it marks the operations that can be undone. So it is not translated.
_MARK = "Cambio en bloque: "
_PLACE = ("ubicacion", "deposito", "estante", "contenedor")
_STATE = ("esta_descrito", "esta_digitalizado", "en_deposito")
_AS_IT_IS = [("", _("Dejar como está"))]
_MAX_LISTED = 10


def _label(model: type[Record], name: str) -> StrOrPromise:
    return capfirst(cast(Field, model._meta.get_field(name)).verbose_name)


def _yes_or_no(label: StrOrPromise, help_text: StrOrPromise = "") -> forms.Field:
    choices = [*_AS_IT_IS, ("si", _("Sí")), ("no", _("No"))]
    return forms.TypedChoiceField(label=label, choices=choices, coerce="si".__eq__, required=False, help_text=help_text)


class _BulkForm(forms.Form):
    """A field left blank changes nothing."""

    def given(self) -> dict[str, object]:
        return {name: value for name, value in self.cleaned_data.items() if name in self.changed_data and value != ""}

    def clean(self) -> None:
        if not (self.errors or self.given()):
            raise forms.ValidationError(_("No ha indicado ningún cambio."))

    def save(self, documents: RecordQuerySet[Documento]) -> None:
        update_documents(documents, self.given())


class _LocationForm(_BulkForm):
    def __init__(self, data: QueryDict | None) -> None:
        super().__init__(data)
        for name in _PLACE:
            self.fields[name] = cast(
                forms.Field, cast(Field, Documento._meta.get_field(name)).formfield(widget=AdminTextInputWidget)
            )
        media = [choice for choice in TipoSoporte.choices if choice[0] != TipoSoporte.NO_DISPONIBLE]
        self.fields["tipo_soporte"] = forms.ChoiceField(
            label=_("Soporte"), choices=[*_AS_IT_IS, *media], required=False
        )
        self.fields["sustituir"] = forms.BooleanField(
            label=_("Vaciar el resto"), required=False, help_text=_("Borra los datos de ubicación que deje en blanco.")
        )

    def given(self) -> dict[str, object]:
        values = super().given()
        return {**(dict.fromkeys(_PLACE, "") if values.pop("sustituir", False) else {}), **values}


class _StateForm(_BulkForm):
    def __init__(self, data: QueryDict | None) -> None:
        super().__init__(data)
        self.fields.update({name: _yes_or_no(_label(GestionDocumento, name)) for name in _STATE})

    def save(self, documents: RecordQuerySet[Documento]) -> None:
        update_documents(documents, {"gestion": self.given()})


class _PublicationForm(_BulkForm):
    publicado = _yes_or_no(_("Publicado"), help_text=_("Un documento sin publicar oculta todo lo que contiene."))


class _DescriptorsForm(_BulkForm):
    poner = autocomplete(Documento._meta.get_field("descriptores"), admin.site, many=True, label=_("Poner"))
    quitar = autocomplete(Documento._meta.get_field("descriptores"), admin.site, many=True, label=_("Quitar"))

    def save(self, documents: RecordQuerySet[Documento]) -> None:
        update_documents(documents, {}, add=self.cleaned_data["poner"], remove=self.cleaned_data["quitar"])


class _PlacesForm(_BulkForm):
    poner = autocomplete(Documento._meta.get_field("lugares"), admin.site, many=True, label=_("Poner"))
    quitar = autocomplete(Documento._meta.get_field("lugares"), admin.site, many=True, label=_("Quitar"))

    def save(self, documents: RecordQuerySet[Documento]) -> None:
        ids = list(documents.order_by().values_list("pk", flat=True))
        with change():
            lock(Documento.objects.filter(AnyOf("pk", ids)))
            for place in self.cleaned_data["quitar"]:
                place.documentos.remove(*ids)
            for place in self.cleaned_data["poner"]:
                place.documentos.add(*ids)


class _FilingForm(_BulkForm):
    padre = autocomplete(Documento._meta.get_field("padre"), admin.site, label=_("Unidad superior"), required=True)


@dataclass(frozen=True)
class _Action:
    slug: str
    title: StrOrPromise
    form: type[_BulkForm]
    is_private: bool = False

    def for_admin(self) -> "Action[Documento]":
        def run(
            model_admin: admin.ModelAdmin[Documento], request: HttpRequest, queryset: RecordQuerySet[Documento]
        ) -> HttpResponse | None:
            return self._view(request, queryset)

        run.__name__ = self.slug
        return admin.action(
            run, description=self.title, permissions=["private_change" if self.is_private else "change"]
        )

    def _view(self, request: HttpRequest, documents: RecordQuerySet[Documento]) -> HttpResponse | None:
        form = self.form(request.POST if "aplicar" in request.POST else None)
        ids = list(documents.order_by("pk").values_list("pk", flat=True))
        count, chosen = len(ids), hashlib.sha256(str(ids).encode()).hexdigest()
        for field in form.fields.values():
            if isinstance(field, forms.ModelChoiceField):
                field.queryset = offered_by(field).visible_to(request.user)
        if form.is_bound and request.POST.get("elegidos", chosen) != chosen:
            # «All of them» is a filter, and a colleague's work may have come into it.
            form.add_error(None, _("No se ha aplicado: los documentos elegidos ya no son los mismos. Revíselos."))
        if form.is_valid():
            try:
                # A savepoint, so that the form can be drawn again after a refusal.
                with acting(detail=f"{_MARK}{self.title} ({count})"), transaction.atomic():
                    form.save(documents)
                    settle()
                    operation = Operacion.objects.filter(pk=current_operation() or 0).first()
            except Refusal as refusal:
                show_refusal(form, refusal, request.user)
            else:
                _report(request, count, operation)
                return None
        posted = [(name, v) for name in (ACTION_CHECKBOX_NAME, "select_across") for v in request.POST.getlist(name)]
        posted.append(("elegidos", chosen))
        context = {"form": form, "count": count, "shown": documents[:_MAX_LISTED], "trail": trail_to(Documento)}
        return render_page(request, "taller/bulk", self.title, posted=[("action", self.slug), *posted], **context)


ACTIONS = [
    action.for_admin()
    for action in (
        _Action("ubicar", _("Cambiar la ubicación"), _LocationForm, is_private=True),
        _Action("estado", _("Cambiar el estado"), _StateForm, is_private=True),
        _Action("publicar", _("Publicar u ocultar"), _PublicationForm),
        _Action("descriptores", _("Poner o quitar descriptores"), _DescriptorsForm),
        _Action("lugares", _("Poner o quitar lugares"), _PlacesForm),
        _Action("archivar", _("Archivar en un fondo o una serie"), _FilingForm),
    )
]


def _report(request: HttpRequest, count: int, operation: Operacion | None) -> None:
    text = ngettext("Hecho en %d documento.", "Hecho en %d documentos.", count) % count
    if operation and may_undo(request.user, operation):
        text = format_html('{} <a href="{}">{}</a>', text, address("undo", operation.pk), _("Deshacer"))
    messages.success(request, text)


def may_undo(user: Requester, operation: Operacion) -> bool:
    is_bulk = operation.via == Via.ADMIN and operation.detalle.startswith(_MARK)
    return is_bulk and sees_private(user) and may(user, "change", Documento)


def undo_view(request: HttpRequest, pk: int) -> HttpResponse:
    if not sees_private(request.user):
        raise PermissionDenied
    operation = get_object_or_404(Operacion, pk=pk)
    if not may_undo(request.user, operation):
        raise PermissionDenied
    if request.method == "POST":
        with reporting_refusal(request), acting(detail=_("Deshecho el cambio en bloque de: %s") % operation):
            unwind(operation)
            messages.success(request, _("Cambio deshecho."))
        return redirect(page_url(Documento, "changelist"))
    context = {"operation": operation, "trail": trail_to(Documento)}
    return render_page(request, "taller/undo", _("Deshacer un cambio en bloque"), **context)
