"""The list of any record."""

import re
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from operator import attrgetter
from typing import TYPE_CHECKING, TypeVar, cast

from django.contrib import admin
from django.contrib.admin.views.main import ChangeList
from django.core.paginator import Page, Paginator
from django.db import models
from django.db.models.expressions import Combinable
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.template.response import TemplateResponse
from django.urls import URLPattern
from django.urls import path as route
from django.utils.translation import gettext_lazy as _

from carnaval.core.admin.access import PrivacyMixin
from carnaval.core.admin.lists.columns import (
    LABEL,
    Column,
    SortedList,
    column_for,
    display,
    fetch_inherited,
    is_inherited,
)
from carnaval.core.admin.lists.criteria import (
    EXTRA_COLUMNS,
    CriteriaFilter,
    Criterion,
    criteria_of,
    takes_several,
    tidied,
)
from carnaval.core.admin.pages import Context
from carnaval.core.admin.panels import Link
from carnaval.core.lists import lookup, paging, traits
from carnaval.core.lists.labels import with_labels
from carnaval.core.lists.paths import path_of
from carnaval.core.models import Record, RecordQuerySet
from carnaval.core.text import is_id
from carnaval.core.visibility.requester import Requester

if TYPE_CHECKING:
    from django.contrib.admin.options import _ListFilterT

_R = TypeVar("_R", bound=Record)

Action = Callable[[admin.ModelAdmin[_R], HttpRequest, RecordQuerySet[_R]], HttpResponseBase | None]
Exporter = Callable[[admin.ModelAdmin[_R], HttpRequest], HttpResponseBase]
Hints = Callable[[list[int], Requester], dict[int, str]]
FullText = Callable[[type[Record], str, Requester], models.Q]
ListTool = Callable[[HttpRequest], list[Link]]


class ExtraFilter(admin.ListFilter):
    """A filter that is no field."""

    # What it reads from the address.
    parameters: tuple[str, ...]

    @classmethod
    def is_offered(cls, request: HttpRequest, model: type[Record]) -> bool:
        return True


class _Paginator(Paginator[_R]):
    """A link made from too high an estimate leads to the last page."""

    def validate_number(self, number: int | float | str) -> int:
        return super().validate_number(min(number, self.num_pages) if isinstance(number, int) else number)

    def page(self, number: int | str) -> Page[_R]:
        number, rows = self.validate_number(number), cast(models.QuerySet[_R], self.object_list)
        if not paging.is_by_year(rows):
            return super().page(number)
        found = paging.Keyset(rows, length=self.count).at((number - 1) * self.per_page, self.per_page)
        return Page(rows.filter(pk__in=[row[0] for row in found]), number, self)


