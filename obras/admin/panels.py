"""The tables of works, pieces and documents on the pages of the records that they belong to."""

from collections.abc import Sequence
from dataclasses import replace
from typing import cast

from django.db.models import Q, QuerySet, TextField
from django.db.models.functions import Cast
from django.http import HttpRequest
from django.utils.html import format_html, format_html_join
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from archivo.admin import documents_table, for_table
from archivo.choices import NivelDescripcion
from archivo.filing import FILING_ORDER
from archivo.models import Documento
from carnaval.core.admin.panels import Link, Panel, add_link, link_to, link_to_rest, links_to, rows_about, way_back
from carnaval.core.db.prepared import Slot
from carnaval.core.expressions import SortKey
from carnaval.core.lists.fetching import fetch_list, fetch_lists, listed
from carnaval.core.lists.labels import with_labels
from carnaval.core.models import Record
from carnaval.core.visibility.requester import Requester
from entidades.models import AgrupacionAnio, Entidad
from eventos.models import Evento, Participacion
from obras.careers import results_of
from obras.choices import WORK_OF_PIECE, TipoObra
from obras.links import documents_of_works
from obras.models import PIECE_MODELS, Described, Letra, Obra, Piece


def works_of_group(request: HttpRequest, group: AgrupacionAnio) -> Panel:
    works = rows_about(
        request,
        group,
        Obra,
        lambda pk, user: with_labels(Obra.objects.filter(agrupacion_anio=pk).order_by("signatura")),
    )
    fetch_list(works, "documentos", request.user)
    links = [
        link
        for kind, label in TipoObra.choices
        if not any(work.tipo_obra == kind for work in works)
        for link in add_link(
            request,
            Obra,
            _("Añadir la obra %s") % label.lower(),
            agrupacion_anio=group.pk,
            tipo_obra=kind,
            **way_back(group, "obras"),
        )
    ]
    rows = [
        (link_to(work), work.signatura, work.repertorio, _real_documents(request, work, way_back(group, "obras")))
        for work in works
    ]
    return Panel(_("Obras"), [_("Obra"), _("Signatura"), _("Repertorio"), _("Documentos")], rows, links, slug="obras")


def pieces_of_group(request: HttpRequest, group: AgrupacionAnio, kind: str) -> Panel:
    """The pieces of one work, and the ways to add to them."""
    model, back = PIECE_MODELS[kind], way_back(group, f"{kind}s")
    themes = ["temas"] if hasattr(model, "temas") else []

    def pieces(pk: Slot, user: Requester) -> QuerySet[Piece]:
        own = with_labels(model.objects.filter(obra__agrupacion_anio=pk), ["autor"])
        return own.order_by(SortKey(Cast("signatura", TextField())))

    shown = rows_about(request, group, model, pieces)
    for name in ("coautores", "documentos", *themes):
        fetch_lists(shown, [name], request.user, in_full=name == "documentos")
    rows = [
        (
            link_to(piece, **back),
            piece.genre_label(),
            links_to([piece.autor, *listed(piece, "coautores")]),
            *(["; ".join(map(str, listed(piece, "temas")))] if hasattr(piece, "temas") else []),
            *([_transcribed(piece)] if isinstance(piece, Letra) else []),
            _real_documents(request, piece, back),
        )
        for piece in shown
    ]
    columns = [_("Pieza"), _("Género"), _("Autores"), *[_("Temas")] * len(themes)]
    columns += [*[_("Transcrita")] * (kind == "letra"), _("Documentos")]
    links = add_link(request, model, _("Añadir %s") % model._meta.verbose_name, agrupacion_anio=group.pk, **back)
    return Panel(capfirst(str(model._meta.verbose_name_plural)), columns, rows, links, slug=f"{kind}s")


def _transcribed(lyric: Letra) -> str:
    if lyric.closed_fields():
        return str(lyric.get_transcripcion_acceso_display())
    return _("Sí") if lyric.transcripcion else _("No")


def _real_documents(request: HttpRequest, record: Described, back: dict[str, str]) -> str:
    documents = [document for document in cast(list[Documento], listed(record, "documentos")) if document.is_real]
    items = [link_to(document, document.get_tipo_documento_display(), **back) for document in documents]
    label = _("Añadir documento")
    for link in add_link(request, Documento, label, **{f"de_{record._meta.model_name}": record.pk}, **back):
        items.append(
            format_html('<a class="addlink" href="{}" aria-label="{}: {}">{}</a>', link.url, label, record, label)
        )
    return format_html_join(" · ", "{}", ((item,) for item in items))


