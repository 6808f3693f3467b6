"""A record, or a list as it is filtered, in a format that other archives read."""

from functools import partial
from typing import TypeVar, cast

from django import forms
from django.contrib import admin, messages
from django.http import HttpRequest, HttpResponseBase
from django.utils.translation import gettext_lazy as _

from carnaval.core.admin.pages import render_page, reporting_refusal, trail_to
from carnaval.core.admin.panels import Link, page_url
from carnaval.core.models import Record
from carnaval.core.responses import site_of
from carnaval.core.visibility.privacy import sees_private
from entidades.models import Entidad
from intercambio.admin.exports import listed_by
from intercambio.standards.formats import download
from intercambio.standards.subjects import formats_for
from intercambio.standards.writing.scope import Scope

_R = TypeVar("_R", bound=Record)

SLUG = "normalizado"


class _Form(forms.Form):
    formato = forms.ChoiceField(label=_("Formato"))
    privado = forms.BooleanField(
        label=_("Incluir lo que no es público"),
        required=False,
        help_text=_("Lo no publicado, las ubicaciones y los menores. No entregue ese fichero a terceros."),
    )


def export_standard(model_admin: admin.ModelAdmin[_R], request: HttpRequest) -> HttpResponseBase:
    rows, model = listed_by(model_admin, request), model_admin.model
    form = _Form(request.POST if request.method == "POST" else None)
    cast(forms.ChoiceField, form.fields["formato"]).choices = [
        (name, each.label) for name, each in formats_for(model).items()
    ]
    if not sees_private(request.user):
        del form.fields["privado"]
    if form.is_valid():
        scope = Scope.of(rows, private=form.cleaned_data.get("privado", False), site=site_of(request))
        with reporting_refusal(request):
            return download(
                form.cleaned_data["formato"], scope, str(model._meta.model_name), partial(messages.warning, request)
            )
    return render_page(
        request,
        "imports/export",
        _("Exportar para otro archivo"),
        form=form,
        trail=trail_to(model),
        count=rows.count(),
        are_entities=issubclass(model, Entidad),
    )


def export_tool(request: HttpRequest, record: Record) -> list[Link]:
    return [Link(_("Exportar"), f"{page_url(type(record), 'changelist')}exportar/{SLUG}/?id={record.pk}")]
