"""Keeps private fields and rows out of the admin for staff who may not see them."""

from collections.abc import Collection, Iterable, Mapping
from functools import partial
from typing import Any, TypeVar, cast

from django import forms
from django.contrib import admin
from django.contrib.admin.options import BaseModelAdmin
from django.db.models import Field, Model, QuerySet, TextField
from django.http import HttpRequest
from django_stubs_ext import FieldsetSpec

from carnaval.core.admin.editing.autocomplete import (
    Autocomplete,
    AutocompleteMany,
    Narrowing,
    WithButtons,
    visible_labels,
)
from carnaval.core.admin.editing.figures import figure_field_for
from carnaval.core.admin.editing.forms import formfield_for
from carnaval.core.admin.kept import request_by, role_of
from carnaval.core.db.prepared import Slot, prepared
from carnaval.core.lists.labels import with_labels
from carnaval.core.models import Record, RecordQuerySet, target_of
from carnaval.core.visibility import privacy
from carnaval.core.visibility.privacy import may, may_view

_R = TypeVar("_R", bound=Record)


class PrivacyMixin(BaseModelAdmin[_R]):
    """For both ModelAdmin and inlines."""

    # The admin's own read-only fields that show nothing private.
    public_extras: tuple[str, ...] = ()
    # By the field whose choices it narrows.
    narrowings: Mapping[str, Narrowing] = {}

    def visible(self, request: HttpRequest, names: Iterable[object]) -> list[str]:
        """Django would also take classes and rows of fields here. The catalogue's admins give only names."""
        given = cast(Iterable[str], names)
        if privacy.sees_private(request.user):
            return list(given)
        return [name for name in given if name in self.public_extras or privacy.is_public(self.model, name)]

    def get_queryset(self, request: HttpRequest) -> RecordQuerySet[_R]:
        return with_labels(cast(RecordQuerySet[_R], super().get_queryset(request)).visible_to(request.user))

    def stored(self, request: HttpRequest, name: str, ids: Collection[int]) -> list[_R]:
        """The records of `get_queryset` whose field `name` holds one of these ids, by a prepared query."""
        kind, owner, role = type(self), getattr(self, "parent_model", self.model), role_of(request)

        def rows(keys: Slot) -> QuerySet[_R]:
            page = kind(owner, admin.site)  # type: ignore[call-arg]
            return page.get_queryset(request_by(role)).filter(**{f"{name}__in": keys})

        return prepared(rows, ids)

    def get_fieldsets(self, request: HttpRequest, obj: _R | None = None) -> FieldsetSpec:
        closed = obj.closed_fields() if isinstance(obj, self.model) and not privacy.sees_private(request.user) else ()
        fieldsets: FieldsetSpec = [
            (title, {**options, "fields": [n for n in self.visible(request, options["fields"]) if n not in closed]})
            for title, options in self.unfiltered_fieldsets(request, obj)
        ]
        return [(title, options) for title, options in fieldsets if options["fields"]]

    def unfiltered_fieldsets(self, request: HttpRequest, obj: _R | None) -> FieldsetSpec:
        return super().get_fieldsets(request, obj)

    def get_autocomplete_fields(self, request: HttpRequest) -> list[str]:
        options = self.model._meta
        return [field.name for field in (*options.fields, *options.many_to_many) if field.is_relation]

    def formfield_for_dbfield(self, db_field: Field, request: HttpRequest, **kwargs: Any) -> forms.Field | None:
        if db_field.is_relation:
            kwargs["queryset"] = with_labels(target_of(db_field).objects.visible_to(request.user))
            if db_field.many_to_one or db_field.many_to_many:
                narrowing = self.narrowings.get(db_field.name) if db_field.many_to_one else None
                attrs = {"data-forward": narrowing.field} if narrowing else None
                box = (Autocomplete if db_field.many_to_one else AutocompleteMany)(db_field, self.admin_site, attrs)
                box.labels = partial(visible_labels, target_of(db_field), role_of(request))
                kwargs["widget"] = box
        elif isinstance(db_field, TextField) or figure_field_for(db_field):
            return formfield_for(db_field, **kwargs)
        field = super().formfield_for_dbfield(db_field, request, **kwargs)
        if db_field.is_relation and field is not None:
            stock = field.widget
            # A button to delete is too easily taken for "clear this field".
            buttons = stock.can_add_related, stock.can_change_related, False, stock.can_view_related
            field.widget = WithButtons(stock.widget, stock.rel, self.admin_site, *buttons)
        return field

    def has_add_permission(self, request: HttpRequest, obj: Model | None = None) -> bool:
        return may(request.user, "add", self.model)

    def has_change_permission(self, request: HttpRequest, obj: Model | None = None) -> bool:
        return may(request.user, "change", self.model)

    def has_delete_permission(self, request: HttpRequest, obj: Model | None = None) -> bool:
        return may(request.user, "delete", self.model)

    def has_view_permission(self, request: HttpRequest, obj: Model | None = None) -> bool:
        return may_view(request.user, self.model)
