"""Finds the records that may be one. It only proposes: one nickname is often several people."""

import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from django.db.models import QuerySet
from django_stubs_ext import StrOrPromise

from archivo.models import FusionTema, Tema, TemasDistintos
from carnaval.core.models import Record
from carnaval.core.text import lines, words
from carnaval.core.visibility.requester import Requester
from entidades.models import (
    Agrupacion,
    AgrupacionAnio,
    AniosDistintos,
    Empresa,
    EntidadesDistintas,
    FusionAnio,
    FusionEntidad,
    Persona,
)
from obras.careers import appearances
from taller.duplicates.people import person_name
from taller.duplicates.spelling import Likeness, Spelling, title

_LEAST_SCORE = 50
_SHARED_GROUP = 15

# The records that can be merged, and what a merge of each leaves behind.
Named = Persona | Empresa | Agrupacion | AgrupacionAnio | Tema
Merge = FusionEntidad | FusionAnio | FusionTema


class Name(NamedTuple):
    pk: int
    spelling: Spelling
    # Two records that each have a DNI, or a CIF, have different ones.
    is_identified: bool = False
    # A group's name in one year is only compared with others of that year.
    year: int | None = None


@dataclass(frozen=True)
class Pair:
    ids: tuple[int, int]
    likeness: Likeness
    share_a_group: bool = False

    @property
    def score(self) -> int:
        return self.likeness.score + _SHARED_GROUP * self.share_a_group


@dataclass(frozen=True)
class Mergeable:
    slug: str
    model: type[Named]
    # The fields that spell a record's name. A merge keeps them together.
    name_fields: tuple[str, ...]
    spell: Callable[..., Spelling] = title
    identifier: str = ""
    year: str = ""
    fusion: type[Merge] = FusionEntidad
    distinction: type[EntidadesDistintas | AniosDistintos | TemasDistintos] = EntidadesDistintas

    @property
    def title(self) -> StrOrPromise | None:
        return self.model._meta.verbose_name_plural

    def names(self, rows: QuerySet[Record]) -> Iterator[Name]:
        columns = ("pk", self.identifier or "pk", self.year or "pk", "variantes", *self.name_fields)
        for pk, identifier, year, variants, *parts in rows.order_by("pk").values_list(*columns):
            is_identified = bool(self.identifier and words(identifier))
            yield from (
                Name(pk, each, is_identified, year if self.year else None)
                for each in (self.spell(*parts), *map(self.spell, lines(variants)))
            )

    def told_apart(self) -> set[frozenset[int]]:
        return set(map(frozenset, self.distinction.objects.values_list("uno", "otro")))


MERGEABLE = {
    kind.slug: kind
    for kind in (
        Mergeable("personas", Persona, ("nombre", "apellido1", "apellido2", "alias"), person_name, "dni"),
        Mergeable("empresas", Empresa, ("nombre",), identifier="cif"),
        Mergeable("agrupaciones", Agrupacion, ("alias",)),
        Mergeable(
            "agrupaciones-anio", AgrupacionAnio, ("nombre",), year="anio", fusion=FusionAnio, distinction=AniosDistintos
        ),
        Mergeable("temas", Tema, ("nombre",), fusion=FusionTema, distinction=TemasDistintos),
    )
}


def mergeable(model: type[Record]) -> Mergeable:
    return next(kind for kind in MERGEABLE.values() if kind.model is model)


def likely_pairs(kind: Mergeable, user: Requester) -> list[Pair]:
    """The likeliest first. For those who see private data: it reads DNIs, and every record."""
    best: dict[tuple[int, int], Likeness] = {}
    seen: dict[Hashable, list[Name]] = defaultdict(list)
    apart = kind.told_apart()
    for name in kind.names(kind.model.objects.all()):
        keys = {(name.year, key) for key in name.spelling.clues()}
        for other in {id(each): each for key in keys for each in seen[key]}.values():
            if other.pk == name.pk or (name.is_identified and other.is_identified):
                continue
            likeness = name.spelling.likeness(other.spelling)
            ids = (min(name.pk, other.pk), max(name.pk, other.pk))
            if likeness and frozenset(ids) not in apart and (ids not in best or likeness.score > best[ids].score):
                best[ids] = likeness
        for key in keys:
            seen[key].append(name)
    if kind.model is Persona:
        best = _without_other_generations(best)
    groups = _groups_of({pk for ids in best for pk in ids}, user) if kind.model is Persona else {}
    pairs = (
        Pair(ids, found, bool(groups.get(ids[0], set()) & groups.get(ids[1], set()))) for ids, found in best.items()
    )
    return sorted((pair for pair in pairs if pair.score >= _LEAST_SCORE), key=lambda pair: (-pair.score, pair.ids))


def _without_other_generations(pairs: dict[tuple[int, int], Likeness]) -> dict[tuple[int, int], Likeness]:
    dated = Persona.objects.exclude(fechas_existencia="").values_list("pk", "fechas_existencia")
    lives = {pk: years for pk, text in dated if (years := [int(year) for year in re.findall(r"\b[0-9]{4}\b", text)])}

    def are_apart(one: int, other: int) -> bool:
        return max(min(lives[one]) - max(lives[other]), min(lives[other]) - max(lives[one])) > 0

    # One year alone may be of a birth, a death or a prize.
    whole = {pk for pk, years in lives.items() if len(years) > 1}
    return {
        ids: found
        for ids, found in pairs.items()
        if not (lives.keys() >= set(ids) and whole.intersection(ids) and are_apart(*ids))
    }


def _groups_of(ids: set[int], user: Requester) -> dict[int, set[int]]:
    return {pk: {each.agrupacion for each in career} for pk, career in appearances(ids, user).items()}


def alike(spelling: Spelling, names: Iterable[Name]) -> dict[int, Likeness]:
    """The records with a name like this one, the likeliest first."""
    keys = set(spelling.clues())
    found = [
        (name.pk, likeness)
        for name in names
        if not keys.isdisjoint(name.spelling.clues())
        and (likeness := spelling.likeness(name.spelling))
        and likeness.score >= _LEAST_SCORE
    ]
    best: dict[int, Likeness] = {}
    for pk, likeness in sorted(found, key=lambda each: -each[1].score):
        best.setdefault(pk, likeness)
    return best


def tell_apart(kind: Mergeable, one: Record, other: Record) -> None:
    first, second = sorted((one.pk, other.pk))
    if not kind.distinction.objects.filter(uno=first, otro=second).exists():
        kind.distinction.objects.create(uno_id=first, otro_id=second)
