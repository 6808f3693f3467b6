"""Warns of likely duplicates while a name is being typed."""

from collections.abc import Iterator
from typing import Any

from django.utils.translation import gettext as _

from carnaval.core.labels import with_labels
from carnaval.core.suggestions import Sketch, Suggestion, suggests_for
from entidades.models import Agrupacion, AgrupacionAnio, Entidad
from obras.careers import summaries
from taller.duplicates.finding import MERGEABLE, Mergeable, Name, alike, mergeable
from taller.duplicates.spelling import Likeness, title

_MAX_SHOWN = 5
# Groups of different years often differ by a letter, or by a few words at the end.
_LEAST_SCORE_ACROSS_YEARS = 90


@suggests_for(*(kind.model for kind in MERGEABLE.values()))
def _namesakes(sketch: Sketch) -> Iterator[Suggestion]:
    kind = mergeable(type(sketch.record))
    yield from _like(kind, [sketch[name] or "" for name in kind.name_fields], sketch.record.pk, sketch)


@suggests_for(AgrupacionAnio)
def _years(sketch: Sketch) -> Iterator[Suggestion]:
    if sketch["alias"]:
        yield from _like(mergeable(Agrupacion), [sketch["alias"]], None, sketch)
    if sketch["nombre"] and not sketch["homonimo"]:
        others = AgrupacionAnio.objects.exclude(pk=sketch.record.pk).filter(homonimo=False).order_by("pk")
        years = {pk: Name(pk, title(name), year=year) for pk, name, year in others.values_list("pk", "nombre", "anio")}
        found = {
            pk: likeness
            for pk, likeness in alike(title(sketch["nombre"]), years.values()).items()
            if likeness.score >= _LEAST_SCORE_ACROSS_YEARS or years[pk].year == sketch["anio"]
        }
        yield from _warnings(AgrupacionAnio, "nombre", found, sketch)


def _like(kind: Mergeable, parts: list[str], own: int | None, sketch: Sketch) -> Iterator[Suggestion]:
    if any(parts):
        apart = {pk for pair in kind.told_apart() if own in pair for pk in pair} if own else set()
        names = kind.names(kind.model.objects.visible_to(sketch.user))
        found = alike(kind.spell(*parts), (name for name in names if name.pk != own and name.pk not in apart))
        yield from _warnings(kind.model, kind.name_fields[0], found, sketch)


def _warnings(model: Any, field: str, found: dict[int, Likeness], sketch: Sketch) -> Iterator[Suggestion]:
    ids = list(found)[:_MAX_SHOWN]
    records = with_labels(model.objects.all()).in_bulk(ids)
    hints = summaries(ids, sketch.user) if issubclass(model, Entidad) else {}
    for pk in (pk for pk in ids if pk in records):
        reason = _("Puede que ya tenga ficha. %s") % found[pk].reason
        yield Suggestion("posible-duplicado", field, reason, hints.get(pk, ""), record=records[pk])
