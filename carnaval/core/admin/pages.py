"""A page of the admin that is neither a list nor a record's form."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.contrib import admin, messages
from django.http import HttpRequest
from django.template.response import TemplateResponse
from django_stubs_ext import StrOrPromise

from carnaval.core.admin.panels import Link, page_url
from carnaval.core.models import Record
from carnaval.core.rules import Refusal
from carnaval.core.visibility.privacy import sees_private

# What a template is given.
Context = dict[str, object]


def render_page(request: HttpRequest, template: str, title: StrOrPromise, **context: object) -> TemplateResponse:
    """`trail` holds the links between the home page and this one."""
    request.current_app = admin.site.name
    return TemplateResponse(
        request, f"admin/{template}.html", {**admin.site.each_context(request), "title": title, **context}
    )


def trail_to(model: type[Record], record: Record | None = None) -> list[Link]:
    own = [Link(str(record), page_url(model, "change", record.pk))] if record else []
    return [Link(str(model._meta.verbose_name_plural), page_url(model, "changelist")), *own]


@contextmanager
def reporting_refusal(request: HttpRequest) -> Iterator[None]:
    try:
        yield
    except Refusal as refusal:
        for violation in refusal.violations:
            messages.error(request, violation.text(private=sees_private(request.user)))
