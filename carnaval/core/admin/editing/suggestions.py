"""Answers a form, as it stands and however incomplete, with its suggestions."""

from contextlib import suppress
from typing import TYPE_CHECKING, TypeVar

from django import forms
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import models
from django.http import HttpRequest, HttpResponse, HttpResponseNotAllowed, JsonResponse
from django.shortcuts import get_object_or_404

from carnaval.core.admin.panels import page_url
from carnaval.core.models import Record
from carnaval.core.records.suggestions import Sketch, Suggestion, suggestions
from carnaval.core.text import is_id

if TYPE_CHECKING:
    from carnaval.core.admin.records import RecordAdmin

_R = TypeVar("_R", bound=Record)


def suggestions_view(model_admin: "RecordAdmin[_R]", request: HttpRequest, pk: int | None = None) -> HttpResponse:
    if not (model_admin.has_change_permission(request) if pk else model_admin.may_add(request)):
        raise PermissionDenied
    if request.method != "POST":
        return HttpResponseNotAllowed(["POST"])
    stored = get_object_or_404(model_admin.get_queryset(request), pk=pk) if pk else None
    form = model_admin.get_form(request, stored, change=bool(stored))(request.POST, instance=stored)
    typed = _readable_values(form)
    for formset_class, inline in model_admin.get_formsets_with_inlines(request, stored):
        if inline.informs_suggestions:
            formset = formset_class(request.POST, instance=form.instance)
            rows = (_readable_values(row) for row in formset.forms)
            typed[formset.prefix] = [_as_part(inline.model, row) for row in rows if not row.get("DELETE")]
    found = suggestions(Sketch(form.instance, request.user, typed))
    return JsonResponse({"suggestions": [_drawn(suggestion) for suggestion in found]})


def _readable_values(form: forms.BaseForm) -> dict[str, object]:
    """A field that is still empty, or wrong, counts as empty."""
    values = dict.fromkeys(form.fields)
    for bound in form:
        if bound.name == "id":
            values["id"] = int(bound.data) if is_id(str(bound.data)) else None
        else:
            with suppress(ValidationError):
                values[bound.name] = bound.field.clean(bound.data)
    return values


def _as_part(model: type[Record], values: dict[str, object]) -> Record:
    return model(**{field.name: values[field.name] for field in model._meta.fields if field.name in values})


def _drawn(suggestion: Suggestion) -> dict[str, object]:
    record = suggestion.record
    return {
        "field": suggestion.field,
        "reason": suggestion.reason,
        "text": suggestion.text,
        "key": suggestion.key,
        "values": {
            name: {"id": value.pk, "text": str(value)} if isinstance(value, models.Model) else value
            for name, value in suggestion.values.items()
        },
        "record": record and {"id": record.pk, "text": str(record), "url": page_url(type(record), "change", record.pk)},
    }
