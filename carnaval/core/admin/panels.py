"""Read-only tables of related records, shown on a record's page."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from html import escape
from typing import TypeVar, cast
from urllib.parse import urlencode

from django.db.models import Model, QuerySet
from django.http import HttpRequest
from django.utils.html import conditional_escape, format_html_join
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from carnaval.core.admin.kept import admin_url, role_of
from carnaval.core.db.prepared import Slot, prepared
from carnaval.core.models import Record, RecordQuerySet
from carnaval.core.visibility.privacy import may, may_view
from carnaval.core.visibility.requester import Requester

MAX_ROWS = 200
RETURN_PARAMETER = "volver"

_R = TypeVar("_R", bound=Record)


@dataclass(frozen=True)
class Link:
    label: StrOrPromise
    url: str


@dataclass
class Panel:
    title: StrOrPromise
    columns: Sequence[StrOrPromise]
    rows: Sequence[Sequence[object]]
    links: list[Link] = field(default_factory=list)
    more: Link | None = None
    # Its anchor in the page.
    slug: str = ""
    # Only its title shows until it is opened.
    is_collapsed: bool = False


PanelMaker = Callable[[HttpRequest, _R], Panel]
Tool = Callable[[HttpRequest, _R], list[Link]]


def page_url(model: type[Model], page: str, *args: object, **query: object) -> str:
    options = (model._meta.concrete_model or model)._meta
    url = admin_url(f"{options.app_label}_{options.model_name}_{page}", *args)
    return f"{url}?{urlencode(query)}" if query else url


def link_to(record: Model, label: object = None, **query: object) -> str:
    address, text = page_url(type(record), "change", record.pk, **query), label or record
    return SafeString(
        f'<a href="{escape(address)}">{escape(text) if type(text) is str else conditional_escape(cast(str, text))}</a>'
    )


def links_to(records: Iterable[Record]) -> str:
    return format_html_join("; ", "{}", ((link_to(record),) for record in records))


def add_link(request: HttpRequest, model: type[Record], label: StrOrPromise, **initial: object) -> list[Link]:
    return [Link(label, page_url(model, "add", **initial))] if may(request.user, "add", model) else []


def way_back(record: Record, anchor: str = "") -> dict[str, str]:
    """For the address of a form that, once saved, returns to this record's page."""
    return {RETURN_PARAMETER: page_url(type(record), "change", record.pk) + (f"#{anchor}" if anchor else "")}


def first_rows(request: HttpRequest, rows: QuerySet[_R]) -> list[_R]:
    if not may_view(request.user, rows.model):
        return []
    return list(cast(RecordQuerySet[_R], rows).visible_to(request.user)[:MAX_ROWS])


def rows_about(
    request: HttpRequest, record: Record, model: type[_R], build: Callable[[Slot, Requester], QuerySet[_R]]
) -> list[_R]:
    """As `first_rows`, by a prepared query. `build` is given stand-ins for the record's id and for the user."""
    role = role_of(request)
    if not may_view(role, model):
        return []
    return prepared(
        lambda pk: cast(RecordQuerySet[_R], build(pk, role)).visible_to(role), record.pk, part=slice(MAX_ROWS)
    )


def link_to_rest(shown: Sequence[object], model: type[Record], **filters: object) -> Link | None:
    return (
        Link(_("Ver la lista completa"), page_url(model, "changelist", **filters)) if len(shown) == MAX_ROWS else None
    )
