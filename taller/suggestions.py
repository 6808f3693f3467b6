"""Warns of likely duplicates while a name is being typed."""

from collections.abc import Iterator
from math import inf

from django.utils.translation import gettext as _

from carnaval.core.lists.labels import with_labels
from carnaval.core.models import Record
from carnaval.core.records.suggestions import Sketch, Suggestion, suggests_for
from entidades.models import Agrupacion, AgrupacionAnio, Entidad
from obras.careers import summaries
from taller.duplicates.finding import MERGEABLE, Mergeable, alike, mergeable
from taller.duplicates.spelling import Likeness

_MAX_SHOWN = 5
# Groups of different years often differ by a letter, or by a few words at the end.
_LEAST_SCORE_ACROSS_YEARS = 90


@suggests_for(*(kind.model for kind in MERGEABLE.values()))
def _namesakes(sketch: Sketch[Record]) -> Iterator[Suggestion]:
    kind = mergeable(type(sketch.record))
    if kind.model is AgrupacionAnio:
        # Of the new group that a year's form may describe.
        yield from _like(mergeable(Agrupacion), [sketch["alias"] or ""], None, sketch)
    yield from _like(kind, [sketch[name] or "" for name in kind.name_fields], sketch.record.pk, sketch)


def _like(kind: Mergeable, parts: list[str], own: int | None, sketch: Sketch[Record]) -> Iterator[Suggestion]:
    if not any(parts):
        return
    apart = {pk for pair in kind.told_apart() if own in pair for pk in pair} if own else set()
    rows = kind.model.objects.visible_to(sketch.user)
    names = [name for name in kind.names(rows) if name.pk != own and name.pk not in apart]
    found = alike(kind.spell(*parts), names)
    if kind.year:
        same_year = {name.pk for name in names if name.year == sketch[kind.year]}
        least = _LEAST_SCORE_ACROSS_YEARS if sketch.is_new and not sketch["homonimo"] else inf
        found = {pk: likeness for pk, likeness in found.items() if pk in same_year or likeness.score >= least}
    yield from _warnings(kind.model, kind.name_fields[0], found, sketch)


def _warnings(
    model: type[Record], field: str, found: dict[int, Likeness], sketch: Sketch[Record]
) -> Iterator[Suggestion]:
    ids = list(found)[:_MAX_SHOWN]
    records = with_labels(model.objects.all()).in_bulk(ids)
    hints = summaries(ids, sketch.user) if issubclass(model, Entidad) else {}
    for pk in (pk for pk in ids if pk in records):
        reason = _("Puede que ya tenga ficha. %s") % found[pk].reason
        yield Suggestion("posible-duplicado", field, reason, hints.get(pk, ""), record=records[pk])
