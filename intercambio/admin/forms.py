"""The wizard's forms. Whatever a mapping file can say, they can show and edit."""

from collections.abc import Container
from difflib import get_close_matches
from typing import Any, cast

from django import forms
from django.http import QueryDict
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from carnaval.core.admin.editing.figures import WholeNumberField
from intercambio.importing.kinds import KINDS, Kind, bare_lists
from intercambio.importing.kinds.base import Column
from intercambio.importing.layout import data_headings
from intercambio.importing.mapping import Mapping, Recipe
from intercambio.sheets.cells import key_of, one_line
from intercambio.sheets.errors import InputError
from intercambio.sheets.sheet import Sheet

ALL_SHEETS = "*"
# What people call a column, beyond its name and its label.
_SYNONYMS = {
    "anio": ("year", "edicion", "temporada"),
    "localidad": ("ciudad", "poblacion", "municipio", "procedencia"),
    "nombre": ("agrupacion", "grupo"),
    "agrupacion": ("grupo",),
    "persona": bare_lists.HEADINGS,
    "sesion_fecha": ("fecha", "dia"),
    "autor_letra": ("autor", "autores", "letra", "letrista"),
    "autor_musica": ("musica",),
    "transcripcion": ("letra", "texto"),
    "codigo_referencia": ("codigo", "signatura", "referencia"),
    "dni": ("nif",),
}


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
    tipo = forms.ChoiceField(label=_("Qué contiene"), choices=[(name, name) for name in KINDS], required=False)
    bajo = forms.CharField(
        label=_("Archivar en"), required=False, max_length=255, help_text=_("El código de un fondo, serie o colección.")
    )
    omitir = forms.BooleanField(label=_("Cargar las filas correctas aunque otras tengan errores"), required=False)
    conservar = forms.BooleanField(
        label=_("Conservar lo que se haya corregido aquí"),
        required=False,
        help_text=_("Si la hoja ya se cargó antes, sus celdas sin cambios no deshacen las correcciones posteriores."),
    )

    def __init__(self, sheets: list[Sheet], *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        field = cast(forms.ChoiceField, self.fields["hoja"])
        field.choices = [
            (ALL_SHEETS, _("Todas, cada una según sus columnas")),
            *((sheet.name, sheet.name) for sheet in sheets),
        ]
        if len(sheets) == 1 or sheets[0].kind:
            field.widget = forms.HiddenInput()
        if sheets[0].kind:
            self.fields["tipo"].widget = forms.HiddenInput()


def _lines(label: StrOrPromise, hint: StrOrPromise) -> forms.CharField:
    return forms.CharField(label=label, required=False, strip=False, widget=forms.Textarea({"rows": 2}), help_text=hint)


class RecipeForm(forms.Form):
    source = forms.ChoiceField(required=False)
    constant = forms.CharField(required=False)
    also = forms.MultipleChoiceField(label=_("Añadir columnas"), required=False, help_text=_("Se unen con « | »."))
    capture = forms.CharField(
        label=_("Patrón"), required=False, strip=False, help_text=_("Expresión regular. Queda su primer grupo.")
    )
    split = _lines(_("Separadores"), _("Uno por línea. Los espacios cuentan."))
    part = WholeNumberField(label=_("Parte"), required=False, help_text=_("1 es la primera; -1, la última."))
    blank = _lines(_("Dejar en blanco"), _("Un valor por línea."))
    translate = _lines(_("Traducir"), _("«como está = como debe quedar», uno por línea."))
    default = forms.CharField(label=_("Si queda vacío"), required=False)

    # It identifies the record, so it is listed first even while it is empty.
    is_needed = False

    def __init__(self, name: str, sheet: Sheet, data: QueryDict | None, recipe: Recipe) -> None:
        exact = {key_of(heading): heading for heading in sheet.headings}
        sources = [source if source in sheet.headings else exact.get(key_of(source), "") for source in recipe.sources]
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
        # A browser would change the line breaks of a heading.
        choices = [(one_line(heading), heading) for heading in sheet.headings if heading]
        self.initial.update(source=one_line(initial["source"]), also=list(map(one_line, initial["also"])))
        self.fields["source"].choices, self.fields["also"].choices = [("", "—"), *choices], choices  # type: ignore[attr-defined]
        self.fields["source"].widget.attrs["aria-label"] = _("Columna para %s") % name
        self.fields["constant"].widget.attrs["aria-label"] = _("Valor fijo para %s") % name
        self.recipe = recipe

    def clean(self) -> None:
        given = self.cleaned_data
        sources = list(dict.fromkeys(filter(None, [given.get("source"), *given.get("also", ())])))
        lines = {
            name: [line for line in given.get(name, "").splitlines() if line]
            for name in ("split", "blank", "translate")
        }
        if any("=" not in line for line in lines["translate"]):
            raise forms.ValidationError(_("Cada traducción lleva un «=»."))
        steps = {
            **{name: given.get(name) for name in ("constant", "capture", "part", "default")},
            **lines,
            "from": sources,
            "translate": {
                old.strip(): new.strip() for old, _sign, new in (line.partition("=") for line in lines["translate"])
            },
        }
        steps = {name: value for name, value in steps.items() if value}
        try:
            self.recipe = Recipe.parse(str(self.prefix), steps) if steps else Recipe()
        except InputError as error:
            both_or_neither = ("from" in steps) == ("constant" in steps)
            raise forms.ValidationError(
                _("Elija una columna o escriba un valor fijo, pero no ambos.") if both_or_neither else error.detail
            ) from None

    @property
    def is_used(self) -> bool:
        return bool(self.recipe.sources or self.recipe.constant or self.errors)

    @property
    def is_transformed(self) -> bool:
        return bool(self.errors) or self.recipe != Recipe(self.recipe.sources[:1], self.recipe.constant)

    def steps(self) -> list[forms.BoundField]:
        return list(self)[2:]


def likeliest_kind(sheet: Sheet) -> Kind:
    """The later kinds and columns only count where they are named outright, as `likely_kinds` has seen to."""

    def fit(kind: Kind) -> tuple[int, bool]:
        columns = map(kind.column_named, () if kind.is_later else proposal(sheet, kind))
        return sum(not column.is_later for column in columns), kind.name == "agrupaciones"

    return max(KINDS.values(), key=fit)


def proposal(sheet: Sheet, kind: Kind) -> dict[str, Recipe]:
    """A guess, which is only ever shown for the archivist to confirm."""
    found: dict[str, Recipe] = {}
    unknown = []
    for heading in data_headings(sheet).values():
        if column := kind.column_headed(heading):
            found.setdefault(column.name, Recipe([heading]))
        else:
            unknown.append(heading)
    for heading in unknown:
        free = [column.name for column in kind.columns if column.name not in found]
        # Outside a contest, a date is no session's.
        free = [name for name in free if "concurso" in found or not name.startswith("sesion_")]
        synonyms = [name for name in free if key_of(heading) in _SYNONYMS.get(name, ())]
        for name in (synonyms or get_close_matches(key_of(heading[:200]), free, cutoff=0.8))[:1]:
            found[name] = Recipe([heading])
    return {name: recipe for name, recipe in found.items() if _is_usable(kind.column_named(name), found)}


def _is_usable(column: Column, others: Container[str]) -> bool:
    return not column.needs or any(name in others for name in column.needs)
