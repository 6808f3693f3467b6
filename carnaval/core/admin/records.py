"""The admin of a record: it saves through the actions, and turns a refusal into errors on the form."""

import copy
from collections.abc import Hashable, Mapping, Sequence
from functools import partial
from typing import Any, ClassVar, TypeVar, cast

from django import forms
from django.contrib import admin, messages
from django.contrib.admin.options import InlineModelAdmin
from django.contrib.admin.utils import flatten_fieldsets
from django.db.models import Model, Prefetch, prefetch_related_objects
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect, QueryDict
from django.shortcuts import redirect
from django.template.response import TemplateResponse
from django.urls import URLPattern, path, reverse
from django.utils.translation import gettext as _

from carnaval.core.actions import lock, locked, save_record
from carnaval.core.admin.access import PrivacyMixin
from carnaval.core.admin.editing import staleness
from carnaval.core.admin.editing.asking import DECLINED, UnconfirmedError
from carnaval.core.admin.editing.deleting import DeletingAdmin, discard_messages
from carnaval.core.admin.editing.forms import RecordForm, RecordFormSet
from carnaval.core.admin.editing.notices import notices_on_page
from carnaval.core.admin.editing.suggestions import suggestions_view
from carnaval.core.admin.history import HistoryAdmin
from carnaval.core.admin.kept import kept
from carnaval.core.admin.lists import ListAdmin
from carnaval.core.admin.operations import Operation
from carnaval.core.admin.pages import Context
from carnaval.core.admin.panels import RETURN_PARAMETER, Link, PanelMaker, Tool, page_url
from carnaval.core.db.prepared import counted, prepared
from carnaval.core.history.losses import refuse_hidden_loss
from carnaval.core.models import Record, target_of
from carnaval.core.records.duplicates import merges_of, successor
from carnaval.core.records.suggestions import has_suggestions
from carnaval.core.rules import Refusal, Violation, change
from carnaval.core.rules.change import settle
from carnaval.core.text import is_id
from carnaval.core.visibility import privacy

_R = TypeVar("_R", bound=Record)


class RecordInline(PrivacyMixin[_R], admin.TabularInline[_R, Any]):
    form: type[RecordForm[Any]] = RecordForm
    formset = RecordFormSet  # type: ignore[assignment]
    extra = 0
    ordering: ClassVar[tuple[str, ...]] = ("pk",)
    informs_suggestions = False

    def rows_of(self, request: HttpRequest, owner: Record) -> list[_R]:
        name = self.get_formset(request).fk.name  # type: ignore[attr-defined]
        return [] if owner.pk is None else self.stored(request, name, [owner.pk])

    def get_formset(
        self, request: HttpRequest, obj: _R | None = None, **kwargs: object
    ) -> type[forms.BaseInlineFormSet[_R, Model, forms.ModelForm[_R]]]:
        if "fields" not in kwargs:
            kwargs["fields"] = flatten_fieldsets(self.get_fieldsets(request, obj))
        key = type(self), self.parent_model, _options_key(kwargs), *self.get_readonly_fields(request, obj)
        build = super().get_formset
        return kept(request, cast(Hashable, key), lambda bare: build(bare, obj, **kwargs))


Inline = type[InlineModelAdmin[Any, Any]]


class _Post(HttpRequest):
    """What saving notes on the request, for the form that is drawn if it fails."""

    POST: QueryDict  # type: ignore[assignment]
    refusal: Refusal
    shown_values: str


