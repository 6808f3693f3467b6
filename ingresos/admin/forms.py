from django import forms
from django.contrib import admin
from django.contrib.admin.widgets import AdminTextInputWidget
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from carnaval.core.admin.editing.figures import DayField
from carnaval.core.admin.editing.forms import RecordForm, autocomplete, formfield_for
from entidades.models import Empresa, Entidad, Persona
from ingresos.models import Ingreso


def _fields_of(model: type[Entidad], *names: str) -> dict[str, forms.Field | None]:
    """`RecordForm.values` gathers them under the model's name."""
    fields = {field.name: field for field in model._meta.fields}
    options = {"required": False, "widget": AdminTextInputWidget}
    return {f"{model._meta.model_name}__{name}": formfield_for(fields[name], **options) for name in names}


PERSON_FIELDS = _fields_of(Persona, "nombre", "apellido1", "apellido2", "telefono", "domicilio")
COMPANY_FIELDS = _fields_of(Empresa, "nombre", "localidad", "provincia")
_DONOR_FIELDS = {**PERSON_FIELDS, **COMPANY_FIELDS}


class IngresoForm(type("NewDonorForm", (RecordForm,), dict(_DONOR_FIELDS))):  # type: ignore[misc]
    def stored_value(self, name: str) -> object:
        return "" if name in _DONOR_FIELDS else super().stored_value(name)

    def clean(self) -> None:
        super().clean()
        typed = self.cleaned_data.get
        is_person, is_company = (any(map(typed, names)) for names in (PERSON_FIELDS, COMPANY_FIELDS))
        if is_person + is_company + bool(typed("cedente")) > 1:
            message = _("Un ingreso tiene un solo cedente: elija uno que tenga ficha, o escriba uno nuevo.")
            self.add_error("cedente", message)
            return
        for name in ["persona__nombre"] * is_person + [*COMPANY_FIELDS] * is_company:
            if typed(name) == "":
                self.add_error(name, _("Hace falta para dar de alta al cedente."))

    def values(self, *, changed_only: bool) -> dict[str, object]:
        values = super().values(changed_only=changed_only)
        person, company = values.pop("persona", {}), values.pop("empresa", {})
        if any(company.values()):
            values["cedente"] = Empresa(**company)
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
