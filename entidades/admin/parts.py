"""One box for all that a person may do in a group: a voice, an instrument or a post."""

from collections.abc import Iterable, Mapping
from functools import cached_property

from django import forms
from django.forms.renderers import BaseRenderer
from django.forms.utils import flatatt
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from carnaval.core.admin.editing.forms import RecordForm, RecordFormSet
from carnaval.core.models import Record
from entidades.choices import TipoCargo, TipoRol, TipoVoz
from entidades.models import Instrumento, Integrante, Rol

_FIELD_OF_KIND = {TipoRol.CARGO: "tipo_cargo", TipoRol.VOZ: "tipo_voz", TipoRol.ORQUESTA: "instrumento_id"}

# Headings, each with its values and their labels.
_Groups = list[tuple[str, list[tuple[str, str]]]]


def part_of(role: Rol) -> str:
    field = _FIELD_OF_KIND.get(TipoRol(role.tipo_rol))
    return f"{role.tipo_rol}:{getattr(role, field) if field else ''}"


def values_of(part: str) -> dict[str, str]:
    kind, _colon, value = part.partition(":")
    return {"tipo_rol": kind, **({_FIELD_OF_KIND[TipoRol(kind)]: value} if value else {})}


class Parts:
    """The choices that the rows of one page share."""

    def __init__(self, instruments: Iterable[Instrumento], *, with_posts: bool) -> None:
        kinds = [
            (TipoRol.INTEGRANTE, [("", _("Sin voz ni instrumento conocidos"))]),
            (TipoRol.VOZ, TipoVoz.choices),
            (TipoRol.ORQUESTA, [(instrument.pk, instrument.nombre) for instrument in instruments]),
            *[(TipoRol.CARGO, TipoCargo.choices)] * with_posts,
        ]
        self._groups: _Groups = [
            (str(kind.label), [(f"{kind}:{value}", str(label)) for value, label in choices]) for kind, choices in kinds
        ]
        self._drawn: dict[object, SafeString] = {}

    def field(self, label: str, initial: str) -> forms.ChoiceField:
        widget = _PartSelect({"aria-label": label})
        widget.parts = self
        return forms.ChoiceField(choices=self._groups, label=label, required=False, initial=initial, widget=widget)

    def options(self, chosen: object) -> SafeString:
        if chosen not in self._drawn:
            groups = ((heading, _options(choices, chosen)) for heading, choices in self._groups)
            self._drawn[chosen] = format_html_join("", '<optgroup label="{}">{}</optgroup>', groups)
        return self._drawn[chosen]


def _options(choices: list[tuple[str, str]], chosen: object) -> SafeString:
    rows = ((value, " selected" * (value == chosen), label) for value, label in choices)
    return format_html_join("", '<option value="{}"{}>{}</option>', rows)


class _PartSelect(forms.Select):
    """Django would fill a template for each option of each row, which takes seconds in a large group."""

    parts: Parts

    def render(
        self, name: str, value: object, attrs: Mapping[str, str] | None = None, renderer: BaseRenderer | None = None
    ) -> SafeString:
        own = flatatt({**self.attrs, **(attrs or {})})
        return format_html('<select name="{}"{}>{}</select>', name, own, self.parts.options(value))


class IntegranteForm(RecordForm[Integrante]):
    """Given a voice or an instrument, the row becomes that role."""

    # Its formset gives it the choices.
    parte = forms.ChoiceField(label=gettext_lazy("Voz o instrumento"))

    def stored_value(self, name: str) -> object:
        return part_of(self.instance)

    def save(self, commit: bool = True) -> Integrante:
        for name, value in values_of(self.cleaned_data["parte"] or part_of(self.instance)).items():
            setattr(self.instance, name, value)
        return super().save(commit)


class IntegranteFormSet(RecordFormSet):
    @cached_property
    def _parts(self) -> Parts:
        return Parts(Instrumento.objects.all(), with_posts=False)

    def add_fields(self, form: RecordForm[Record], index: int | None) -> None:
        form.fields["parte"] = self._parts.field(str(form.fields["parte"].label), part_of(Integrante()))
        super().add_fields(form, index)
