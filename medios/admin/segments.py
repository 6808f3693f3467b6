from typing import cast

from django import forms
from django.contrib import admin
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from archivo.models import Documento
from carnaval.core.admin.operations import Operation
from carnaval.core.admin.panels import Link, Panel, add_link, link_to, rows_about, way_back
from carnaval.core.admin.registry import extend
from carnaval.core.text import is_id
from carnaval.core.visibility.requester import Requester
from eventos.models import Actuacion
from medios import actions
from medios.admin.viewing import ViewingAdmin
from medios.choices import RECORDINGS
from medios.models import Fichero, Segmento
from obras.models import Letra, Musica


class _ListForm(forms.Form):
    lista = forms.CharField(label=_("Lista"), initial="", widget=forms.Textarea({"rows": 14}))
    fichero = forms.ModelChoiceField(
        Fichero.objects.none(), label=_("Fichero"), initial="", required=False, empty_label=_("El primero")
    )

    def fit(self, record: Documento, user: Requester) -> None:
        field = cast(forms.ModelChoiceField[Fichero], self.fields["fichero"])
        field.queryset = record.ficheros.visible_to(user)
        if len(field.queryset) < 2:
            del self.fields["fichero"]


PASTE_LIST: Operation[Documento] = Operation(
    "segmentos",
    _("Pegar una lista de tiempos"),
    _("Una línea por segmento, como «12:30 Pasodoble» o «12:30-15:10 Pasodoble». Sin fin, dura hasta el siguiente."),
    ("medios.add_segmento",),
    run=lambda document, values: actions.add_listed_segments(document, values["lista"], values.get("fichero")),
    form=_ListForm,
    applies_to=lambda document: document.tipo_documento in RECORDINGS,
)


def add_segment(request: HttpRequest, document: Documento) -> list[Link]:
    if document.tipo_documento not in RECORDINGS:
        return []
    return add_link(
        request, Segmento, _("Añadir un segmento"), documento=document.pk, **way_back(document, "grabacion")
    )


@admin.register(Segmento)
class SegmentoAdmin(ViewingAdmin[Segmento]):
    columns = ("titulo", "documento", "inicio", "fin")
    fields = (
        *("documento", "fichero", "inicio", "fin", "titulo"),
        *("actuacion", "letra", "musica", "resumen", "personas", "temas"),
    )
    frozen_fields = ("documento",)

    def viewed(self, request: HttpRequest, record: Segmento | None) -> tuple[Documento | None, dict[str, int]]:
        if record:
            return record.documento, {"segmento": record.pk}
        pk = request.POST.get("documento") or request.GET.get("documento", "")
        return Documento.objects.visible_to(request.user).filter(pk=pk).first() if is_id(pk) else None, {}

    def get_form(
        self, request: HttpRequest, obj: Segmento | None = None, change: bool = False, **kwargs: object
    ) -> type[forms.ModelForm[Segmento]]:
        form = super().get_form(request, obj, change, **kwargs)
        if stock := form.base_fields.get("fichero"):
            files = Fichero.objects.filter(documento=self.viewed(request, obj)[0])
            form.base_fields["fichero"] = forms.ModelChoiceField(
                files, required=False, label=stock.label, help_text=stock.help_text
            )
        return form


def performances(request: HttpRequest, performed: Letra | Musica | Actuacion) -> Panel:
    name = type(performed).segmentos.field.name
    segments = rows_about(
        request, performed, Segmento, lambda pk, user: Segmento.objects.filter(**{name: pk}).select_related("documento")
    )
    rows = [(link_to(each), each.starts_at, link_to(each.documento)) for each in segments]
    return Panel(_("Suena en"), [_("Segmento"), _("Desde"), _("Grabación")], rows)


extend(Actuacion, panels=[performances])
