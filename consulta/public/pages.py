"""What every page of the public catalogue shares."""

import json
from collections.abc import Callable, Mapping
from functools import wraps
from typing import TypeVar, cast

from django.conf import settings
from django.contrib.auth.models import AnonymousUser
from django.contrib.auth.views import redirect_to_login
from django.db.models import Field, Manager, QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.cache import patch_cache_control
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe
from django_stubs_ext import StrOrPromise

from archivo.choices import TipoDocumento, TipoSoporte
from archivo.models import Documento
from archivo.models.terms import Concepto
from carnaval.core.db.prepared import Slot, counted, prepared
from carnaval.core.db.statements import Value
from carnaval.core.lists.fetching import fetch_lists, listed
from carnaval.core.lists.labels import with_labels
from carnaval.core.models import Record, RecordQuerySet
from carnaval.core.records.duplicates import successor
from consulta.public import structured
from consulta.public.addresses import address, address_of, with_pages
from consulta.results_page import Pager, page_number, pager

MAX_LISTED = 2000
# Staff see these pages as anyone does.
VISITOR = AnonymousUser()
_PAGE_SIZE = 100
_POLICY = "default-src 'self'; img-src 'self' data:; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
_INERT_IN_HTML = {ord(sign): f"\\u{ord(sign):04x}" for sign in "<>&"}

_R = TypeVar("_R", bound=Record)

View = Callable[..., HttpResponse]


def public_page(view: View) -> View:
    @wraps(view)
    @require_safe
    def guarded(request: HttpRequest, **kwargs: int | str) -> HttpResponse:
        if not settings.CARNAVAL_PUBLIC and not request.user.is_authenticated:
            return redirect_to_login(request.get_full_path())
        try:
            response = view(request, **kwargs)
        except Http404:
            response = show(request, "missing", _("No encontrado"))
            response.status_code = 404
        response["Content-Security-Policy"] = _POLICY
        # What is unpublished must go at once.
        patch_cache_control(response, no_cache=True, **({} if settings.CARNAVAL_PUBLIC else {"private": True}))
        return response

    return guarded


def record_page(
    model: type[_R], template: str, context: Callable[[HttpRequest, _R], dict[str, object]], *relations: str
) -> View:
    """`context` takes the request and the record. The address of a merged record leads to the one that was kept."""

    def rows(pk: Slot) -> QuerySet[_R]:
        return with_labels(with_pages(model), relations).filter(pk=pk).order_by()

    def view(request: HttpRequest, pk: int) -> HttpResponse:
        record = next(iter(prepared(rows, pk)), None)
        if record is None:
            if (kept := successor(model.objects.public(), pk)) is None:
                raise Http404
            return redirect(address(model, kept))
        if address_of(record) != request.path:
            return redirect(address_of(record))
        shown = {"record": record, **context(request, record)}
        return show(request, template, str(record), structured.describe(request, record, shown), **shown)

    return view


def show(
    request: HttpRequest,
    template: str,
    title: StrOrPromise,
    data: Mapping[str, object] | None = None,
    **context: object,
) -> HttpResponse:
    """`data` is for schema.org."""
    if data:
        text = json.dumps({"@context": "https://schema.org", **data}, ensure_ascii=False)
        context["structured"] = SafeString(text.translate(_INERT_IN_HTML))
    shared = {"title": title, "is_demo": settings.CARNAVAL_DEMO, "archive_name": settings.CARNAVAL_NOMBRE}
    return render(request, f"catalogo/{template}.html", {**shared, **context})


def public(rows: QuerySet[_R] | Manager[_R], *relations: str) -> RecordQuerySet[_R]:
    """`relations` are fetched whole, so they must be public whenever the record is, as a piece's authors are."""
    return with_labels(only_public(rows), relations)


def only_public(rows: QuerySet[_R] | Manager[_R]) -> RecordQuerySet[_R]:
    # The stubs take the manager of a many-to-many relation for a stock one.
    return cast("RecordQuerySet[_R]", rows).public()


def field_named(record: Record, name: str) -> Field:
    return cast(Field, record._meta.get_field(name))


def related(record: Record, *names: str) -> dict[str, list[Record]]:
    """The public records of each of these lists, with enough to link to them."""
    fetch_lists([record], names, VISITOR)
    return {name: list(listed(record, name)) for name in names}


def neighbours_of(term: Concepto) -> tuple[list[Record], list[Record], list[Concepto]]:
    """The broader terms, the narrower ones and the related ones."""
    model = type(term)
    linked = prepared(lambda pk: model.objects.related_to(pk), term.pk)
    broader, narrower = related(term, "generales", "especificos").values()
    return broader, narrower, linked


def with_counts(model: type[_R], counts: Mapping[int, int]) -> list[tuple[_R, int]]:
    """The terms with these ids, in their usual order."""
    return [(each, counts[each.pk]) for each in prepared(lambda ids: model.objects.filter(pk__in=ids), counts.keys())]


def paged(
    request: HttpRequest, rows: QuerySet[_R] | Callable[..., QuerySet[_R]], *values: Value
) -> tuple[list[_R], Pager]:
    """`rows` may be a function for `prepared`, with its values."""
    number = page_number(request)
    part = slice((number - 1) * _PAGE_SIZE, number * _PAGE_SIZE)
    shown = prepared(rows, *values, part=part) if callable(rows) else list(rows[part])
    if number > 1 and not shown:
        raise Http404
    if len(shown) < _PAGE_SIZE:
        return shown, pager(number, part.start + len(shown), _PAGE_SIZE)
    return shown, pager(number, counted(rows, *values) if callable(rows) else rows.count(), _PAGE_SIZE)


def real_documents(
    rows: QuerySet[Documento] | Manager[Documento] | Callable[..., QuerySet[Documento]], *values: Value
) -> list[Documento]:
    """`rows` may be a function for `prepared`, with its values."""
    if isinstance(rows, QuerySet | Manager):
        return list(_real(rows))
    return prepared(lambda *slots: _real(rows(*slots)), *values)


def _real(rows: QuerySet[Documento] | Manager[Documento]) -> QuerySet[Documento]:
    held = only_public(rows).exclude(tipo_soporte=TipoSoporte.NO_DISPONIBLE)
    return held.order_by("tipo_documento", Documento.label_order(), "pk")[:MAX_LISTED]


def objects_apart(documents: list[Documento]) -> dict[str, list[Documento]]:
    return {
        "objects": [each for each in documents if each.tipo_documento == TipoDocumento.OBJETO],
        "documents": [each for each in documents if each.tipo_documento != TipoDocumento.OBJETO],
    }
