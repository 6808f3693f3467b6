from django import forms
from django.contrib import admin
from django.contrib.admin.widgets import AdminTextInputWidget
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from carnaval.core.admin.editing.figures import DayField
from carnaval.core.admin.editing.forms import RecordForm, autocomplete, formfield_for
from entidades.models import Persona
from ingresos.models import Ingreso

# Fields of a new person. `RecordForm.values` gathers them under `persona`.
_NEW_DONOR = {
    f"persona__{field.name}": formfield_for(field, widget=AdminTextInputWidget)
    for name in ("nombre", "apellido1", "apellido2", "telefono", "domicilio")
    for field in Persona._meta.fields
    if field.name == name
}
DONOR_FIELDS = tuple(_NEW_DONOR)


class IngresoForm(type("NewDonorForm", (RecordForm,), _NEW_DONOR)):  # type: ignore[misc]
    def stored_value(self, name: str) -> object:
        return "" if name in DONOR_FIELDS else super().stored_value(name)

    def clean(self) -> None:
        super().clean()
        if not any(self.cleaned_data.get(name) for name in DONOR_FIELDS):
            return
        if self.cleaned_data.get("cedente"):
            self.add_error("cedente", _("Elija un cedente que ya tenga ficha, o escriba uno nuevo, pero no los dos."))
        elif self.cleaned_data.get("persona__nombre") == "":
            self.add_error("persona__nombre", _("Escriba al menos el nombre del cedente."))


class LinkingForm(forms.Form):
    # Not `documentos`, which would start with those that the accession has.
    elegidos = autocomplete(
        Ingreso._meta.get_field("documentos"), admin.site, many=True, label=_("Documentos"), required=True, initial=()
    )


class ReturnForm(forms.Form):
    devuelto_el = DayField(label=_("Devuelto el"), initial=timezone.localdate, show_hidden_initial=False)
