"""The years and groups in which each entity appears: what tells a person from a namesake."""

from collections import defaultdict
from collections.abc import Collection
from typing import NamedTuple

from django.db.models import F, QuerySet
from django.utils.translation import gettext as _

from carnaval.core.db.prepared import Slot, prepared
from carnaval.core.models import Record
from carnaval.core.visibility.requester import Requester, stand_in_for
from entidades.choices import RESERVED_AUTHORS
from entidades.models import AgrupacionAnio, Rol
from eventos.models import Participacion, ParticipacionQuerySet
from obras.models import PIECE_MODELS, Creacion

_GROUPS_NAMED = 3


class Appearance(NamedTuple):
    anio: int
    nombre: str
    # The group across its years.
    agrupacion: int


def _parts() -> list[tuple[type[Record], str, str]]:
    """Each model that names an entity, by which path, and the prefix of its group's year."""
    return [
        (AgrupacionAnio, "agrupacion", ""),
        (Rol, "persona", "agrupacion_anio__"),
        (Creacion, "entidad", "disenio__obra__agrupacion_anio__"),
        *(
            (model, role, "obra__agrupacion_anio__")
            for model in PIECE_MODELS.values()
            for role in ("autor", "coautores")
        ),
    ]


def results_of(entity: int | Slot, user: Requester) -> ParticipacionQuerySet:
    """How the groups that it took part in were placed, by year."""
    first, *others = (
        model.objects.visible_to(user).filter(**{role: entity}).values(f"{year}pk") for model, role, year in _parts()
    )
    placed = Participacion.objects.filter(agrupacion_anio__in=first.union(*others)).exclude(
        puesto=None, clasificacion=""
    )
    return placed.as_results().order_by("agrupacion_anio__anio", "pk")


def appearances(ids: Collection[int], user: Requester) -> dict[int, list[Appearance]]:
    """As a member, an author or a maker, or as the group itself. The latest come first."""
    wanted = [pk for pk in ids if pk not in RESERVED_AUTHORS]
    reader = stand_in_for(user)

    def careers(keys: Slot) -> QuerySet[Record, tuple[int, ...]]:
        first, *others = (
            model.objects.visible_to(reader)
            .annotate(who=F(role))
            .filter(who__in=keys, **{f"{year}anio__isnull": False})
            .values_list("who", *(year + name for name in Appearance._fields))
            for model, role, year in _parts()
        )
        return first.union(*others)

    found = defaultdict(list)
    for pk, *appearance in prepared(careers, wanted):
        found[pk].append(Appearance._make(appearance))
    return {pk: sorted(each, reverse=True) for pk, each in found.items()}


def summary(career: list[Appearance]) -> str:
    named = "; ".join(f"{each.nombre} ({each.anio})" for each in career[:_GROUPS_NAMED])
    if len(career) <= _GROUPS_NAMED:
        return named
    return _("%(named)s y %(count)d más desde %(first)d") % {
        "named": named,
        "count": len(career) - _GROUPS_NAMED,
        "first": career[-1].anio,
    }


def summaries(ids: Collection[int], user: Requester) -> dict[int, str]:
    return {pk: summary(career) for pk, career in appearances(ids, user).items()}
