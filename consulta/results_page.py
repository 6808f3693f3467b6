"""The page of results and the list of completions, as the admin and the public catalogue both show them."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from urllib.parse import urlencode

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import redirect
from django_stubs_ext import StrOrPromise

from carnaval.core.models import Record
from carnaval.core.text import is_id
from consulta.search import QueryError, Results, complete, search
from consulta.search.facets import FACETS
from consulta.search.passages import Hit
from consulta.search.records import Shown

PAGE_SIZE = 20
_VALUES_IN_VIEW = 6


@dataclass(frozen=True)
class Pager:
    number: int
    pages: int
    previous: str
    next: str
    count: int


def page_number(request: HttpRequest) -> int:
    text = request.GET.get("pagina", "")
    return int(text) if is_id(text) and 0 < int(text) < 10**6 else 1


def pager(number: int, count: int, size: int, query: dict[str, str] | None = None) -> Pager:
    def to(page: int) -> str:
        return "?" + urlencode({**(query or {}), "pagina": page}) if 1 <= page <= pages else ""

    pages = max(-(-count // size), 1)
    return Pager(number, pages, to(min(number - 1, pages)), to(number + 1), count)


@dataclass(frozen=True)
class ResultsPage:
    private: bool
    # From a model and an id, the address of that record's page.
    url_of: Callable[[type[Record], int], str]

    def respond(self, request: HttpRequest, render: Callable[[dict[str, object]], HttpResponse]) -> HttpResponse:
        text, number = request.GET.get("q", "").strip(), page_number(request)
        filters = {name: value for name in FACETS if (value := request.GET.get(name))}
        try:
            found = self.found(text, filters, number)
        except QueryError as error:
            response = render({"q": text, "error": error.detail})
            response.status_code = 400
            return response
        if found.is_direct and found.hits:
            return redirect(self._url(found.hits[0].shown))
        query = {"q": text, **filters}
        return render(
            {
                "q": text,
                "found": found,
                "hits": self.linked(found),
                "facets": [facet for name in FACETS if (facet := _facet(name, found, query))],
                "chosen": [_chosen(name, found, query) for name in filters],
                "corrected_url": found.correction and "?" + urlencode({**query, "q": found.correction}),
                "pager": pager(number, found.count, PAGE_SIZE, query),
            }
        )

    def found(
        self, text: str, filters: dict[str, str], number: int, *, facets: Collection[str] = tuple(FACETS)
    ) -> Results:
        return search(
            text, filters, private=self.private, offset=(number - 1) * PAGE_SIZE, limit=PAGE_SIZE, facets=facets
        )

    def linked(self, found: Results) -> list[tuple[Hit, StrOrPromise | None, str]]:
        return [(hit, hit.shown.kind.model._meta.verbose_name, self._url(hit.shown)) for hit in found.hits]

    def completions(self, request: HttpRequest) -> HttpResponse:
        try:
            names = complete(request.GET.get("q", ""), private=self.private)
        except QueryError:
            names = []
        return JsonResponse({"results": [{**name.summary(), "url": self._url(name)} for name in names]})

    def _url(self, shown: Shown) -> str:
        return self.url_of(shown.kind.model, shown.id) + (f"?hoja={shown.pagina}#visor" if shown.pagina else "")


def _facet(name: str, found: Results, query: dict[str, str]) -> dict[str, object] | None:
    """Years are offered within a decade, or when there is only one."""
    values = found.facets[name]
    is_one_decade = len(found.facets["decada"]) == 1
    if name in query or not values or name == ("decada" if is_one_decade else "anio"):
        return None
    links = [(value, "?" + urlencode({**query, name: value.valor})) for value in values]
    cut = len(links) if len(links) <= _VALUES_IN_VIEW + 2 else _VALUES_IN_VIEW
    return {"title": FACETS[name].title, "first": links[:cut], "rest": links[cut:]}


def _chosen(name: str, found: Results, query: dict[str, str]) -> tuple[StrOrPromise, str, str]:
    label = next((value.etiqueta for value in found.facets[name] if value.valor == query[name]), query[name])
    return FACETS[name].title, label, "?" + urlencode({key: value for key, value in query.items() if key != name})
