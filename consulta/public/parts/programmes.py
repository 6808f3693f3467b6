"""Who went on stage when: a contest's sessions, a group's performances, and the recordings that a group is in."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from typing import NamedTuple

from django.db.models import F, OuterRef, QuerySet, Subquery
from django.db.models.functions import Coalesce

from archivo.choices import TipoSoporte
from archivo.models import Documento
from carnaval.core.db.prepared import Slot, prepared
from carnaval.core.expressions import SortKey
from consulta import following
from consulta.public.addresses import address_of
from consulta.public.pages import VISITOR, real_documents
from eventos.models import Actuacion, Participacion, Sesion, phases_of
from medios.formats import PLAYABLE
from medios.models import Fichero, Segmento


class Excerpt(NamedTuple):
    """A document, and where to open it if not at its start."""

    document: Documento
    segment: Segmento | None = None

    @property
    def address(self) -> str:
        return address_of(self.document) + (self.segment.query if self.segment else "")


class Turn(NamedTuple):
    performance: Actuacion
    recordings: list[Excerpt]


@dataclass(frozen=True)
class Phase:
    name: str
    sessions: list[tuple[Sesion, list[Turn]]]


def programme(contest: int) -> list[Phase]:
    sessions, turns = _sessions([contest]), defaultdict(list)
    for turn in _turns("sesion", [each.pk for each in sessions]):
        turns[turn.performance.sesion_id].append(turn)
    return [Phase(phase[0].fase, [(each, turns[each.pk]) for each in phase]) for phase in phases_of(sessions)]


def turns_of(entries: Collection[Participacion]) -> list[tuple[Participacion, list[Turn]]]:
    """Each of a group's entries, with its performances in the order of the contest's own page."""
    turns = {each.performance.sesion_id: each for each in _turns("participacion", [each.pk for each in entries])}
    sessions = _sessions([each.concurso_id for each in entries]) if turns else []

    def in_order(contest: int) -> list[Turn]:
        phases = phases_of(each for each in sessions if each.concurso_id == contest)
        return [turns[each.pk] for phase in phases for each in phase if each.pk in turns]

    return [(entry, in_order(entry.concurso_id)) for entry in entries]


def appearances(group: int, but_for: Collection[Documento]) -> list[Excerpt]:
    """The recordings that the group is in, each at its first segment."""
    recordings = real_documents(lambda groups: following.recordings_of(groups, VISITOR), group)
    documents = [each for each in recordings if each not in but_for]
    first: dict[int, Segmento] = {}
    for segment in (
        prepared(lambda groups: _as_played(following.segments_of(groups, VISITOR)), group) if documents else ()
    ):
        first.setdefault(segment.documento_id, segment)
    return [Excerpt(each, first.get(each.pk)) for each in documents]


def _sessions(contests: list[int]) -> list[Sesion]:
    return prepared(lambda wanted: Sesion.objects.filter(concurso__in=wanted), contests)


def _turns(relation: str, ids: list[int]) -> list[Turn]:
    def rows(wanted: Slot) -> QuerySet[Actuacion]:
        order = F("orden").asc(nulls_last=True), SortKey("participacion__agrupacion_anio__nombre"), "pk"
        found = Actuacion.objects.filter(**{f"{relation}__in": wanted})
        return found.select_related("sesion", "participacion__agrupacion_anio__modalidad").order_by(*order)

    performances = prepared(rows, ids)
    recordings = _recordings([each.pk for each in performances])
    return [Turn(each, recordings.get(each.pk, [])) for each in performances]


def _recordings(performances: list[int]) -> dict[int, list[Excerpt]]:
    """The documents that have a segment of each performance, or that name it."""
    found: dict[int, dict[int, Excerpt]] = defaultdict(dict)
    for segment in prepared(_segments_in, performances):
        found[segment.actuacion_id or 0].setdefault(segment.documento_id, Excerpt(segment.documento, segment))
    for document in prepared(_naming, performances):
        found[vars(document)["performance"]].setdefault(document.pk, Excerpt(document))
    return {pk: [its[document] for document in sorted(its)] for pk, its in found.items()}


def _segments_in(performances: Slot) -> QuerySet[Segmento]:
    segments = Segmento.objects.public().filter(actuacion__in=performances).select_related("documento")
    return _as_played(segments.exclude(documento__tipo_soporte=TipoSoporte.NO_DISPONIBLE))


def _naming(performances: Slot) -> QuerySet[Documento]:
    held = Documento.objects.public().exclude(tipo_soporte=TipoSoporte.NO_DISPONIBLE)
    return held.filter(actuaciones__in=performances).annotate(performance=F("actuaciones"))


def _as_played(segments: QuerySet[Segmento]) -> QuerySet[Segmento]:
    """One side of a tape before the next. A segment with no file is on the first."""
    first = Fichero.objects.filter(documento=OuterRef("documento"), tipo_mime__in=PLAYABLE).values("orden")[:1]
    return segments.order_by(Coalesce("fichero__orden", Subquery(first)), "inicio", "pk")
