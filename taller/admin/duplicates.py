"""The review queue: likely pairs, incomplete identities, and the pairs that were told apart."""

from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from carnaval.core.admin.pages import reporting_refusal
from carnaval.core.text import is_id
from entidades.models import Persona
from taller.admin.addresses import address
from taller.admin.queue import PAGE_SIZE, asked_kind, described, may_review, page_of, posted_ids, queue_page
from taller.duplicates import identities
from taller.duplicates.finding import MERGEABLE, likely_pairs, tell_apart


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
        ticked = (value.partition(":") for value in request.POST.getlist("separar")[:PAGE_SIZE])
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
    page = page_of(request, marks.values_list("pk", "uno", "otro"))
    records = described(kind, {pk for _mark, *pair in page for pk in pair}, request.user)
    rows = [{"pk": mark, "sides": [records.get(pk) for pk in pair]} for mark, *pair in page]
    return queue_page(request, kind, "distinct", page=page, rows=rows)
