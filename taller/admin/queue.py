"""What the pages of the review queue share: who may see them, their tabs and their rows."""

from typing import TYPE_CHECKING, Any, TypeVar

from django.core.exceptions import PermissionDenied
from django.core.paginator import Page, Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from carnaval.core.admin.pages import render_page
from carnaval.core.admin.panels import Link, link_to
from carnaval.core.lists.labels import with_labels
from carnaval.core.models import Record
from carnaval.core.text import is_id
from carnaval.core.visibility.privacy import may, sees_private
from carnaval.core.visibility.requester import Requester
from entidades.models import Entidad, Persona
from obras.careers import summaries
from taller.admin.addresses import address
from taller.duplicates.finding import MERGEABLE, Mergeable

if TYPE_CHECKING:
    from django.core.paginator import _SupportsPagination

PAGE_SIZE = 50

_T = TypeVar("_T")


def may_review(user: Requester, model: type[Record]) -> bool:
    """A merge moves private data and hidden references, and deletes a record."""
    return sees_private(user) and may(user, "change", model) and may(user, "delete", model)


def asked_kind(request: HttpRequest) -> Mergeable:
    kind = MERGEABLE.get(request.GET.get("clase", "personas"))
    if kind is None:
        raise Http404
    if not may_review(request.user, kind.model):
        raise PermissionDenied
    return kind


def queue_tool(kind: Mergeable, request: HttpRequest) -> list[Link]:
    return [Link(_("Revisar duplicados"), address("pairs", clase=kind.slug))] * may_review(request.user, kind.model)


def queue_page(request: HttpRequest, kind: Mergeable, name: str, **context: object) -> HttpResponse:
    pages = {
        "pairs": _("Posibles duplicados"),
        **({"incomplete": _("Identidades incompletas")} if kind.model is Persona else {}),
        "distinct": _("Marcados como distintos"),
        "merges": _("Fusiones hechas"),
    }
    kinds = [each for each in MERGEABLE.values() if may_review(request.user, each.model)]
    context["tabs"] = [
        (Link(capfirst(str(each.title)), address("pairs", clase=each.slug)), each is kind) for each in kinds
    ]
    context["lists"] = [(Link(title, address(page, clase=kind.slug)), page == name) for page, title in pages.items()]
    return render_page(request, f"taller/{name}", pages[name], kind=kind, **context)


def page_of(request: HttpRequest, rows: "_SupportsPagination[_T]") -> "Page[_T]":
    return Paginator(rows, PAGE_SIZE).get_page(request.GET.get("p"))


def described(kind: Mergeable, ids: set[int], user: Requester) -> dict[int, dict[str, Any]]:
    hints = summaries(ids, user) if issubclass(kind.model, Entidad) else {}
    records = with_labels(kind.model.objects.all()).in_bulk(ids)
    return {pk: {"record": each, "link": link_to(each), "hint": hints.get(pk, "")} for pk, each in records.items()}


def posted_ids(request: HttpRequest, name: str) -> list[int]:
    return [int(pk) for pk in request.POST.get(name, "").split(",")[:2] if is_id(pk)]
