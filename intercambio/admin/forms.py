"""The wizard's forms. Whatever a mapping file can say, they can show and edit."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any, Self, cast

from django import forms
from django.http import QueryDict
from django.utils.text import Truncator
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from archivo.choices import ITEM_LEVELS, NivelDescripcion
from archivo.models import Documento
from carnaval.core.admin.editing.figures import WholeNumberField
from carnaval.core.text import fold
from intercambio.admin.labels import kind_label
from intercambio.importing import understanding
from intercambio.importing.kinds import KINDS, Kind
from intercambio.importing.mapping import Mapping, Recipe
from intercambio.sheets.cells import one_line
from intercambio.sheets.errors import InputError
from intercambio.sheets.sheet import Sheet

ALL_SHEETS = "*"
_COMMON_KINDS = ("agrupaciones", "documentos", "letras", "integrantes", "personas")
_HOLDERS_OFFERED = 500


def encoding_field() -> forms.ChoiceField:
    names = ("UTF-8", "Latin-1", "CP850", "MARC-8", "ISO 5426")
    return forms.ChoiceField(
        label=_("Codificación"),
        required=False,
        choices=[("", _("Deducirla")), *((name, name) for name in names)],
        help_text=_("Solo para ISIS, MARC, BRS o AbiesWeb, si las tildes salen mal."),
    )


class UploadForm(forms.Form):
    fichero = forms.FileField(
        label=_("Fichero"),
        help_text=_("Una hoja de cálculo u otro catálogo, de hasta 50 MB. Una base ISIS va en un ZIP."),
    )
    mapeo = forms.FileField(label=_("Mapeo"), required=False, help_text=_("Solo si guardó uno para hojas como esta."))
    codificacion = encoding_field()

    def clean_mapeo(self) -> Mapping | None:
        upload = self.cleaned_data["mapeo"]
        try:
            return upload and Mapping.read(upload)
        except InputError as error:
            raise forms.ValidationError(error.detail, error.code) from None


class SheetForm(forms.Form):
    hoja = forms.ChoiceField(label=_("Hoja"), required=False)
    tipo = forms.ChoiceField(label=_("Qué contiene"), required=False)
    bajo = forms.CharField(label=_("Archivar en"), required=False, max_length=255, widget=forms.Select)
    codigo = forms.CharField(
        label=_("Archivar en otra unidad"),
        required=False,
        max_length=255,
        help_text=_("Si no sale en «Archivar en», copie aquí su código de referencia."),
    )
    omitir = forms.BooleanField(label=_("Cargar las filas correctas aunque otras tengan errores"), required=False)
    conservar = forms.BooleanField(
        label=_("Conservar lo que se haya corregido aquí"),
        required=False,
        help_text=_("Si la hoja ya se cargó antes, sus celdas sin cambios no deshacen las correcciones posteriores."),
    )

    def __init__(self, sheets: list[Sheet], *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        tab, kind = (cast(forms.ChoiceField, self.fields[name]) for name in ("hoja", "tipo"))
        tab.choices = [
            (ALL_SHEETS, _("Todas, cada una según sus columnas")),
            *((sheet.name, sheet.name) for sheet in sheets),
        ]
        others = sorted(KINDS.keys() - set(_COMMON_KINDS), key=lambda name: fold(kind_label(name)))
        kind.choices = [
            ("", _("Elija")),
            *((name, kind_label(name)) for name in _COMMON_KINDS),
            (_("Otras cosas"), [(name, kind_label(name)) for name in others]),
        ]
        if len(sheets) == 1 or sheets[0].kind:
            tab.widget = forms.HiddenInput()
        if self["hoja"].value() == ALL_SHEETS and not self["tipo"].value():
            kind.widget = forms.HiddenInput()
        self.fields["bajo"].widget.choices = partial(_holders, (self["bajo"].value() or "").replace("\0", ""))

    def clean(self) -> None:
        self.cleaned_data["bajo"] = self.cleaned_data.pop("codigo", "") or self.cleaned_data.get("bajo", "")


def _holders(chosen: str) -> Iterator[tuple[str, StrOrPromise]]:
    """The fonds, series and collections, each after those that hold it."""
    yield "", _("Donde corresponda a cada fila")
    holders = Documento.objects.exclude(nivel_descripcion__in=ITEM_LEVELS)
    found: list[Documento] = []
    # In a large archive, as many levels as fit.
    for level in NivelDescripcion.values:
        rows = holders.filter(nivel_descripcion=level).only("titulo", "codigo_referencia", "padre")
        found += rows.order_by("titulo", "pk")[: _HOLDERS_OFFERED - len(found)]
    by_id = {each.pk: each for each in found}

    def path(document: Documento) -> list[str]:
        above = by_id.get(document.padre_id or 0)
        return [*(path(above) if above else ()), Truncator(document.titulo).chars(60)]

    labels = {each.codigo_referencia: " › ".join(path(each)) for each in found}
    if chosen and chosen not in labels:
        yield chosen, str(Documento.objects.with_code(chosen).first() or chosen)
    for code, label in sorted(labels.items(), key=lambda pair: fold(pair[1])):
        yield code, f"{label} [{code}]"


def _lines(label: StrOrPromise, hint: StrOrPromise) -> forms.CharField:
    return forms.CharField(label=label, required=False, strip=False, widget=forms.Textarea({"rows": 2}), help_text=hint)


class RecipeForm(forms.Form):
    """Only the steps that were edited are read back, so the others stay exactly as they were."""

    source = forms.ChoiceField(label=_("Columna de la hoja"), required=False)
    constant = forms.CharField(label=_("O un valor fijo"), required=False)
    also = forms.MultipleChoiceField(label=_("Añadir columnas"), required=False, help_text=_("Se unen con « | »."))
    conversion = forms.ChoiceField(
        label=_("Interpretar la celda"), required=False, help_text=_("Se hace antes que los demás pasos.")
    )
    capture = forms.CharField(
        label=_("Patrón"), required=False, strip=False, help_text=_("Expresión regular. Queda su primer grupo.")
    )
    split = _lines(_("Separadores"), _("Uno por línea. Los espacios cuentan."))
    part = WholeNumberField(label=_("Parte"), required=False, help_text=_("1 es la primera; -1, la última."))
    blank = _lines(_("Dejar en blanco"), _("Un valor por línea."))
    translate = _lines(_("Traducir"), _("«como está = como debe quedar», uno por línea."))
    default = forms.CharField(label=_("Si queda vacío"), required=False)

    # What its column is called.
    label = ""

    def __init__(self, name: str, sheet: Sheet, data: QueryDict | None, recipe: Recipe) -> None:
        # A browser would change the line breaks of a heading.
        self._headings = {one_line(heading): heading for heading in (*sheet.headings, *recipe.sources) if heading}
        sources = list(map(one_line, recipe.sources))
        initial = {
            **vars(recipe),
            "source": sources[0] if sources else "",
            "also": sources[1:],
            "part": recipe.part or None,
            "split": "\n".join(recipe.split),
            "blank": "\n".join(recipe.blank),
            "translate": "\n".join(f"{old} = {new}" for old, new in recipe.translate.items()),
        }
        super().__init__(data, prefix=name, initial=initial)
        for step, blank in (("source", [("", "—")]), ("also", [])):
            cast(forms.ChoiceField, self.fields[step]).choices = [*blank, *self._headings.items()]
        if recipe.conversion:
            choices = [(recipe.conversion, _("Sí, y tomar lo que dice de este dato")), ("", _("No: tal como está"))]
            cast(forms.ChoiceField, self.fields["conversion"]).choices = choices
        else:
            del self.fields["conversion"]
        self.recipe = recipe

    def labelled(self, label: str) -> Self:
        self.label = label
        return self

    def clean(self) -> None:
        edited = {name: value for name, value in self.cleaned_data.items() if self._is_edited(name)}
        if edited.keys() & {"source", "also"}:
            given = [self.cleaned_data.get("source"), *self.cleaned_data.get("also", ())]
            edited["sources"] = [self._headings[each] for each in dict.fromkeys(filter(None, given))]
        for name in edited.keys() & {"split", "blank", "translate"}:
            edited[name] = [line for line in edited[name].splitlines() if line]
        if "translate" in edited:
            if any("=" not in line for line in edited["translate"]):
                raise forms.ValidationError(_("Cada traducción lleva un «=»."))
            pairs = (line.partition("=") for line in edited["translate"])
            edited["translate"] = {old.strip(): new.strip() for old, _sign, new in pairs}
        if "part" in edited:
            edited["part"] = edited["part"] or 0
        recipe = replace(self.recipe, **{name: edited[name] for name in edited.keys() - {"source", "also"}})
        if recipe.sources and recipe.constant:
            raise forms.ValidationError(_("Elija una columna o escriba un valor fijo, pero no ambos."))
        try:
            Recipe.parse(str(self.prefix), {"from": "", "capture": recipe.capture})
        except InputError:
            self.add_error("capture", _("No es una expresión regular válida, o es demasiado larga."))
        else:
            self.recipe = recipe

    def _is_edited(self, name: str) -> bool:
        if self.add_prefix("source" if name == "also" else name) not in self.data:
            return False
        given, shown = self.cleaned_data[name], self.initial[name]
        if name == "also":
            return set(given) != set(shown)
        if isinstance(self.fields[name].widget, forms.Textarea):
            return bool(given.splitlines() != shown.splitlines())
        # A box of one line drops line breaks.
        return bool(given != (self.fields[name].clean(shown.replace("\n", "")) if name != "part" else shown))

    @property
    def is_transformed(self) -> bool:
        return bool(self.errors) or self.recipe != Recipe(self.recipe.sources[:1], self.recipe.constant)


def likeliest_kind(sheet: Sheet) -> Kind:
    """Released. The wizard asks, and does not fall back on groups."""
    return understanding.kind_of(sheet, sheet.name) or KINDS["agrupaciones"]


def proposal(sheet: Sheet, kind: Kind) -> dict[str, Recipe]:
    """Released. `understanding.proposal` gives the whole mapping."""
    return understanding.proposal(sheet, kind, sheet.name).columns
