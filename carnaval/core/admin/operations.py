"""A page of its own for an action on one record, such as one that corrects several records at once."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from django import forms
from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, redirect
from django.template.response import TemplateResponse
from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from carnaval.core.actions import locked
from carnaval.core.admin.editing import staleness
from carnaval.core.admin.editing.forms import show_refusal
from carnaval.core.admin.panels import page_url
from carnaval.core.history.losses import refuse_hidden_loss
from carnaval.core.models import Record
from carnaval.core.rules import Refusal, change
from carnaval.core.visibility.privacy import only_visible

_R = TypeVar("_R", bound=Record, contravariant=True)


@dataclass(frozen=True)
class Operation(Generic[_R]):
    slug: str
    title: StrOrPromise
    explanation: StrOrPromise
    permissions: tuple[str, ...]
    run: Callable[[_R, dict[str, Any]], object]
    # If it has a method `fit`, that is given the record and the user.
    form: type[forms.Form] = forms.Form
    affects: Callable[[_R], Iterable[Record]] = lambda record: ()
    applies_to: Callable[[_R], bool] = lambda record: True
    # It discards stored values, and is refused to whoever cannot see them.
    is_destructive: bool = False
    # It has a button above the form. One that has none is reached from a panel.
    is_listed: bool = True

    def is_offered(self, request: HttpRequest, record: _R) -> bool:
        return request.user.has_perms(self.permissions) and self.applies_to(record)

    def _spare_hidden_data(self, request: HttpRequest, record: _R, values: dict[str, Any]) -> None:
        if self.is_destructive:
            locked(record)
            refuse_hidden_loss(request.user, lambda: self.run(type(record).objects.get(pk=record.pk), values))

    def _form_for(self, request: HttpRequest, record: _R, data: QueryDict | None) -> forms.Form:
        initial = {
            name: getattr(record, name) for name, field in self.form.base_fields.items() if field.initial is None
        }
        form = self.form(data, initial=initial)
        if fit := getattr(form, "fit", None):
            fit(record, request.user)
        return form

    def view(self, model_admin: admin.ModelAdmin[_R], request: HttpRequest, pk: int) -> HttpResponse:
        record = get_object_or_404(model_admin.get_queryset(request), pk=pk)
        if not self.is_offered(request, record):
            raise PermissionDenied
        page = staleness.Page(self._form_for(request, record, None))
        merge = staleness.Merge(request.POST, page) if page.is_newer_than(request.POST) else None
        form = page.form
        if request.method == "POST":
            form = self._form_for(request, record, merge.data if merge else request.POST)
        if merge:
            show_refusal(form, Refusal(merge.violations), request.user)
        elif form.is_valid():
            try:
                with change():
                    self._spare_hidden_data(request, record, form.cleaned_data)
                    self.run(record, form.cleaned_data)
            except Refusal as refusal:
                show_refusal(form, refusal, request.user)
            else:
                model_admin.log_change(request, record, str(self.title))
                model_admin.message_user(request, _("Hecho: %s.") % str(self.title).lower())
                return redirect(page_url(type(record), "change", record.pk))
        context = {
            **model_admin.admin_site.each_context(request),
            "title": self.title,
            "subtitle": str(record),
            "opts": model_admin.opts,
            "original": record,
            "operation": self,
            "form": form,
            "shown_values": page.token(),
            "affected": only_visible(self.affects(record), request.user),
        }
        return TemplateResponse(request, "admin/catalogue/operation.html", context)