def pieces_of_work(request: HttpRequest, work: Obra) -> Panel:
    model = next(PIECE_MODELS[piece] for piece, kind in WORK_OF_PIECE.items() if kind == work.tipo_obra)
    return _pieces(
        request, work, ("obra",), add_link(request, model, _("Añadir %s") % model._meta.verbose_name, obra=work.pk)
    )


def pieces_of_author(request: HttpRequest, author: Entidad) -> Panel:
    return _pieces(request, author, ("autor", "coautores"), [])


def results_of_entity(request: HttpRequest, entity: Entidad) -> Panel:
    rows = [
        (
            link_to(entry.agrupacion_anio),
            link_to(entry.concurso, entry.concurso.nombre),
            entry.puesto or entry.clasificacion,
            link_to(prize, prize.rango) if (prize := entry.premio) else "",
        )
        for entry in rows_about(request, entity, Participacion, results_of)
    ]
    return Panel(_("Premios y puestos"), [_("Agrupación"), _("Concurso"), _("Puesto"), _("Premio")], rows)


def _pieces(request: HttpRequest, record: Record, relations: tuple[str, ...], links: list[Link]) -> Panel:
    """Those that have the record in any of these relations."""
    rows: list[Sequence[object]] = []
    for model in PIECE_MODELS.values():

        def pieces(pk: Slot, user: Requester, model: type[Piece] = model) -> QuerySet[Piece]:
            first, *others = (model.objects.filter(Q((name, pk))).order_by().values("pk") for name in relations)
            found = model.objects.filter(pk__in=first.union(*others) if others else first)
            return with_labels(found.order_by("obra", "pk"), ["autor"])

        shown = rows_about(request, record, model, pieces)
        fetch_lists(shown, ["coautores"], request.user)
        rows += [
            (link_to(p), model._meta.verbose_name, p.genre_label(), links_to([p.autor, *listed(p, "coautores")]))
            for p in shown
        ]
    return Panel(_("Piezas y autores"), [_("Pieza"), _("Clase"), _("Género"), _("Autores")], rows, links)


def documents_of_group(request: HttpRequest, group: AgrupacionAnio) -> Panel:
    def documents(pk: Slot, user: Requester) -> QuerySet[Documento]:
        works = Obra.objects.visible_to(user).filter(agrupacion_anio=pk)
        return for_table(documents_of_works(works).exclude(tipo_soporte="no_disponible"))

    shown = rows_about(request, group, Documento, documents)
    return replace(documents_table(_("Documentos"), shown, []), slug="documentos")


def documents_of_anchor(request: HttpRequest, anchor: Described | Evento) -> Panel:
    kind = anchor._meta.get_field("documentos").model._meta.model_name
    links = add_link(request, Documento, _("Añadir un documento"), **{f"de_{kind}": anchor.pk})
    if isinstance(anchor, Described) and anchor.work.tipo_obra == TipoObra.GRAFICA:
        links += add_link(request, Documento, _("Añadir un objeto"), **{f"de_{kind}": anchor.pk}, objeto=1)
    back = anchor._meta.get_field("documentos").related_query_name()
    shown = rows_about(request, anchor, Documento, lambda pk, user: for_table(Documento.objects.filter(Q((back, pk)))))
    return documents_table(_("Documentos"), shown, links)


def documents_inside(request: HttpRequest, document: Documento) -> Panel:
    links = []
    # A compound unit only anchors others if it is filed somewhere itself.
    is_loose = document.nivel_descripcion == NivelDescripcion.COMPUESTA and document.padre_id is None
    if document.nivel_descripcion != NivelDescripcion.SIMPLE and not is_loose:
        links = add_link(request, Documento, _("Añadir un documento dentro de este"), de_documento=document.pk)
    shown = rows_about(
        request, document, Documento, lambda pk, user: for_table(Documento.objects.filter(padre=pk), FILING_ORDER)
    )
    panel = documents_table(_("Contiene"), shown, links)
    panel.more = link_to_rest(panel.rows, Documento, padre=document.pk)
    return panel
