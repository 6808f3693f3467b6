"""The admin's lists: Spanish order, search without accents, and the same queries at any length."""

import re
from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from functools import partial, reduce
from operator import attrgetter
from typing import TYPE_CHECKING, TypeVar, cast

from django.contrib import admin
from django.contrib.admin.utils import display_for_field
from django.contrib.admin.views.main import ChangeList
from django.core.paginator import Paginator
from django.db import models
from django.db.models.expressions import Combinable
from django.http import HttpRequest, HttpResponseBase
from django.urls import URLPattern
from django.urls import path as route
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from carnaval.core.admin.access import PrivacyMixin
from carnaval.core.admin.panels import Link
from carnaval.core.fields import SecondsField
from carnaval.core.lists import lookup, paging
from carnaval.core.lists.labels import with_labels
from carnaval.core.lists.paths import field_at, path_of, sort_key
from carnaval.core.models import Record, RecordQuerySet
from carnaval.core.text import is_id
from carnaval.core.text.timecodes import clock
from carnaval.core.visibility.requester import Requester

if TYPE_CHECKING:
    from django.contrib.admin.options import _ListFilterT

_R = TypeVar("_R", bound=Record)

Action = Callable[[admin.ModelAdmin[_R], HttpRequest, RecordQuerySet[_R]], HttpResponseBase | None]
Exporter = Callable[[admin.ModelAdmin[_R], HttpRequest], HttpResponseBase]
Hints = Callable[[list[int], Requester], dict[int, str]]
FullText = Callable[[type[Record], str, Requester], models.Q]
ListTool = Callable[[HttpRequest], list[Link]]
# Django draws whatever it returns, though its stubs say text.
_Column = Callable[[Record], object]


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


class ListAdmin(PrivacyMixin[_R], admin.ModelAdmin[_R]):
    """`columns` stands in for `list_display`. It takes field paths, aliases and `__str__`."""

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
        vars(paginator)["count"] = paging.count(queryset, per_page * min(int(page), 2**40) if is_id(page) else 0)
        return paginator

    def get_ordering(self, request: HttpRequest) -> list[str | Combinable] | tuple[str | Combinable, ...]:
        return self.ordering or (*(self.model._meta.ordering or [self.model.label_order()]), "pk")

    def get_queryset(self, request: HttpRequest) -> RecordQuerySet[_R]:
        paths = [path_of(self.model, name) for name in self.columns if name != "__str__"]
        relations = [name for path in paths if self.model._meta.get_field(name := path.split("__")[0]).is_relation]
        return with_labels(self.model.objects.visible_to(request.user), relations).order_by(*self.get_ordering(request))

    def get_search_results(
        self, request: HttpRequest, queryset: models.QuerySet[_R], search_term: str
    ) -> tuple[models.QuerySet[_R], bool]:
        """A list also takes what the index finds. A field that completes while typing keeps to names."""
        found = lookup.condition(self.model, search_term, request.user)
        if self.full_text and found and "field_name" not in request.GET:
            found |= self.full_text(self.model, search_term, request.user)
        return queryset.filter(found), False

    def get_list_display(self, request: HttpRequest) -> list[_Column]:  # type: ignore[override]
        shown = ["__str__", *self.visible(request, self.columns)]
        hint = [_display("pista", self.hints_title, None, attrgetter("hint"))] if self.hints else []
        return [*(self._column(name) for name in self.columns if name in shown), *hint]

    def hints_for(self, request: HttpRequest, records: Iterable[_R]) -> dict[int, str]:
        return self.hints([record.pk for record in records], request.user) if self.hints else {}

    def get_changelist_instance(self, request: HttpRequest) -> ChangeList:
        page = super().get_changelist_instance(request)
        page.page_num = min(page.page_num, page.paginator.num_pages)
        hints = self.hints_for(request, page.result_list)
        for record in page.result_list if self.hints else ():
            record.hint = hints.get(record.pk, "")
        # For the template.
        vars(page)["tools"] = [link for tool in self.list_tools for link in tool(request)]
        return page

    def get_list_filter(self, request: HttpRequest) -> "list[_ListFilterT]":
        return [*self._extra_filters(request), *self.visible(request, self.list_filter)]

    def _extra_filters(self, request: HttpRequest) -> list[type[ExtraFilter]]:
        return [found for found in self.extra_filters if found.is_offered(request, self.model)]

    def lookup_allowed(self, lookup: str, value: str, request: HttpRequest | None = None) -> bool:
        """Django lets the address filter by any column, which would give a private one away."""
        path = re.sub("(__id|__[a-z]+_ptr)?(__exact|__isnull)?$", "", lookup, count=1)
        own = [field.name for field in self.model._meta.fields]
        return request is not None and (
            path in self.visible(request, [*self.list_filter, *own])
            or any(lookup in found.parameters for found in self._extra_filters(request))
        )

    def to_field_allowed(self, request: HttpRequest, to_field: str) -> bool:
        return to_field in ("id", self.model._meta.pk.name, self.model._meta.pk.attname)

    def _column(self, name: str) -> _Column:
        if name == "__str__":
            return _display("etiqueta", self.opts.verbose_name, self.model.label_order(), str)
        path = path_of(self.model, name)
        field = cast(models.Field, field_at(self.model, path))

        def show(record: Record) -> object:
            value: object = reduce(getattr, path.split("__"), record)
            if isinstance(field, SecondsField) and value is not None:
                return clock(cast(Decimal, value))
            return (
                value
                if field.is_relation or isinstance(field, models.IntegerField)
                else display_for_field(value, field, "-")
            )

        return _display(name, field.verbose_name, sort_key(self.model, path), show)


def _display(
    name: str, title: StrOrPromise | None, order: Combinable | None, show: Callable[[Record], object]
) -> _Column:
    def column(record: Record) -> object:
        return show(record)

    column.__name__ = name
    return admin.display(column, description=title, ordering=order)
