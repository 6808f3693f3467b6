"""The home page, the search page, and the ways in by year, modalidad, theme and fonds."""

from itertools import groupby

from django.conf import settings
from django.db.models import Count, F, Q, QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.translation import gettext as _

from archivo.choices import TYPE_OF_LEVEL, NivelDescripcion
from archivo.filing import FILING_ORDER
from archivo.models import Descriptor, Documento, Tema
from carnaval.core.db.prepared import Slot, counted, prepared
from carnaval.core.expressions import SortKey
from consulta.following import WORN
from consulta.public import places, structured
from consulta.public.addresses import address
from consulta.public.pages import MAX_LISTED, neighbours_of, paged, public, show, with_counts
from consulta.results_page import PAGE_SIZE, ResultsPage, page_number, pager
from consulta.search.counts import public_by_kind, public_by_theme
from entidades.models import AgrupacionAnio, Modalidad
from eventos.models import Evento
from obras.choices import TRANSCRIPTION_RIGHTS
from obras.models import Disenio, Letra

_RESULTS = ResultsPage(private=False, url_of=address)
_ON_HOME = 12
_HOLDING_LEVELS = [level for level in TYPE_OF_LEVEL if level != NivelDescripcion.COMPUESTA]


def home(request: HttpRequest) -> HttpResponse:
    totals = public_by_kind()
    figures = {
        "agrupaciones-anio": _("agrupaciones"),
        "letras": _("letras"),
        "personas": _("personas"),
        "documentos": _("documentos"),
    }
    return show(
        request,
        "home",
        settings.CARNAVAL_NOMBRE,
        structured.website(request),
        figures=[(route, totals[route], label) for route, label in figures.items()],
        decades=[(first, sum(count for _year, count in years)) for first, years in _decades()],
        modalidades=_modalidades()[:_ON_HOME],
        themes=sorted(_themes(), key=lambda each: -each[1])[:_ON_HOME],
        places=sorted(places.with_documents(), key=lambda each: -each[1])[:_ON_HOME],
        fonds=prepared(lambda: _fonds()[:_ON_HOME]),
        lyric=_lyric_of_the_day(),
    )


def search(request: HttpRequest) -> HttpResponse:
    def render(shown: dict[str, object]) -> HttpResponse:
        return show(request, "search", _("Buscar «%s»") % shown["q"] if shown["q"] else _("Buscar"), None, **shown)

    return _RESULTS.respond(request, render)


def complete(request: HttpRequest) -> HttpResponse:
    return _RESULTS.completions(request)


def years(request: HttpRequest) -> HttpResponse:
    return show(request, "years", _("Años"), decades=_decades())


def year(request: HttpRequest, anio: int) -> HttpResponse:
    known = sorted(_years())
    if anio not in known:
        raise Http404
    groups = prepared(_groups_in, anio)
    return show(
        request,
        "year",
        _("Carnaval de %d") % anio,
        anio=anio,
        sections=[(each, list(rows)) for each, rows in groupby(groups, key=lambda group: group.modalidad)],
        events=prepared(_events_in, anio),
        earlier=max((each for each in known if each < anio), default=None),
        later=min((each for each in known if each > anio), default=None),
    )


def _groups_in(year: Slot) -> QuerySet[AgrupacionAnio]:
    return public(AgrupacionAnio.objects.filter(anio=year), "modalidad").order_by("modalidad_id", SortKey("nombre"))


def _events_in(year: Slot) -> QuerySet[Evento]:
    order = F("fecha_inicio").asc(nulls_last=True), Evento.label_order(), "pk"
    return Evento.objects.public().filter(anio=year).order_by(*order)


def modalidades(request: HttpRequest) -> HttpResponse:
    return show(request, "modalidades", _("Modalidades"), modalidades=_modalidades())


def modalidad(request: HttpRequest, record: Modalidad) -> dict[str, object]:
    def rows(pk: Slot) -> QuerySet[AgrupacionAnio]:
        return public(AgrupacionAnio.objects.filter(modalidad=pk), "modalidad").order_by(
            "-anio", SortKey("nombre"), "pk"
        )

    groups, pages = paged(request, rows, record.pk)
    return {"count": pages.count, "groups": groups, "pager": pages}