class ListAdmin(PrivacyMixin[_R], admin.ModelAdmin[_R]):
    """`columns` stands in for `list_display`. It takes field paths, aliases, traits and `__str__`."""

    list_per_page = 50
    list_select_related = ()
    search_fields = ("id",)  # Only turns the search box on: the models say where to look.
    show_facets = admin.ShowFacets.NEVER
    show_full_result_count = False
    columns: tuple[str, ...] = ("__str__",)

    # Other apps add to these, and to `actions`, through `registry.extend`.
    # Views that download the filtered list, by format.
    exporters: "Mapping[str, Exporter[_R]]" = {}
    # From some ids and a user, what tells each of those records from its namesakes.
    hints: Hints | None = None
    hints_title = _("años y agrupaciones")
    # From the model, a query and a user, a condition for what the search index finds.
    full_text: FullText | None = None
    extra_filters: tuple[type[ExtraFilter], ...] = ()
    # Each gives, for a request, links to show above the list.
    list_tools: tuple[ListTool, ...] = ()

    def get_urls(self) -> list[URLPattern]:
        pages = [
            route(f"exportar/{form}/", self.admin_site.admin_view(partial(view, self)))
            for form, view in self.exporters.items()
        ]
        return [*pages, *super().get_urls()]

    def get_paginator(
        self,
        request: HttpRequest,
        queryset: models.QuerySet[_R],
        per_page: int,
        orphans: int = 0,
        allow_empty_first_page: bool = True,
    ) -> Paginator[_R]:
        paginator, page = _Paginator(queryset, per_page), request.GET.get("p") or request.GET.get("page", "")
        # However short the estimate falls, there is always a page after this one while there are rows.
        seen = per_page * min(int(page), 2**40) if is_id(page) else 0
        if queryset.query.where == self.model.objects.visible_to(request.user).query.where:
            vars(paginator)["count"] = paging.Listing(self.model, request.user).count(seen)
        else:
            vars(paginator)["count"] = paging.count(queryset, seen)
        return paginator

    def get_ordering(self, request: HttpRequest) -> list[str | Combinable] | tuple[str | Combinable, ...]:
        return self.ordering or (*(self.model._meta.ordering or [self.model.label_order()]), "pk")

    def get_queryset(self, request: HttpRequest) -> RecordQuerySet[_R]:
        paths = [path_of(self.model, name) for name in self.columns if not self._is_computed(name)]
        relations = [name for path in paths if self.model._meta.get_field(name := path.split("__")[0]).is_relation]
        return with_labels(self.model.objects.visible_to(request.user), relations).order_by(*self.get_ordering(request))

    def get_search_results(
        self, request: HttpRequest, queryset: models.QuerySet[_R], search_term: str
    ) -> tuple[models.QuerySet[_R], bool]:
        """A list also takes what the index finds. A field that completes while typing keeps to names."""
        otherwise = None
        if self.full_text and lookup.words_of(search_term) and "field_name" not in request.GET:
            otherwise = self.full_text(self.model, search_term, request.user)
        return queryset.filter(lookup.condition(self.model, search_term, request.user, otherwise)), False

    def _is_computed(self, name: str) -> bool:
        return name == LABEL or is_inherited(self.model, name)

    def spare_columns(self) -> list[traits.Trait]:
        """What the list can be sorted by, once it is asked to show it."""
        shown = {name.rpartition("__")[2] for name in self.columns}
        return [each for name, each in traits.traits_of(self.model).items() if each.is_sortable and name not in shown]

    def _column_names(self, request: HttpRequest) -> list[str]:
        visible, asked = self.visible(request, self.columns), ",".join(request.GET.getlist(EXTRA_COLUMNS)).split(",")
        usual = [name for name in self.columns if name in visible or self._is_computed(name)]
        return [*usual, *(trait.name for trait in self.spare_columns() if trait.name in asked)]

    def get_list_display(self, request: HttpRequest) -> list[Column]:  # type: ignore[override]
        hint = [display("pista", self.hints_title, None, attrgetter("hint"))] if self.hints else []
        return [*(column_for(self.model, name) for name in self._column_names(request)), *hint]

    def get_sortable_by(self, request: HttpRequest) -> None:  # type: ignore[override]
        """Any column with an order. Django would look for it among others, made anew."""

    def get_changelist(self, request: HttpRequest, **kwargs: object) -> type[ChangeList]:
        return SortedList

    def changelist_view(self, request: HttpRequest, extra_context: Context | None = None) -> HttpResponse:
        is_shown = request.method == "GET" and self.has_view_permission(request)
        if is_shown and (query := tidied(request, self)) != request.GET:
            return redirect(f"{request.path}?{query.urlencode(safe=',')}")
        response = super().changelist_view(request, extra_context)
        shown = response.context_data if isinstance(response, TemplateResponse) else None
        if shown and (criteria := getattr(shown.get("cl"), "criteria", None)):
            shown["media"] += criteria.form.media
        return response

    def hints_for(self, request: HttpRequest, records: Iterable[_R]) -> dict[int, str]:
        return self.hints([record.pk for record in records], request.user) if self.hints else {}

    def get_changelist_instance(self, request: HttpRequest) -> ChangeList:
        page = super().get_changelist_instance(request)
        page.page_num = min(page.page_num, page.paginator.num_pages)
        hints = self.hints_for(request, page.result_list)
        for record in page.result_list if self.hints else ():
            record.hint = hints.get(record.pk, "")
        fetch_inherited(self.model, page.result_list, self._column_names(request), request.user)
        # For the template.
        vars(page)["criteria"] = next((each for each in page.filter_specs if isinstance(each, CriteriaFilter)), None)
        vars(page)["tools"] = [link for tool in self.list_tools for link in tool(request)]
        return page

    def get_list_filter(self, request: HttpRequest) -> "list[_ListFilterT]":
        """A field that the form has gets its links too when the address names it as they do."""
        named = {_path_in(parameter) for parameter in request.GET}
        paths = self.visible(request, self.list_filter)
        linked = [path for path in paths if path in named or not takes_several(self.model, path)]
        return [CriteriaFilter, *self._extra_filters(request), *linked]

    def criteria(self, request: HttpRequest) -> list[Criterion]:
        return criteria_of(self.model, self.visible(request, self.list_filter))

    def _extra_filters(self, request: HttpRequest) -> list[type[ExtraFilter]]:
        return [found for found in self.extra_filters if found.is_offered(request, self.model)]

    def lookup_allowed(self, lookup: str, value: str, request: HttpRequest | None = None) -> bool:
        """Django lets the address filter by any column, which would give a private one away."""
        own = [field.name for field in self.model._meta.fields]
        return request is not None and (
            _path_in(lookup) in self.visible(request, [*self.list_filter, *own])
            or lookup in (EXTRA_COLUMNS, *(each.parameter for each in self.criteria(request)))
            or any(lookup in found.parameters for found in self._extra_filters(request))
        )

    def to_field_allowed(self, request: HttpRequest, to_field: str) -> bool:
        return to_field in ("id", self.model._meta.pk.name, self.model._meta.pk.attname)


def _path_in(parameter: str) -> str:
    return re.sub("(__id|__[a-z]+_ptr)?(__exact|__isnull)?$", "", parameter, count=1)
