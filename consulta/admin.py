"""The admin's search page, and the list of sung forms."""

from contextlib import suppress

from django.contrib import admin
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext as _

from carnaval.core.admin.pages import render_page
from carnaval.core.admin.panels import Link, page_url
from carnaval.core.admin.records import TermAdmin
from carnaval.core.admin.registry import SitePage, extend, extend_site
from carnaval.core.db.prepared import counted
from carnaval.core.models import Record
from carnaval.core.text import words
from carnaval.core.visibility.privacy import sees_private
from carnaval.core.visibility.requester import Requester
from consulta.kinds import KINDS
from consulta.models import FormaCantada
from consulta.public.addresses import ROUTES, address_of, with_pages
from consulta.results_page import ResultsPage
from consulta.search import QueryError, matching_ids


@admin.register(FormaCantada)
class FormaCantadaAdmin(TermAdmin[FormaCantada]):
    columns = ("nombre", "variantes", "excepciones")


def _page(request: HttpRequest) -> ResultsPage:
    return ResultsPage(sees_private(request.user), lambda model, pk: page_url(model, "change", pk))


def _search(request: HttpRequest) -> HttpResponse:
    return _page(request).respond(request, lambda shown: render_page(request, "consulta/search", _("Buscar"), **shown))


def _complete(request: HttpRequest) -> HttpResponse:
    return _page(request).completions(request)


def _found_by_index(model: type[Record], text: str, user: Requester) -> Q:
    # A list's box takes any text. One that is no valid query is looked for by its words.
    for query in (text, " ".join(words(text))):
        with suppress(QueryError):
            return Q(pk__in=matching_ids(model, query, private=sees_private(user)))
    return Q(pk__in=[])


def _public_page(request: HttpRequest, record: Record) -> list[Link]:
    model = type(record)
    is_public = counted(lambda pk: with_pages(model).filter(pk=pk), record.pk)
    return [Link(_("Ver en el catálogo público"), address_of(record))] if is_public else []


extend_site(pages=[SitePage("buscar/", _search, "search"), SitePage("buscar/completar/", _complete, "complete")])
for _kind in KINDS.values():
    extend(_kind.model, full_text=_found_by_index)
for _model in ROUTES:
    extend(_model, tools=[_public_page])
