"""Actions on the chosen rows of a list: labels, cards and reminders."""

from io import BytesIO

from django import forms
from django.contrib import admin, messages
from django.db.models import QuerySet
from django.http import FileResponse, HttpRequest, HttpResponseBase
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from carnaval.core.admin.editing.figures import WholeNumberField
from carnaval.core.admin.pages import render_page, reporting_refusal, trail_to
from carnaval.core.responses import site_of
from prestamos import labels, reminders
from prestamos.models import Ejemplar, Lector, Prestamo


class _LabelsForm(forms.Form):
    modelo = forms.ChoiceField(label=_("Modelo"), choices=labels.KINDS)
    hoja = forms.ChoiceField(label=_("Hoja A4"), choices=[(name, str(each)) for name, each in labels.LAYOUTS.items()])
    inicio = WholeNumberField(
        label=_("Empezar en"), initial=1, min_value=1, help_text=_("La primera etiqueta libre, contando por filas.")
    )


def _download(name: str, content: bytes) -> FileResponse:
    return FileResponse(BytesIO(content), as_attachment=True, filename=name)


def _print(
    request: HttpRequest, records: QuerySet[Ejemplar] | QuerySet[Lector], title: StrOrPromise
) -> HttpResponseBase:
    are_cards = records.model is Lector
    form = _LabelsForm(
        request.POST if "hoja" in request.POST else None, initial={"hoja": "2x5" if are_cards else "3x8"}
    )
    if are_cards:
        del form.fields["modelo"]
    if form.is_valid():
        asked = form.cleaned_data
        with reporting_refusal(request):
            options = (asked["hoja"], asked["inicio"], asked.get("modelo", ""))
            return _download("etiquetas.pdf", labels.sheets(records, request.user, site_of(request), *options))
    chosen = [
        (name, value)
        for name in ("action", "select_across", "_selected_action")
        for value in request.POST.getlist(name)
    ]
    told = _("Elegidos: %d. Imprima el PDF a tamaño real, sin ajustarlo a la página.") % records.count()
    context = {
        "form": form,
        "hidden": chosen,
        "explanation": told,
        "button": _("Descargar"),
        "trail": trail_to(records.model),
    }
    return render_page(request, "prestamos/form", title, **context)


@admin.action(description=_("Imprimir etiquetas"), permissions=["view"])
def print_labels(
    model_admin: admin.ModelAdmin[Ejemplar], request: HttpRequest, records: QuerySet[Ejemplar]
) -> HttpResponseBase:
    return _print(request, records, _("Imprimir etiquetas"))


@admin.action(description=_("Imprimir carnés"), permissions=["view"])
def print_cards(
    model_admin: admin.ModelAdmin[Lector], request: HttpRequest, records: QuerySet[Lector]
) -> HttpResponseBase:
    return _print(request, records, _("Imprimir carnés"))


@admin.action(description=_("Imprimir cartas de reclamación"), permissions=["remind"])
def print_reminders(
    model_admin: admin.ModelAdmin[Prestamo], request: HttpRequest, loans: QuerySet[Prestamo]
) -> HttpResponseBase | None:
    with reporting_refusal(request):
        return _download("reclamaciones.pdf", reminders.letters(loans, request.user))
    return None


@admin.action(description=_("Reclamar por correo electrónico"), permissions=["remind"])
def email_reminders(model_admin: admin.ModelAdmin[Prestamo], request: HttpRequest, loans: QuerySet[Prestamo]) -> None:
    with reporting_refusal(request):
        outcome = reminders.email(loans, request.user)
        messages.success(request, _("Mensajes enviados: %d.") % outcome.enviados)
        for failure in outcome.fallidos:
            messages.warning(request, failure)
