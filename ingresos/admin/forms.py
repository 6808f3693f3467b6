from django import forms
from django.contrib import admin
from django.contrib.admin.widgets import AdminTextInputWidget
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from carnaval.core.admin.editing.figures import DayField
from carnaval.core.admin.editing.forms import RecordForm, autocomplete, formfield_for
from entidades.models import Empresa, Persona
from ingresos.models import Ingreso

# `RecordForm.values` gathers them under `persona`.
_PERSON = {
    f"persona__{field.name}": formfield_for(field, widget=AdminTextInputWidget)
    for name in ("nombre", "apellido1", "apellido2", "telefono", "domicilio")
    for field in Persona._meta.fields
    if field.name == name
}
DONOR_FIELDS = (*_PERSON, "empresa")


class IngresoForm(type("NewPersonForm", (RecordForm,), dict(_PERSON))):  # type: ignore[misc]
    empresa = forms.CharField(
        label=_("O una empresa o peña"),
        required=False,
        max_length=Empresa._meta.get_field("nombre").max_length,
        widget=AdminTextInputWidget,
        help_text=_("Su nombre, si el cedente no es una persona."),
    )

    def stored_value(self, name: str) -> object:
        return "" if name in DONOR_FIELDS else super().stored_value(name)

    def clean(self) -> None:
        super().clean()
        typed = self.cleaned_data.get
        is_person = any(map(typed, _PERSON))
        if sum(map(bool, (is_person, typed("empresa"), typed("cedente")))) > 1:
            self.add_error(
                "cedente", _("Un ingreso tiene un solo cedente: elija uno que tenga ficha, o escriba uno nuevo.")
            )
        elif is_person and typed("persona__nombre") == "":
            self.add_error("persona__nombre", _("Escriba al menos el nombre del cedente."))

    def values(self, *, changed_only: bool) -> dict[str, object]:
        values = super().values(changed_only=changed_only)
        person, company = values.pop("persona", {}), values.pop("empresa", "")
        if company:
            values["cedente"] = Empresa(nombre=company)
        elif any(person.values()):
            is_whole = person.get("apellido1") and (person.get("apellido2") or person.get("domicilio"))
            values["cedente"] = Persona(**person, identidad_incompleta=not is_whole)
        return dict(values)


class LinkingForm(forms.Form):
    # Not `documentos`, which would start with those that the accession has.
    elegidos = autocomplete(
        Ingreso._meta.get_field("documentos"), admin.site, many=True, label=_("Documentos"), required=True, initial=()
    )


class ReturnForm(forms.Form):
    devuelto_el = DayField(label=_("Devuelto el"), initial=timezone.localdate, show_hidden_initial=False)
