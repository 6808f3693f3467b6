"""Deleting from the admin: rehearsed first, so that a refusal is shown before anyone confirms."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeVar

from django.contrib import admin, messages
from django.contrib.messages.storage import default_storage
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from carnaval.core.admin.pages import Context
from carnaval.core.history.losses import refuse_hidden_loss
from carnaval.core.models import Record
from carnaval.core.rules import Refusal, change, rehearsal
from carnaval.core.visibility import privacy

_R = TypeVar("_R", bound=Record)


class DeletingAdmin(admin.ModelAdmin[_R]):
    def get_deleted_objects(
        self, objs: Sequence[_R] | QuerySet[_R], request: HttpRequest
    ) -> tuple[list[str], dict[str, int], set[str], list[str]]:
        def delete() -> None:
            for record in self.model.objects.filter(pk__in=[obj.pk for obj in objs]):
                privacy.refuse_disclosure(record, None, request.user)
                record.delete()

        try:
            with rehearsal():
                refuse_hidden_loss(request.user, delete)
                delete()
        except Refusal as refusal:
            return [], {}, set(), _texts(request, refusal)
        # What goes with a record is part of it, and takes no permission of its own.
        if privacy.sees_private(request.user):
            deleted, counts, _lacking, _protected = super().get_deleted_objects(objs, request)
            return deleted, counts, set(), []
        return [str(obj) for obj in objs], {str(self.opts.verbose_name_plural): len(objs)}, set(), []

    def delete_view(self, request: HttpRequest, object_id: str, extra_context: Context | None = None) -> HttpResponse:
        return _reporting_refusal(request, partial(super().delete_view, request, object_id, extra_context))

    def changelist_view(self, request: HttpRequest, extra_context: Context | None = None) -> HttpResponse:
        return _reporting_refusal(request, partial(super().changelist_view, request, extra_context))


def _reporting_refusal(request: HttpRequest, view: Callable[[], HttpResponse]) -> HttpResponse:
    """A deletion that was rehearsed may still be refused, if someone else wrote in between."""
    if request.method != "POST":
        return view()
    try:
        with change():
            return view()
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
