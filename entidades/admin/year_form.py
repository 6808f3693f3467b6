from typing import Any, cast

from django import forms
from django.contrib import admin
from django.contrib.admin.widgets import AdminTextInputWidget
from django.db.models import Field
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from carnaval.core.admin.editing.forms import autocomplete, management_form
from entidades.choices import UNKNOWN
from entidades.models import Agrupacion, GestionInformacion, Rol

_NEW_GROUP = ("alias", "localidad", "provincia")
# The ways in which a new year says whose it is.
GROUP_CHOICE = ("agrupacion", "nombre_anterior", "es_nueva", *_NEW_GROUP)

ManagementForm = management_form(GestionInformacion)


def _of_new_group(name: str, help_text: StrOrPromise) -> forms.Field | None:
    field = cast(Field, Agrupacion._meta.get_field(name))
    # The style sheet tells an empty one by its placeholder, and folds it away unless the group is new.
    return field.formfield(required=False, widget=AdminTextInputWidget({"placeholder": " "}), help_text=help_text)


class YearForm(ManagementForm):  # type: ignore[valid-type,misc]
    nombre_anterior = autocomplete(
        Rol._meta.get_field("agrupacion_anio"),
        admin.site,
        label=_("Por un nombre anterior"),
        help_text=_("Cómo se llamó el año pasado, o cualquier otro."),
    )
    es_nueva = forms.BooleanField(label=_("Es un grupo nuevo"), required=False)
    alias = _of_new_group("alias", _("Del grupo nuevo, si lo tiene."))
    localidad = _of_new_group("localidad", _("En blanco, «Desconocida»."))
    provincia = _of_new_group("provincia", _("En blanco, «Desconocida»."))

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if "nombre_anterior" in self.fields:
            group = self.fields["agrupacion"]
            group.required = group.widget.is_required = group.widget.widget.is_required = False
            group.label, group.help_text = _("Por su alias"), _("Como se le conoce siempre: «La chirigota de…».")
            # A group that is added from here would be left empty if the year is never saved.
            group.widget.can_add_related = False

    def clean(self) -> dict[str, object]:
        values = super().clean()
        if "nombre_anterior" in self.fields and not self.errors.keys() & GROUP_CHOICE:
            earlier = values["nombre_anterior"]
            known = {group.pk for group in (values["agrupacion"], earlier and earlier.agrupacion) if group}
            is_new = values.get("es_nueva") or any(values.get(name) for name in _NEW_GROUP)
            if not (known or values.get("es_nueva")):
                message = _("Elija el grupo por su alias o por un nombre anterior, o marque que es nuevo.")
                self.add_error("agrupacion", forms.ValidationError(message, "required"))
            elif len(known) + bool(is_new) > 1:
                message = _(
                    "Ha indicado más de un grupo. Deje solo el alias, el nombre anterior o los datos del nuevo."
                )
                self.add_error("agrupacion", forms.ValidationError(message, "invalid"))
        return values


def chosen_group(values: dict[str, Any]) -> Agrupacion:
    """Unsaved, if it is new."""
    if values.get("es_nueva"):
        place = {name: values[name] or UNKNOWN for name in ("localidad", "provincia")}
        return Agrupacion(alias=values["alias"], **place)
    return values["agrupacion"] or values["nombre_anterior"].agrupacion
