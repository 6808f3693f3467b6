"""Finds a group's year by its name, and suggests one for a name that finds none."""

from collections import defaultdict
from collections.abc import Iterable

from rapidfuzz import process
from rapidfuzz.distance import Indel

from carnaval.core.expressions import AnyOf
from carnaval.core.text import words
from entidades import lineage
from entidades.models import AgrupacionAnio
from intercambio.importing.draft import Draft
from intercambio.importing.draft.keys import identifier
from intercambio.importing.kinds.again import by_former_name
from intercambio.importing.kinds.twins import is_misprint
from intercambio.sheets import cells

_ARTICLES = ("el", "la", "los", "las")
# Lower, «Los piratas» would be a misprint of «Los pirados».
_ALIKE = 0.84


def years_of(draft: Draft, name: str, year: int | None) -> list[AgrupacionAnio]:
    """By the name and year that it has; else that it had; else that it has but for the punctuation."""
    columns, values = (("nombre", "anio"), (name, year)) if year else (("nombre",), (name,))
    return (
        [each for each in called_exactly(draft, name) if year in (None, each.anio)]
        or by_former_name(draft, AgrupacionAnio, columns, *values)
        or [each for each in called_alike(draft, name) if year in (None, each.anio)]
    )


def years_called(draft: Draft, name: str) -> list[AgrupacionAnio]:
    return called_exactly(draft, name) or called_alike(draft, name)


def called_exactly(draft: Draft, name: str) -> list[AgrupacionAnio]:
    found = dict.fromkeys([*called_alike(draft, name), *draft.having(AgrupacionAnio, "variante", name)])
    return lineage.called_exactly(found, name)


def called_alike(draft: Draft, name: str) -> list[AgrupacionAnio]:
    """With this name, however it is punctuated."""
    return lineage.called_alike(draft.having(AgrupacionAnio, "letras" if identifier(name) else "nombre", name), name)


def hint_for(draft: Draft, name: str, year: int | None) -> str:
    if named := years_called(draft, name):
        return cells.perhaps(named[0])
    return "" if draft.is_pretending else draft.suggest((name, year), lambda: cells.suggestion(name, _names_in(year)))


def _names_in(year: int | None) -> Iterable[str]:
    return (
        AgrupacionAnio.objects.filter(**({"anio": year} if year else {}))
        .order_by("pk")
        .values_list("nombre", flat=True)[:5000]
    )


class Roster(dict[str, str]):
    """The names of one year's groups, by what a misprint is measured on."""

    def put(self, name: str) -> None:
        self.setdefault(_essence(name), name)

    def near(self, name: str) -> str | None:
        wanted = _essence(name)
        close = process.extract(wanted, self.keys(), scorer=Indel.normalized_similarity, score_cutoff=_ALIKE)
        return next((self[found] for found, _score, _position in close if is_misprint(wanted, found)), None)


def roster(draft: Draft, year: int) -> Roster:
    return draft.lookup("roster", year, _read_rosters, Roster)


def enrol(draft: Draft, year: AgrupacionAnio) -> None:
    """Keep the rosters that were read true of a new group."""
    if not draft.is_pretending and (known := draft.known("roster", year.anio)) is not None:
        known.put(year.nombre)


def _read_rosters(years: list[int]) -> dict[int, Roster]:
    found: dict[int, Roster] = defaultdict(Roster)
    for year, name in AgrupacionAnio.objects.filter(AnyOf("anio", years)).order_by("pk").values_list("anio", "nombre"):
        found[year].put(name)
    return found


def _essence(name: str) -> str:
    """Without its article, which lists often drop, or put last."""
    own = words(name)
    return " ".join([word for word in own if word not in _ARTICLES] or own)
