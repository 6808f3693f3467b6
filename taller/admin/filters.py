"""A report's lists are the admin's own, filtered, so they can be searched, edited and exported like any other."""

from collections.abc import Iterator

from django import forms
from django.contrib import admin
from django.contrib.admin.options import IncorrectLookupParameters
from django.contrib.admin.views.main import ChangeList
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from carnaval.core.admin.editing.figures import WholeNumberField
from carnaval.core.admin.editing.forms import autocomplete
from carnaval.core.admin.lists import ExtraFilter
from carnaval.core.admin.pages import Context
from carnaval.core.admin.panels import page_url
from carnaval.core.models import Record
from entidades.models import AgrupacionAnio
from taller.reports import gaps
from taller.reports.selection import LAST_YEAR, Selection
from taller.reports.worklists import Worklist, worklists

_PREFIX = "falta"


class SelectionForm(forms.Form):
    anio_desde = WholeNumberField(label=_("Desde el año"), required=False, min_value=0, max_value=LAST_YEAR)
    anio_hasta = WholeNumberField(label=_("Hasta el año"), required=False, min_value=0, max_value=LAST_YEAR)
    modalidad = autocomplete(AgrupacionAnio._meta.get_field("modalidad"), admin.site, label=_("Modalidad"))

    def selection(self) -> Selection:
        return Selection(**{name: value for name, value in self.cleaned_data.items() if name in vars(Selection())})


class _GapForm(SelectionForm):
    tipo = forms.ChoiceField(choices=[(kind, kind) for kind in gaps.TYPES])
    sin_anio = forms.BooleanField(required=False)


def gap_list_url(subject: str, kind: str, selection: Selection) -> str:
    values = {**vars(selection), "tipo": kind, "modalidad": selection.modalidad and selection.modalidad.pk}
    query = {f"{_PREFIX}-{name}": value for name, value in values.items() if value is not None and value is not False}
    return page_url(gaps.SUBJECTS[subject], "changelist", **query)


def worklist_url(worklist: Worklist) -> str:
    return page_url(worklist.model, "changelist", **{WorklistFilter.parameter_name: worklist.slug})


class GapFilter(ExtraFilter):
    title = _("lo que falta")
    parameters = tuple(f"{_PREFIX}-{name}" for name in _GapForm.base_fields)

    def __init__(
        self,
        request: HttpRequest,
        params: dict[str, list[str]],
        model: type[Record],
        model_admin: admin.ModelAdmin[Record],
    ) -> None:
        super().__init__(request, params, model, model_admin)
        given = {name: params.pop(name)[-1] for name in self.parameters if name in params}
        self._subject = next(name for name, subject in gaps.SUBJECTS.items() if subject is model)
        self._form = _GapForm(given, prefix=_PREFIX) if given else None
        if self._form and not self._form.is_valid():
            raise IncorrectLookupParameters

    def has_output(self) -> bool:
        return True

    def expected_parameters(self) -> list[str | None]:
        return list(self.parameters)

    def queryset(self, request: HttpRequest, queryset: QuerySet[Record]) -> QuerySet[Record]:
        if self._form is None:
            return queryset
        kind = self._form.cleaned_data["tipo"]
        return queryset.filter(pk__in=gaps.lacking(self._subject, kind, self._form.selection(), request.user))

    def choices(self, changelist: ChangeList) -> Iterator[Context]:
        chosen = self._form and self._form.cleaned_data["tipo"]
        within = f" ({scope})" if self._form and (scope := str(self._form.selection())) else ""
        yield {
            "selected": not chosen,
            "query_string": changelist.get_query_string(remove=[_PREFIX]),
            "display": _("Todo"),
        }
        for kind in gaps.TYPES:
            yield {
                "selected": kind == chosen,
                "query_string": changelist.get_query_string({f"{_PREFIX}-tipo": kind}),
                "display": _("Sin %s") % kind.label.lower() + within,
            }


class WorklistFilter(ExtraFilter, admin.SimpleListFilter):
    title = _("trabajo pendiente")
    parameter_name: str = "pendiente"
    parameters = (parameter_name,)

    @classmethod
    def is_offered(cls, request: HttpRequest, model: type[Record]) -> bool:
        return any(worklist.model is model for worklist in worklists(request.user).values())

    def lookups(self, request: HttpRequest, model_admin: admin.ModelAdmin[Record]) -> list[tuple[str, StrOrPromise]]:
        return [(w.slug, w.title) for w in worklists(request.user).values() if w.model is model_admin.model]

    def queryset(self, request: HttpRequest, queryset: QuerySet[Record]) -> QuerySet[Record]:
        if self.value() is None:
            return queryset
        if self.value() not in dict(self.lookup_choices):
            raise IncorrectLookupParameters
        return queryset.filter(worklists(request.user)[str(self.value())].condition(request.user))
