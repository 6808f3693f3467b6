"""The review queue: likely pairs, incomplete identities, and the pairs that were told apart."""

from typing import Any

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from carnaval.core.admin.pages import render_page, reporting_refusal
from carnaval.core.admin.panels import Link, link_to
from carnaval.core.labels import with_labels
from carnaval.core.privacy import may, sees_private
from carnaval.core.text import is_id
from entidades.models import Entidad, Persona
from obras.careers import summaries
from taller.admin.addresses import address
from taller.duplicates import identities
from taller.duplicates.finding import MERGEABLE, Mergeable, likely_pairs, tell_apart

_PAGE_SIZE = 50


def may_review(user: Any, model: Any) -> bool:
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


def queue_page(request: HttpRequest, kind: Mergeable, name: str, **context: Any) -> HttpResponse:
    pages = {
        "pairs": _("Posibles duplicados"),
        **({"incomplete": _("Identidades incompletas")} if kind.model is Persona else {}),
        "distinct": _("Marcados como distintos"),
        "merges": _("Fusiones hechas"),
    }
    kinds = [each for each in MERGEABLE.values() if may_review(request.user, each.model)]
    context["tabs"] = [(Link(capfirst(each.title), address("pairs", clase=each.slug)), each is kind) for each in kinds]
    context["lists"] = [(Link(title, address(page, clase=kind.slug)), page == name) for page, title in pages.items()]
    return render_page(request, f"taller/{name}", pages[name], kind=kind, **context)


def page_of(request: HttpRequest, rows: Any) -> Any:
    return Paginator(rows, _PAGE_SIZE).get_page(request.GET.get("p"))


def described(kind: Mergeable, ids: set[int], user: Any) -> dict[int, dict[str, Any]]:
    hints = summaries(ids, user) if issubclass(kind.model, Entidad) else {}
    records = with_labels(kind.model.objects.all()).in_bulk(ids)
    return {pk: {"record": each, "link": link_to(each), "hint": hints.get(pk, "")} for pk, each in records.items()}


def posted_ids(request: HttpRequest, name: str) -> list[int]:
    return [int(pk) for pk in request.POST.get(name, "").split(",")[:2] if is_id(pk)]


def pairs_view(request: HttpRequest) -> HttpResponse:
    kind = asked_kind(request)
    if request.method == "POST":
        pair = list(kind.model.objects.filter(pk__in=posted_ids(request, "distintos")))
        if len(pair) == 2:
            with reporting_refusal(request):
                tell_apart(kind, *pair)
                messages.success(request, _("«{}» y «{}» ya no se propondrán como duplicados.").format(*pair))
        return redirect(address("pairs", clase=kind.slug, p=request.GET.get("p", 1)))
    page = page_of(request, likely_pairs(kind, request.user))
    records = described(kind, {pk for pair in page for pk in pair.ids}, request.user)
    rows = [
        {
            "pair": pair,
            "sides": [records[pk] for pk in pair.ids],
            "value": "{},{}".format(*pair.ids),
            "url": address("merge", clase=kind.slug, uno=pair.ids[0], otro=pair.ids[1]),
        }
        for pair in page
        if records.keys() >= set(pair.ids)
    ]
    return queue_page(request, kind, "pairs", page=page, rows=rows)


def incomplete_view(request: HttpRequest) -> HttpResponse:
    kind = MERGEABLE["personas"]
    if not may_review(request.user, Persona):
        raise PermissionDenied
    if request.method == "POST":
        ticked = (value.partition(":") for value in request.POST.getlist("separar")[:_PAGE_SIZE])
        with reporting_refusal(request):
            count = identities.accept_splits({int(pk): seen for pk, _colon, seen in ticked if is_id(pk)})
            messages.info(request, ngettext("Se ha separado %d nombre.", "Se han separado %d nombres.", count) % count)
        return redirect(request.get_full_path())
    page = page_of(request, identities.incomplete_people())
    records = described(kind, {person.pk for person in page}, request.user)
    rows = [{**records[person.pk], "split": identities.split_for(person)} for person in page if person.pk in records]
    return queue_page(request, kind, "incomplete", page=page, rows=rows)


def distinct_view(request: HttpRequest) -> HttpResponse:
    kind = asked_kind(request)
    marks = kind.distinction.objects.filter(uno__in=kind.model.objects.values("pk")).order_by("-pk")
    if request.method == "POST":
        with reporting_refusal(request):
            marks.filter(pk__in=posted_ids(request, "quitar")).delete()
        return redirect(request.get_full_path())
    page = page_of(request, marks)
    records = described(kind, {pk for mark in page for pk in (mark.uno_id, mark.otro_id)}, request.user)
    rows = [{"pk": mark.pk, "sides": [records.get(mark.uno_id), records.get(mark.otro_id)]} for mark in page]
    return queue_page(request, kind, "distinct", page=page, rows=rows)
