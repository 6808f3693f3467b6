"""Deleting from the admin: rehearsed first, so that a refusal is shown before anyone confirms."""

from typing import Any

from django.contrib import admin, messages
from django.contrib.messages.storage import default_storage
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from carnaval.core.rules import Refusal, change, rehearsal
from carnaval.core.visibility import privacy


class DeletingAdmin(admin.ModelAdmin[Any]):
    def get_deleted_objects(self, objs: Any, request: HttpRequest) -> Any:
        try:
            with rehearsal():
                for record in self.model.objects.filter(pk__in=[obj.pk for obj in objs]):
                    privacy.refuse_disclosure(record, None, request.user)
                    record.delete()
        except Refusal as refusal:
            return [], {}, set(), _texts(request, refusal)
        # What goes with a record is part of it, and takes no permission of its own.
        if privacy.sees_private(request.user):
            deleted, counts, _lacking, _protected = super().get_deleted_objects(objs, request)
            return deleted, counts, set(), []
        return [str(obj) for obj in objs], {self.opts.verbose_name_plural: len(objs)}, set(), []

    def delete_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        return _reporting_refusal(super().delete_view, request, *args, **kwargs)

    def changelist_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        return _reporting_refusal(super().changelist_view, request, *args, **kwargs)


def _reporting_refusal(view: Any, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
    """A deletion that was rehearsed may still be refused, if someone else wrote in between."""
    if request.method != "POST":
        return view(request, *args, **kwargs)
    try:
        with change():
            return view(request, *args, **kwargs)
    except Refusal as refusal:
        discard_messages(request)
        for text in _texts(request, refusal):
            messages.error(request, text)
        return redirect(request.get_full_path())


def _texts(request: HttpRequest, refusal: Refusal) -> list[str]:
    return [violation.text(private=privacy.sees_private(request.user)) for violation in refusal.violations]


def discard_messages(request: HttpRequest) -> None:
    """A change refused at commit has already announced its success."""
    request._messages = default_storage(request)  # type: ignore[attr-defined]
