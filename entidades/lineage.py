"""Joins a group's years. One whose earlier name matches no group keeps that name, and waits for it."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from typing import cast

from django.db import transaction
from django.db.models import Field, Max, Min, Q, TextField
from django.dispatch import Signal

from carnaval.core.db.bulk import update_rows
from carnaval.core.expressions import AnyOf, IdentifierKey, has_line
from carnaval.core.history.models import Accion, Cambio, Via
from carnaval.core.rules import Refusal
from carnaval.core.text import distinct, fold, lines, words
from entidades.choices import UNKNOWN
from entidades.models import Agrupacion, AgrupacionAnio, EntidadesDistintas
from entidades.models.authority import AUTHORITY_FIELDS

PENDING = "nombre_anterior_pendiente"
# A change to one of these may give a waiting year its group.
TELLING_FIELDS = ("nombre", "variantes", "anio", PENDING)
_OF_THE_LATEST = ("alias", "localidad", "provincia")
_OF_A_GROUP = (*_OF_THE_LATEST, "variantes", "contacto", "observaciones", *AUTHORITY_FIELDS)

# Groups that have lost all their years are about to go. `heirs` has, by the id of each, that of the one that stays.
vacating = Signal()


def bare(name: str) -> str:
    """Without its punctuation and spaces, unless it has nothing else."""
    return re.sub(r"[\W_]+", "", fold(name)) or fold(name)


def index_key(name: str) -> str:
    """As `IdentifierKey`, which is the same for any two names that `bare` makes equal."""
    return "".join(words(name))


def called_exactly(years: Collection[AgrupacionAnio], name: str) -> list[AgrupacionAnio]:
    """In each year, a group's own name comes before another's variant."""
    wanted = fold(name)
    named = [year for year in years if fold(year.nombre) == wanted]
    others = [year for year in years if year.variantes and wanted in map(fold, lines(year.variantes))]
    return [*named, *(year for year in others if all(year.anio != each.anio for each in named))]


def called_alike(years: Collection[AgrupacionAnio], name: str) -> list[AgrupacionAnio]:
    return [year for year in years if year.nombre == name or bare(year.nombre) == bare(name)]


def groups_left(ids: list[int]) -> dict[int, list[int]]:
    """By the id of a year, those of the groups that someone has taken it out of."""
    changes = Cambio.objects.filter(AnyOf("fila", ids), tabla=AgrupacionAnio._meta.db_table, accion=Accion.CAMBIO)
    moves = changes.filter(antes__has_key="agrupacion_id").exclude(operacion__via=Via.IMPORTACION)
    found = defaultdict(list)
    for pk, group in moves.values_list("fila", "antes__agrupacion_id"):
        found[pk].append(group)
    return found


class Arrivals:
    """The names that years have just been given, or have begun to wait for."""

    def __init__(self) -> None:
        self._keys: set[str] = set()

    def note(self, year: AgrupacionAnio) -> None:
        self._keys.update(map(index_key, lines(f"{year.nombre}\n{year.variantes}\n{year.nombre_anterior_pendiente}")))

    def run(self) -> None:
        self.join()

    def __bool__(self) -> bool:
        return bool(self._keys)

    def join(self) -> list[tuple[AgrupacionAnio, AgrupacionAnio]]:
        """Gives each year that has joined another group, with the earlier year that it was waiting for."""
        keys, self._keys = self._keys, set()
        waiting = AgrupacionAnio.objects.exclude(**{PENDING: ""}).filter(AnyOf(IdentifierKey(PENDING), keys))
        if not (pairs := _with_their_earlier(list(waiting.order_by("anio", "pk")))):
            return []
        joined = _free_to_join([pair for pair in pairs if pair[0].agrupacion_id != pair[1].agrupacion_id])
        settled = [year.pk for year, earlier in pairs if year.agrupacion_id == earlier.agrupacion_id]
        AgrupacionAnio.objects.filter(AnyOf("pk", [*settled, *(year.pk for year, _ in joined)])).update(**{PENDING: ""})
        heirs: dict[int, int] = {}
        # The oldest first, so that a chain ends in one group.
        for year, earlier in joined:
            heirs[year.agrupacion_id] = heirs.get(earlier.agrupacion_id, earlier.agrupacion_id)
        if heirs:
            absorb(heirs)
        return joined


def _with_their_earlier(waiting: list[AgrupacionAnio]) -> list[tuple[AgrupacionAnio, AgrupacionAnio]]:
    """Those that exactly one earlier year fits."""
    if not waiting:
        return []
    names = {year.nombre_anterior_pendiente for year in waiting}
    named = Q(AnyOf(IdentifierKey("nombre"), map(index_key, names))) | has_line("variantes", map(fold, names))
    by_key = defaultdict(list)
    for each in AgrupacionAnio.objects.filter(named).order_by("pk"):
        for key in set(map(index_key, [each.nombre, *lines(each.variantes)])):
            by_key[key].append(each)
    found = []
    for year in waiting:
        name = year.nombre_anterior_pendiente
        earlier = [each for each in by_key[index_key(name)] if each.anio < year.anio]
        fitting = called_exactly(earlier, name) or called_alike(earlier, name)
        if len({each.agrupacion_id for each in fitting}) == 1:
            found.append((year, fitting[0]))
    return found


def _free_to_join(pairs: list[tuple[AgrupacionAnio, AgrupacionAnio]]) -> list[tuple[AgrupacionAnio, AgrupacionAnio]]:
    """Not a year that has another past by now, nor two that someone has parted or has said to be different."""
    if not pairs:
        return []
    groups = [each.agrupacion_id for pair in pairs for each in pair]
    list(Agrupacion.objects.filter(AnyOf("pk", groups)).order_by("pk").select_for_update().values_list("pk"))
    years = AgrupacionAnio.objects.filter(AnyOf("agrupacion", groups))
    first = dict(years.values_list("agrupacion").annotate(Min("anio")))
    marks = EntidadesDistintas.objects.filter(AnyOf("uno", groups), AnyOf("otro", groups))
    different = set(map(frozenset, marks.values_list("uno", "otro")))
    left = groups_left([each.pk for pair in pairs for each in pair])
    free: dict[int, tuple[AgrupacionAnio, AgrupacionAnio]] = {}
    for year, earlier in pairs:
        own, theirs = year.agrupacion_id, earlier.agrupacion_id
        are_parted = theirs in left.get(year.pk, ()) or own in left.get(earlier.pk, ())
        if first.get(own) == year.anio and theirs in first and not (are_parted or {own, theirs} in different):
            free.setdefault(own, (year, earlier))
    return list(free.values())


def absorb(heirs: Mapping[int, int]) -> None:
    """Give each group's years, data and credits to its heir, and delete it. One whose data do not fit there stays."""
    ids = [*heirs, *heirs.values()]
    years = AgrupacionAnio.objects.filter(AnyOf("agrupacion", ids))
    last = dict(years.values_list("agrupacion").annotate(Max("anio")))
    moving = years.filter(AnyOf("agrupacion", heirs)).values_list("pk", "agrupacion")
    if moves := [(pk, heirs[group]) for pk, group in moving]:
        update_rows(_fields(AgrupacionAnio, ["agrupacion"]), moves)
    data = {each.pop("pk"): each for each in Agrupacion.objects.filter(AnyOf("pk", ids)).values("pk", *_OF_A_GROUP)}
    gone = {}
    for former, heir in heirs.items():
        is_later = last.get(former, 0) > last.get(heir, 0)
        data[heir], is_whole = _together(data[heir], data[former], is_later=is_later)
        last[heir] = max(last.get(former, 0), last.get(heir, 0))
        gone.update({former: heir} if is_whole else {})
    update_rows(_fields(Agrupacion, _OF_A_GROUP), [(pk, *data[pk].values()) for pk in set(heirs.values())])
    with suppress(Refusal), transaction.atomic():
        vacating.send(Agrupacion, heirs=gone)
        Agrupacion.objects.filter(AnyOf("pk", gone)).delete()


def _together(own: Mapping[str, str], theirs: Mapping[str, str], *, is_later: bool) -> tuple[dict[str, str], bool]:
    """A group's data with another's, and whether that is all of them. The latest year's alias and place win."""
    values, is_whole = dict(own), True
    for field in _fields(Agrupacion, own):
        kept, given = own[field.name], theirs[field.name]
        if given in ("", UNKNOWN) or fold(given) == fold(kept) or field.name == "variantes":
            continue
        if kept in ("", UNKNOWN) or (is_later and field.name in _OF_THE_LATEST):
            values[field.name] = given
        elif isinstance(field, TextField):
            values[field.name] = f"{kept}\n\n{given}"
        elif field.name not in _OF_THE_LATEST:
            is_whole = False
    names = lines("\n".join(each[name] for each in (own, theirs) for name in ("variantes", "alias")))
    values["variantes"] = "\n".join(name for name in distinct(names) if fold(name) != fold(values["alias"]))
    return values, is_whole


def _fields(model: type[Agrupacion | AgrupacionAnio], names: Iterable[str]) -> list[Field]:
    return [cast(Field, model._meta.get_field(name)) for name in names]
