"""Narrows what a document's form offers to link: what its type allows, among the works of the same group."""

from collections.abc import Collection
from itertools import chain
from typing import TypeVar

from django.db.models import Q, QuerySet
from django.db.models.lookups import Exact
from django.http import HttpRequest

from carnaval.core.admin.lists import ListAdmin
from carnaval.core.expressions import Fold
from carnaval.core.models import Record
from carnaval.core.text import fold, is_id
from obras.choices import WORK_OF_PIECE
from obras.models import PIECE_MODELS, Obra
from obras.rules.links import LINKS_BY_TYPE

_R = TypeVar("_R", bound=Record)

# The fields that the form sends along with what is typed, each as `con_<field>`.
FORWARDED = ("tipo_documento", "obras", *PIECE_MODELS)
_MAX_LINKS = 10


def kinds_allowed(document_type: str, linked: Collection[str]) -> set[str]:
    """The kinds of link that may stand beside these. With no type yet, by any type."""
    sets = LINKS_BY_TYPE.get(document_type, []) if document_type else chain(*LINKS_BY_TYPE.values())
    return {kind for kinds in sets if set(linked) <= set(kinds) for kind in kinds}


def offered_fields(request: HttpRequest) -> list[str]:
    """The link fields that have something to offer, or that hold something."""
    chosen = _chosen(request)
    kinds = kinds_allowed(request.GET.get("con_tipo_documento", ""), chosen) | chosen.keys()
    works = ["obras"] if kinds & set(WORK_OF_PIECE.values()) else []
    return [*works, *(name for name in PIECE_MODELS if name in kinds)]


class NarrowedLinks(ListAdmin[_R]):
    """For the admins of works and pieces, whose search answers the form's boxes."""

    def get_search_results(
        self, request: HttpRequest, queryset: QuerySet[_R], search_term: str
    ) -> tuple[QuerySet[_R], bool]:
        if "con_tipo_documento" in request.GET:
            queryset = self._narrowed(request, queryset)
        return super().get_search_results(request, queryset, search_term)

    def _narrowed(self, request: HttpRequest, rows: QuerySet[_R]) -> QuerySet[_R]:
        chosen, own = _chosen(request), self.model._meta.model_name
        kinds = kinds_allowed(request.GET["con_tipo_documento"], chosen.keys() - {own})
        works = Obra.objects.filter(_same_group(next(iter(chosen.values())))) if chosen else None
        if self.model is Obra:
            rows = rows.filter(tipo_obra__in=kinds)
            return rows if works is None else rows.filter(pk__in=works)
        if own not in kinds:
            return rows.none()
        return rows if works is None else rows.filter(obra__in=works)


def _chosen(request: HttpRequest) -> dict[str, Obra]:
    """By kind, the work of each link that the form holds."""

    def picked(model: type[_R], name: str) -> QuerySet[_R]:
        ids = [pk for pk in request.GET.get(f"con_{name}", "").split(",")[:_MAX_LINKS] if is_id(pk)]
        return model.objects.visible_to(request.user).filter(pk__in=ids).order_by("pk")

    pieces = {name: piece.obra for name, model in PIECE_MODELS.items() for piece in picked(model, name)}
    return {**pieces, **{work.tipo_obra: work for work in picked(Obra, "obras")}}


def _same_group(work: Obra) -> Q:
    if work.agrupacion_anio_id:
        return Q(agrupacion_anio=work.agrupacion_anio_id)
    return Q(Exact(Fold("titulo"), fold(work.titulo)), agrupacion_anio=None)
