"""The form beside a list: its own choices and what its records inherit, each with any number of values."""

import re
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple, TypeVar, cast

from django import forms
from django.contrib import admin
from django.contrib.admin.views.main import ORDER_VAR, ChangeList
from django.db import models
from django.http import HttpRequest, QueryDict
from django.utils.text import capfirst
from django.utils.translation import get_language, gettext
from django.utils.translation import gettext_lazy as _

from carnaval.core.admin.editing.forms import autocomplete
from carnaval.core.admin.pages import Context
from carnaval.core.db.prepared import prepared
from carnaval.core.lists import traits
from carnaval.core.lists.fetching import has_rows
from carnaval.core.lists.labels import with_labels
from carnaval.core.lists.paths import field_at
from carnaval.core.lists.traits import Trait, Wanted
from carnaval.core.lists.ways import Column
from carnaval.core.models import Record, Term
from carnaval.core.text import is_id
from carnaval.core.visibility.privacy import may_view, sees_all
from carnaval.core.visibility.requester import Requester

if TYPE_CHECKING:
    from carnaval.core.admin.lists.page import ListAdmin

_R = TypeVar("_R", bound=Record)

EXTRA_COLUMNS = "columnas"
# The form sends the order by the columns' names, since it may change their numbers.
_ORDER = "orden-por"
_MAX_NUMBERS, _MAX_RECORDS = 1000, 20


class _NumbersField(forms.CharField):
    """«1964, 1980-1989»."""

    def clean(self, value: object) -> list[int]:
        numbers: list[int] = []
        for part in re.sub(r"\s*(?:[-–]|\bal?\b)\s*", "-", super().clean(value)).replace(",", " ").split():
            span = re.fullmatch("([0-9]{1,4})(?:-([0-9]{1,4}))?", part)
            more = range(int(span[1]), int(span[2] or span[1]) + 1) if span else range(0)
            if not more or len(numbers) + len(more) > _MAX_NUMBERS:
                message = gettext("No se entiende «%s». Escriba números entre comas, o de uno a otro: 1980-1989.")
                raise forms.ValidationError(message % part[:40], "invalid")
            numbers += more
        return numbers


class _TextsField(forms.CharField):
    def clean(self, value: object) -> list[str]:
        """One name may have a comma of its own."""
        whole = super().clean(value)
        return [text for each in {whole, *whole.split(",")} if (text := each.strip())]


class Criterion(NamedTuple):
    trait: Trait
    # Of a column of `list_filter`, which is no trait of the model's.
    path: str = ""

    @property
    def parameter(self) -> str:
        """As in the API."""
        return self.trait.name + "__in" * (self.trait.field is not None and not self.trait.asks_for_all)


def takes_several(model: type[Record], path: str) -> bool:
    return not isinstance(field_at(model, path), models.BooleanField | models.DateField)


def criteria_of(model: type[Record], paths: Sequence[str]) -> list[Criterion]:
    """Of these paths, those that no trait already stands for come first."""
    inherited = traits.traits_of(model)
    own = [path for path in paths if takes_several(model, path) and path.rpartition("__")[2] not in inherited]
    fields = {path: cast(models.Field, field_at(model, path)) for path in own}
    return [
        *(Criterion(Trait(path, field.verbose_name, field), path) for path, field in fields.items()),
        *(Criterion(trait) for trait in inherited.values()),
    ]


def _field_for(trait: Trait, user: Requester, site: admin.AdminSite, *, is_asked: bool) -> forms.Field | None:
    if trait.field is None:
        choices = [("", _("Todo")), ("true", _("Sí")), ("false", _("No"))]
        return forms.TypedChoiceField(
            choices=choices, coerce=lambda word: [word == "true"], widget=forms.RadioSelect, initial=""
        )
    if trait.field.choices:
        return forms.MultipleChoiceField(choices=trait.field.flatchoices, widget=forms.CheckboxSelectMultiple)
    if trait.is_number:
        return _NumbersField(max_length=300, help_text=_("Uno, varios entre comas, o de uno a otro con un guion."))
    if trait.target is None:
        return _TextsField(max_length=300, help_text=_("Si escribe más de un nombre, sepárelos con comas."))
    target, is_whole = trait.target, sees_all(user, trait.target)
    rows = target.objects.public(unless=is_whole)
    # A thesaurus is too long to show whole.
    if issubclass(trait.target, Term) and not trait.widen:
        ticks = forms.ModelMultipleChoiceField(rows, widget=forms.CheckboxSelectMultiple)
        terms = prepared(lambda: with_labels(target.objects.public(unless=is_whole)))
        ticks.widget.choices = [(term.pk, str(term)) for term in terms]
        return ticks
    if not (hasattr(trait.field, "model") and may_view(user, trait.target)):
        return None
    field = autocomplete(trait.field, site, many=True)
    field.queryset = with_labels(rows) if is_asked else rows
    field.help_text = _("Tienen que coincidir todos.") if trait.asks_for_all else ""
    field.widget.attrs["data-width"] = "100%"
    return field


def _told(field: forms.BoundField) -> str:
    if isinstance(field.field, forms.ModelChoiceField):
        return ", ".join(map(str, field.form.cleaned_data[field.name]))
    labels = dict(getattr(field.field, "choices", ()))
    return ", ".join(
        str(labels.get(each, each)) for each in (field.data if isinstance(field.data, list) else [field.data])
    )