class RecordAdmin(DeletingAdmin[_R], HistoryAdmin[_R], ListAdmin[_R]):
    form: type[RecordForm[Any]] = RecordForm
    change_form_template = "admin/catalogue/change_form.html"
    # Chosen when the record is created, and read-only from then on.
    frozen_fields: tuple[str, ...] = ()

    # Other apps add to these, and to `inlines`, through `registry.extend`.
    # Each gives a table of related records.
    panels: tuple[PanelMaker[_R], ...] = ()
    operations: tuple[Operation[_R], ...] = ()
    # Each gives links to other pages about the record, to show above its form.
    tools: tuple[Tool[_R], ...] = ()

    def get_urls(self) -> list[URLPattern]:
        pages = [
            path(
                f"<int:pk>/{operation.slug}/",
                self.admin_site.admin_view(partial(operation.view, self)),
                name=f"{self.opts.app_label}_{self.opts.model_name}_{operation.slug}",
            )
            for operation in self.operations
        ]
        if has_suggestions(self.model):
            view = self.admin_site.admin_view(partial(suggestions_view, self))
            name = f"{self.opts.app_label}_{self.opts.model_name}_suggestions"
            pages += [path(route, view, name=name) for route in ("sugerencias/", "<int:pk>/sugerencias/")]
        return [*pages, *super().get_urls()]

    def get_object(self, request: HttpRequest, object_id: str, from_field: str | None = None) -> _R | None:
        if from_field is None and is_id(str(object_id)):
            record = next(iter(self.stored(request, "pk", [int(object_id)])), None)
        else:
            record = super().get_object(request, object_id, from_field)
        return record and _as_seen(request, record)

    def get_formset_kwargs(
        self, request: HttpRequest, obj: _R, inline: InlineModelAdmin[Model, _R], prefix: str
    ) -> dict[str, object]:
        """Django's would build the inline's queryset, which its prepared query stands for."""
        if not isinstance(inline, RecordInline) or "_saveasnew" in request.POST:
            return super().get_formset_kwargs(request, obj, inline, prefix)
        sent = {"data": request.POST, "files": request.FILES} if request.method == "POST" else {}
        rows = {"queryset": inline.model.objects.none(), "read": partial(inline.rows_of, request, obj)}
        return {"instance": obj, "prefix": prefix, **rows, **sent}

    def may_add(self, request: HttpRequest) -> bool:
        return privacy.may(request.user, "add", self.model)

    def has_private_change_permission(self, request: HttpRequest) -> bool:
        """For an action that writes private fields."""
        return self.has_change_permission(request) and privacy.sees_private(request.user)

    def change_view(
        self, request: HttpRequest, object_id: str, form_url: str = "", extra_context: Context | None = None
    ) -> HttpResponse:
        if request.method == "GET" and (response := redirect_if_merged(self, request, object_id)):
            return response
        return super().change_view(request, object_id, form_url, extra_context)

    def response_post_save_add(self, request: HttpRequest, obj: _R) -> HttpResponseRedirect:
        return _going_back(request) or super().response_post_save_add(request, obj)

    def response_post_save_change(self, request: HttpRequest, obj: _R) -> HttpResponseRedirect:
        return _going_back(request) or super().response_post_save_change(request, obj)

    def get_readonly_fields(self, request: HttpRequest, obj: _R | None = None) -> tuple[str, ...]:
        return (*super().get_readonly_fields(request, obj), *(self.frozen_fields if obj else ()))

    def changeform_view(
        self,
        request: HttpRequest,
        object_id: str | None = None,
        form_url: str = "",
        extra_context: Context | None = None,
    ) -> HttpResponse:
        view = partial(super().changeform_view, request, object_id, form_url, extra_context)
        if request.method != "POST":
            return view()
        try:
            with change():
                if object_id and self.has_change_permission(request):
                    record = self.get_object(request, object_id)
                    if record is None and staleness.FIELD in request.POST:
                        return self._deleted_meanwhile(request, object_id)
                    if record:
                        self._refuse_if_stale(cast(_Post, request), _as_seen(request, locked(record)))
                if DECLINED in request.POST:
                    message = _("No se ha guardado nada. Cambie lo que quiera, y guarde de nuevo.")
                    raise Refusal([Violation("sin-confirmar", message)])
                return view()
        except UnconfirmedError as question:
            question.may_be_declined = True
            raise
        except Refusal as refusal:
            # All is rolled back. Run the view again, this time with a form that fails, to draw what was typed.
            discard_messages(request)
            cast(_Post, request).refusal = refusal
            return view()

    def _refuse_if_stale(self, request: _Post, record: _R) -> None:
        fields = flatten_fieldsets(self.get_fieldsets(request, record))
        as_opened = copy.copy(request)
        as_opened.method = "GET"
        formsets, _inlines = self._create_formsets(as_opened, record, change=True)  # type: ignore[attr-defined]
        for formset in formsets:
            lock(formset.model.objects.filter(**{formset.fk.name: record}))
        page = staleness.Page(self.get_form(request, record, change=True, fields=fields)(instance=record), formsets)
        request.shown_values = page.token()
        if page.is_newer_than(request.POST):
            merge = staleness.Merge(request.POST, page)
            request.POST = merge.data
            raise Refusal(merge.violations)

    def _deleted_meanwhile(self, request: HttpRequest, object_id: str) -> HttpResponse:
        context = {
            **self.admin_site.each_context(request),
            "title": _("El registro ya no está"),
            "history_url": page_url(self.model, "history", object_id),
            "posted": [(k, v) for k, values in request.POST.lists() for v in values if k != "csrfmiddlewaretoken"],
            "typed": staleness.typed_values(request.POST),
        }
        return TemplateResponse(request, "admin/catalogue/deleted_meanwhile.html", context)

    def get_form(
        self, request: HttpRequest, obj: _R | None = None, change: bool = False, **kwargs: Any
    ) -> type[forms.ModelForm[_R]]:
        if "fields" not in kwargs:
            kwargs["fields"] = flatten_fieldsets(self.get_fieldsets(request, obj))
        key = self, change, _options_key(kwargs), *self.get_readonly_fields(request, obj)
        shared = kept(request, key, partial(super().get_form, obj=obj, change=change, **kwargs))
        own = {
            "user": request.user,
            "refusal": getattr(request, "refusal", None),
            "base_fields": {**shared.base_fields},
        }
        # Without its metaclass, which would build every field again.
        return type.__new__(type(shared), shared.__name__, (shared,), {"__module__": shared.__module__, **own})

    def render_change_form(
        self,
        request: HttpRequest,
        context: dict[str, Any],
        add: bool = False,
        change: bool = False,
        form_url: str = "",
        obj: _R | None = None,
    ) -> HttpResponse:
        if has_suggestions(self.model) and (not obj or self.has_change_permission(request)):
            context["suggestions_url"] = page_url(self.model, "suggestions", *([obj.pk] if obj else []))
        if obj:
            # The form has written its unsaved values into that instance.
            [record] = self.stored(request, "pk", [obj.pk])
            formsets = [inline.formset for inline in context["inline_admin_formsets"]]
            # Just after saving, they are among the messages.
            said = {str(message) for message in messages.get_messages(request)}
            context["notices"] = [each for each in notices_on_page(record, formsets, request.user) if each not in said]
            if request.method == "POST":
                context["shown_values"] = getattr(request, "shown_values", "")
            elif self.has_change_permission(request):
                context["shown_values"] = staleness.Page(context["adminform"].form, formsets).token()
            panels = (make(request, record) for make in self.panels)
            context["subtitle"], context["original"] = str(record), record
            context["panels"] = [panel for panel in panels if panel.rows or panel.links]
            context["operations"] = [
                Link(operation.title, page_url(self.model, operation.slug, record.pk))
                for operation in self.operations
                if operation.is_listed and operation.is_offered(request, record)
            ] + self.history_links(request, record)
            context["operations"] += [link for tool in self.tools for link in tool(request, record)]
        return super().render_change_form(request, context, add, change, form_url, obj)

    def save_model(self, request: HttpRequest, obj: _R, form: RecordForm[_R], change: bool) -> None:
        model = self.model
        [record] = prepared(lambda pk: model.objects.filter(pk=pk), obj.pk) if change else [model()]
        values = privacy.keep_private_data(record, form.values(changed_only=change), request.user)
        # The inlines and the response hold on to `obj`.
        obj.__dict__ = self.apply(request, record, values).__dict__

    def apply(self, request: HttpRequest, record: _R, values: dict[str, object]) -> _R:
        return save_record(record, values)

    def save_related(
        self, request: HttpRequest, form: RecordForm[_R], formsets: Sequence[RecordFormSet], change: bool
    ) -> None:
        # Deletions first: a singer may be leaving one inline for another.
        for formset in formsets:
            for gone in formset.deleted_forms:
                rows = formset.model.objects.filter(pk=gone.instance.pk)
                refuse_hidden_loss(request.user, rows.delete)
                rows.delete()
        for formset in formsets:
            self.save_formset(request, form, formset, change)
        settle()
        form.instance.refresh_from_db()
        for notice in notices_on_page(form.instance, formsets, request.user):
            self.message_user(request, notice, messages.WARNING)