def themes(request: HttpRequest) -> HttpResponse:
    return show(request, "themes", _("Temas"), themes=_themes())


def theme(request: HttpRequest, record: Tema) -> dict[str, object]:
    number = page_number(request)
    found = _RESULTS.found("", {"tema": record.nombre}, number, facets=())
    shown = {"count": found.count, "hits": _RESULTS.linked(found), "pager": pager(number, found.count, PAGE_SIZE)}
    return {**_thesaurus(record), **shown, "groups": _dressed_as(record) if number == 1 else ()}


def descriptor(request: HttpRequest, record: Descriptor) -> dict[str, object]:
    def rows(pk: Slot) -> QuerySet[Documento]:
        return Documento.objects.public().filter(descriptores=pk).order_by(Documento.label_order(), "pk")

    documents, pages = paged(request, rows, record.pk)
    return {**_thesaurus(record), "count": pages.count, "documents": documents, "pager": pages}


def fonds(request: HttpRequest) -> HttpResponse:
    shown, pages = paged(request, _fonds)
    return show(
        request,
        "fonds",
        _("Fondos y colecciones"),
        fonds=shown,
        pager=pages,
        has_classes=counted(lambda: Documento.objects.public().exclude(cdu=""), up_to=1),
        has_places=counted(lambda: Documento.objects.public().filter(lugares__isnull=False), up_to=1),
    )


def _thesaurus(term: Tema | Descriptor) -> dict[str, object]:
    general, specific, linked = neighbours_of(term)
    lists = {_("Más general"): general, _("Más específico"): specific, _("Relacionado"): linked}
    words = term.nombre.translate(dict.fromkeys(map(ord, '"“”„«»'), " "))
    return {
        "neighbours": [(title, terms) for title, terms in lists.items() if terms],
        "widened": bool(specific) and f'tema:"{words}"',
    }


def _dressed_as(theme: Tema) -> QuerySet[AgrupacionAnio]:
    designs = Disenio.objects.public().filter(tipo_disenio__in=WORN, temas__in=Tema.objects.under(theme.pk))
    groups = public(AgrupacionAnio.objects.filter(pk__in=designs.values("obra__agrupacion_anio")), "modalidad")
    return groups.order_by("-anio", SortKey("nombre"), "pk")[:MAX_LISTED]


def _years() -> dict[int, int]:
    """Each year that has a group or an event, and its number of groups."""
    with_events = prepared(lambda: Evento.objects.public().values_list("anio").distinct())
    return {**{year: 0 for (year,) in with_events}, **_groups_by("anio")}


def _groups_by(name: str) -> dict[int, int]:
    return dict(prepared(lambda: AgrupacionAnio.objects.public(in_bulk=True).values_list(name).annotate(Count("pk"))))


def _decades() -> list[tuple[int, list[tuple[int, int]]]]:
    by_decade = groupby(sorted(_years().items()), key=lambda each: each[0] // 10 * 10)
    return [(first, list(counts)) for first, counts in by_decade]


def _modalidades() -> list[tuple[Modalidad, int]]:
    return sorted(with_counts(Modalidad, _groups_by("modalidad")), key=lambda each: -each[1])


def _themes() -> list[tuple[Tema, int]]:
    return with_counts(Tema, public_by_theme())


def _fonds() -> QuerySet[Documento]:
    return Documento.objects.public().filter(padre=None, nivel_descripcion__in=_HOLDING_LEVELS).order_by(*FILING_ORDER)


def _lyric_of_the_day() -> Letra | None:
    if not (last := prepared(lambda: _readable().order_by("-pk").values_list("pk")[:1])):
        return None
    # A prime, so that one day's lyric is far from the next day's.
    start = timezone.localdate().toordinal() * 7919 % last[0][0]
    found = prepared(lambda pk: _readable("obra__agrupacion_anio").filter(pk__gt=pk).order_by("pk")[:1], start)
    return next(iter(found), None)


def _readable(*relations: str) -> QuerySet[Letra]:
    return public(Letra.objects.filter(TRANSCRIPTION_RIGHTS.open(), ~Q(transcripcion="")), *relations)