def tidied(request: HttpRequest, model_admin: "ListAdmin[_R]") -> QueryDict:
    """The address with each filter once. Django keeps only the last of several values on the way back from a record."""
    query, criteria = request.GET.copy(), model_admin.criteria(request)
    for each in criteria:
        # As the API also takes it.
        if each.trait.name in query and not model_admin.lookup_allowed(each.trait.name, "", request):
            query.appendlist(each.parameter, ",".join(query.pop(each.trait.name)))
    for name in query.keys() & {EXTRA_COLUMNS, *(each.parameter for each in criteria)}:
        if values := ",".join(filter(None, query.pop(name))):
            query[name] = values
    if _ORDER in query:
        names = [""] * bool(model_admin.get_actions(request)) + [
            each.__name__ for each in model_admin.get_list_display(request)
        ]
        terms = (term.rpartition("-") for term in query.pop(_ORDER)[-1].split("."))
        if order := [f"{sign}{names.index(name)}" for _none, sign, name in terms if name and name in names]:
            query[ORDER_VAR] = ".".join(order)
    return query


class CriteriaFilter(admin.ListFilter):
    title = _("criterios")
    template = "admin/catalogue/criteria.html"

    def __init__(
        self, request: HttpRequest, params: dict[str, list[str]], model: type[Record], model_admin: "ListAdmin[Record]"
    ) -> None:
        super().__init__(request, params, model, model_admin)
        self._criteria = {each.parameter: each for each in model_admin.criteria(request)}
        self.form = forms.Form(request.GET.copy(), label_suffix="")
        for name, (trait, _path) in self._criteria.items():
            if trait.needs and name not in request.GET and not has_rows(trait.needs, request.user):
                continue
            if field := _field_for(trait, request.user, model_admin.admin_site, is_asked=name in request.GET):
                self._add(name, field, capfirst(trait.title))
        if offered := [(trait.name, capfirst(trait.title)) for trait in model_admin.spare_columns()]:
            columns = forms.MultipleChoiceField(choices=offered, widget=forms.CheckboxSelectMultiple)
            self._add(EXTRA_COLUMNS, columns, _("Más columnas, para ordenar"))
        for name in self.form.fields:
            params.pop(name, None)

    def _add(self, name: str, field: forms.Field, label: object) -> None:
        field.required, field.label = False, str(label)
        if not field.widget.use_fieldset:
            field.widget.attrs["aria-label"] = field.label
        self.form.fields[name] = field
        data = cast(QueryDict, self.form.data)
        if getattr(field.widget, "allow_multiple_selected", False):
            data.setlist(name, [value for text in data.getlist(name) for value in text.split(",") if value])

    @property
    def blank_key(self) -> object:
        """While nothing is asked, all that its boxes are drawn from."""
        fields = self.form.fields
        if fields.keys() & self.request.GET.keys():
            return None
        ticks = {
            name: field.widget
            for name, field in fields.items()
            if isinstance(field.widget, forms.CheckboxSelectMultiple)
        }
        terms = [box.choices for name, box in ticks.items() if isinstance(fields[name], forms.ModelChoiceField)]
        return get_language(), self.request.path, list(fields), terms

    def summary(self) -> list[str]:
        """What is being asked, for the top of the list."""
        asked = (field for field in self.form if (field.data or field.errors) and field.name != EXTRA_COLUMNS)
        return [f"{field.label}: {' '.join(map(str, field.errors)) or _told(field)}" for field in asked]

    def has_output(self) -> bool:
        return bool(self.form.fields)

    def expected_parameters(self) -> list[str | None]:
        return list(self.form.fields)

    def queryset(self, request: HttpRequest, queryset: models.QuerySet[Record]) -> models.QuerySet[Record]:
        if not self.form.is_valid():
            data = cast(QueryDict, self.form.data)
            for name in self.form.errors:
                # Its box would look each value up to draw it.
                if isinstance(self.form.fields[name], forms.ModelMultipleChoiceField):
                    data.setlist(name, [value for value in data.getlist(name) if is_id(str(value))])
            return queryset.none()
        asked: list[Wanted] = []
        for name, (trait, path) in self._criteria.items():
            given = self.form.cleaned_data[name] if name in self.form.fields and self.form[name].data else ()
            values = [getattr(value, "pk", value) for value in given or ()]
            if values and path:
                found = Column(path).condition(queryset.model, [Wanted(trait, values)], request.user)
                queryset = queryset.filter(found)
            elif trait.asks_for_all and values[_MAX_RECORDS:]:
                self.form.add_error(name, gettext("Se admiten como mucho %d valores.") % _MAX_RECORDS)
                return queryset.none()
            elif values:
                asked += [Wanted(trait, [each]) for each in values] if trait.asks_for_all else [Wanted(trait, values)]
        return queryset.filter(traits.condition(queryset.model, asked, request.user))

    def choices(self, changelist: ChangeList) -> Iterator[Context]:
        """The rest of the address, which the form sends back."""
        for name, values in changelist.filter_params.items():
            for value in values if name not in (*self.form.fields, ORDER_VAR) else ():
                yield {"name": name, "value": value}
        if ORDER_VAR in changelist.params:
            names = dict(enumerate(getattr(column, "__name__", "") for column in changelist.list_display))
            order = changelist.get_ordering_field_columns().items()
            yield {"name": _ORDER, "value": ".".join("-" * (way == "desc") + names.get(n, "") for n, way in order)}
