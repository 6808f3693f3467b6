"""The tables of a contest's entries, sessions and performances."""

from collections.abc import Sequence

from django.db.models import Count
from django.http import HttpRequest
from django.utils.html import format_html_join
from django.utils.translation import gettext as _

from archivo.models import Documento
from carnaval.core.admin.panels import (
    Link,
    Panel,
    add_link,
    first_rows,
    link_to,
    link_to_rest,
    links_to,
    rows_about,
    way_back,
)
from carnaval.core.expressions import SortKey
from carnaval.core.lists.fetching import fetch_lists, listed
from carnaval.core.lists.labels import with_labels
from carnaval.core.records.doubts import doubts_about
from carnaval.core.visibility.privacy import sees_private
from entidades.models import AgrupacionAnio
from eventos.models import Actuacion, Concurso, Participacion, Sesion, phases_of


def entries_of_contest(request: HttpRequest, contest: Concurso) -> Panel:
    ranking = Participacion.objects.filter(concurso=contest).ranked()
    entries = first_rows(request, ranking.select_related("agrupacion_anio__modalidad"))
    is_scored = any(entry.puntuacion is not None for entry in entries)
    return Panel(
        _("Participaciones"),
        [_("Agrupación"), _("Modalidad"), _("Fase"), _("Puntos"), *[_("Puntuación")] * is_scored, _("Puesto")],
        [
            (
                *(link_to(e, e.agrupacion_anio.nombre), e.agrupacion_anio.modalidad, e.fase, e.puntos),
                *(*[e.puntuacion] * is_scored, e.puesto),
            )
            for e in entries
        ],
        add_link(request, Participacion, _("Inscribir una agrupación"), concurso=contest.pk),
        link_to_rest(entries, Participacion, concurso=contest.pk),
    )


def add_session(request: HttpRequest, contest: Concurso) -> list[Link]:
    return add_link(request, Sesion, _("Añadir una sesión"), concurso=contest.pk, **way_back(contest, "sesiones"))


def sessions_of_contest(request: HttpRequest, contest: Concurso) -> Panel:
    sessions = first_rows(
        request, contest.sesiones.annotate(groups=Count("actuaciones")).order_by("fecha", "numero", "pk")
    )
    doubts = doubts_about(Sesion, [session.pk for session in sessions], is_insider=sees_private(request.user))
    rows: list[Sequence[object]] = [
        (
            session.fase if session is phase[0] else "",
            link_to(session, session.short_label, **way_back(contest, "sesiones")),
            vars(session)["groups"],
            " ".join(notice.message for notice in doubts.get(session.pk, ())),
        )
        for phase in phases_of(sessions)
        for session in phase
    ]
    columns = [_("Fase"), _("Sesión"), _("Agrupaciones"), *[_("Avisos")] * bool(doubts)]
    return Panel(
        _("Fases y sesiones"),
        columns,
        [row[: len(columns)] for row in rows],
        add_session(request, contest) if rows else [],
        link_to_rest(sessions, Sesion, concurso=contest.pk),
        slug="sesiones",
    )


def performances_of_year(request: HttpRequest, year: AgrupacionAnio) -> Panel:
    return _performances(request, "participacion__agrupacion_anio", year)


def performances_of_entry(request: HttpRequest, entry: Participacion) -> Panel:
    panel = _performances(request, "participacion", entry)
    if entry.concurso.sesiones.exists():
        back = way_back(entry, panel.slug)
        panel.links = add_link(request, Actuacion, _("Añadir una actuación"), participacion=entry.pk, **back)
    return panel


def _performances(request: HttpRequest, path: str, owner: AgrupacionAnio | Participacion) -> Panel:
    back = way_back(owner, "actuaciones")
    shown = rows_about(request, owner, Actuacion, lambda pk, user: with_labels(Actuacion.objects.filter(**{path: pk})))
    fetch_lists(shown, ["documentos"], request.user)
    rows = [
        (link_to(each, each.sesion, **back), each.orden, each.puntuacion, _recordings(request, each, back))
        for each in shown
    ]
    columns = [_("Sesión"), _("Orden"), _("Puntuación"), _("Grabaciones")]
    return Panel(_("Actuaciones"), columns, rows, slug="actuaciones")


def _add_recording(request: HttpRequest, performance: Actuacion, back: dict[str, str]) -> list[Link]:
    return add_link(request, Documento, _("Añadir su grabación"), actuacion=performance.pk, **back)


def _recordings(request: HttpRequest, performance: Actuacion, back: dict[str, str]) -> str:
    links = ((link.url, link.label, performance, link.label) for link in _add_recording(request, performance, back))
    adding = format_html_join("", '<a class="addlink" href="{}" aria-label="{}: {}">{}</a>', links)
    return format_html_join(
        " · ", "{}", ((part,) for part in (links_to(listed(performance, "documentos")), adding) if part)
    )


def recordings_of_performance(request: HttpRequest, performance: Actuacion) -> Panel:
    documents = first_rows(request, performance.documentos.order_by(SortKey("codigo_referencia")))
    return Panel(
        _("Grabaciones"),
        [_("Código"), _("Título"), _("Tipo")],
        [(link_to(each, each.codigo_referencia), each.titulo, each.get_tipo_documento_display()) for each in documents],
        _add_recording(request, performance, way_back(performance, "grabaciones")),
        slug="grabaciones",
    )