class TermAdmin(RecordAdmin[_R]):
    columns: tuple[str, ...] = ("nombre",)


def _options_key(options: Mapping[str, object]) -> str:
    return repr(sorted(options.items()))


def _as_seen(request: HttpRequest, record: _R) -> _R:
    """Its lists without the records that this user may not see, which a read-only field would name."""
    if not privacy.sees_private(request.user):
        lists = (field for field in record._meta.many_to_many if field.editable)
        prefetch_related_objects(
            [record], *(Prefetch(f.name, target_of(f).objects.visible_to(request.user)) for f in lists)
        )
    return record


def redirect_if_merged(model_admin: ListAdmin[_R], request: HttpRequest, object_id: str) -> HttpResponse | None:
    model = model_admin.model
    if not (hasattr(model, "fusiones") and is_id(object_id) and model_admin.has_view_permission(request)):
        return None
    merges = merges_of(model)
    if not counted(lambda old: merges.objects.filter(id_anterior=old), int(object_id), up_to=1):
        return None
    if (pk := successor(model.objects.visible_to(request.user), int(object_id))) is None:
        return None
    model_admin.message_user(request, _("El registro que buscaba se fusionó con este."), messages.INFO)
    return redirect(page_url(model, "change", pk))


def _going_back(request: HttpRequest) -> HttpResponseRedirect | None:
    address = request.GET.get(RETURN_PARAMETER, "")
    is_ours = address.startswith(reverse("admin:index")) and address.isprintable()
    return HttpResponseRedirect(address) if is_ours and len(address) < 500 else None
