from functools import partial
from typing import Any

from django import forms
from django.contrib import admin
from django.contrib.admin.widgets import AdminTextInputWidget
from django.db.models import Q
from django.forms import Script
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from archivo.models import GestionDocumento
from archivo.models.isadg import ELEMENT_NUMBERS
from carnaval.core.admin.editing.autocomplete import visible_labels
from carnaval.core.admin.editing.forms import autocomplete, management_form, offered_by
from carnaval.core.db.prepared import prepared
from carnaval.core.visibility.privacy import sees_all
from eventos.models import Actuacion, Evento
from ingresos.models import Ingreso
from obras.actions.documents import DERIVED_FIELDS
from obras.admin.link_choices import FORWARDED
from obras.models import PIECE_MODELS, Described, Disenio, Letra, Musica, Obra

LINK_FIELDS = ("obras", "letra", "musica", "disenio", "eventos")
_FAR_FIELDS = (*LINK_FIELDS, "actuaciones", "ingresos")
ManagementForm = management_form(GestionDocumento)


def _link(
    model: type[Described | Evento | Actuacion | Ingreso],
    label: StrOrPromise,
    many: bool = False,
    help_text: StrOrPromise = "",
) -> forms.Field:
    relation = model.documentos.through._meta.get_field(str(model._meta.model_name))
    field = autocomplete(relation, admin.site, label=label, many=many, help_text=help_text)
    if issubclass(model, Described):
        field.widget.attrs["data-forward"] = " ".join(FORWARDED)
    return field


class DocumentoForm(ManagementForm):  # type: ignore[valid-type,misc]
    obras = _link(Obra, _("Obras enteras"), many=True)
    letra = _link(Letra, _("Letra"))
    musica = _link(Musica, _("Música"))
    disenio = _link(Disenio, _("Diseño"))
    eventos = _link(Evento, _("Eventos"), many=True)
    actuaciones = _link(Actuacion, _("Actuaciones"), many=True, help_text=_("Las que recoge esta grabación."))
    ingresos = _link(
        Ingreso,
        _("Ingresos"),
        many=True,
        help_text=_("Con cuál llegó. Es privado. Los ficheros que se adjunten desde ahora empiezan con sus derechos."),
    )

    class Media:
        js = [Script(f"obras/document_{name}.js", defer="") for name in ("links", "object")]

    class Meta:
        widgets = {
            "titulo": AdminTextInputWidget,
            "fechas": AdminTextInputWidget,
            "url": AdminTextInputWidget,
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name, field in self.fields.items():
            if name in ELEMENT_NUMBERS:
                field.label = f"{ELEMENT_NUMBERS[name]} {capfirst(field.label)}"
            if isinstance(field, forms.ModelChoiceField) and name in _FAR_FIELDS:
                field.queryset = offered_by(field).visible_to(self.user)
                field.widget.labels = partial(visible_labels, field.queryset.model, self.user)
            if name in DERIVED_FIELDS and self.instance._state.adding:
                field.required = field.widget.is_required = False
                field.help_text = f"{field.help_text} {_('En blanco, se deduce de sus vínculos.')}"

    def stored_value(self, name: str) -> object:
        if name not in _FAR_FIELDS:
            return super().stored_value(name)
        model = offered_by(self.fields[name]).model
        is_whole = sees_all(self.user, model)
        linked = prepared(lambda pk: model.objects.public(unless=is_whole).filter(Q(documentos=pk)), self.instance.pk)
        return next((piece.pk for piece in linked), None) if name in PIECE_MODELS else linked
