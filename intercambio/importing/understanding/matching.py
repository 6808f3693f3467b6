"""Gives each heading the column that it and its values agree on. A wrong match is worse than none."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cache

from django.utils import translation

from carnaval.core.models import Record
from intercambio.importing.conversions import general, groups
from intercambio.importing.kinds import Kind
from intercambio.importing.understanding import headings, vocabulary
from intercambio.importing.understanding.evidence import Sample, agreement
from intercambio.importing.understanding.vocabulary import Entry, signature, stems
from intercambio.sheets.cells import key_of

# The share of the values that must agree with a sure heading, with a possible one, and with none.
_SURE, _PERHAPS, _ALONE = 0.5, 0.75, 0.9
_MIN_ALONE = 2
# In someone else's sheet these headings mean something else, or would need records that it does not name.
_ONLY_OURS = {
    "documentos": {
        "obra",
        "letra",
        "musica",
        "disenio",
        "principal",
        "orden",
        "ficheros",
        "ingreso",
        "actuaciones",
        "creditos",
        "expediente",
    },
    "letras": {"obra", "posicion", "signatura"},
    "agrupaciones": {"posicion", "alias"},
    "personas": {"lugares", "funciones"},
}


@dataclass(frozen=True)
class Match:
    heading: str
    entry: Entry
    is_sure: bool = True
    # The lower, the better.
    rank: tuple[int, ...] = ()


@cache
def entries_of(kind: Kind[Record]) -> list[Entry]:
    """The vocabulary's, and one for each other column by its name and labels."""
    listed = [*vocabulary.entries(kind.name), *vocabulary.entries(vocabulary.ALL)]
    listed = [entry for entry in listed if kind.column_headed(entry.column)]
    known = {each for entry in listed for each in (*entry.sure, *entry.perhaps)}
    with translation.override("es"):
        for column in kind.columns:
            names = {signature(stems(str(name))) for name in (column.name, *column.labels)} - known
            if names and column.name not in _ONLY_OURS.get(kind.name, ()):
                listed.append(Entry(column.name, dict.fromkeys(names, 0), {}, "readable"))
    return listed


def matches(
    kind: Kind[Record], samples: dict[str, Sample], given: Collection[str] = (), *, is_own: bool = False
) -> dict[str, Match]:
    """By heading. `given` are the columns that are filled some other way. Our own headings are not doubted."""
    exact = _exact(kind, samples) if is_own else {}
    free = [sample for sample in samples.values() if not (is_own and kind.column_headed(sample.heading))]
    found = sorted(_candidates(kind, free, samples, is_own=is_own), key=lambda match: match.rank)
    found = [match for match in found if match.entry.column not in {each.entry.column for each in exact.values()}]
    possible = {*given, *(match.entry.column for match in (*found, *exact.values()))}
    found = [match for match in found if match.entry.unless not in possible]
    while True:
        chosen = _assigned(found, exact)
        columns = {*given, *(match.entry.column for match in chosen.values())}
        unmet = [match for match in chosen.values() if match.entry.needs not in ("", *columns)]
        if not unmet:
            return chosen
        found = [match for match in found if match not in unmet]


def _exact(kind: Kind[Record], samples: dict[str, Sample]) -> dict[str, Match]:
    columns = ((heading, kind.column_headed(heading)) for heading in samples)
    return {heading: Match(heading, Entry(column.name, {}, {})) for heading, column in columns if column}


def _assigned(found: list[Match], exact: dict[str, Match]) -> dict[str, Match]:
    chosen = dict(exact)
    holders: dict[tuple[str, str], Entry] = {}
    for match in (each for each in found if not each.entry.last):
        place = (match.entry.column, match.entry.part)
        if match.heading not in chosen and (place not in holders or (match.entry.joins and holders[place].joins)):
            chosen[match.heading], holders[place] = match, match.entry
    for match in (each for each in found if each.entry.last):
        if all(each.entry.column != match.entry.column for each in chosen.values()):
            chosen[match.heading] = match
    return chosen


def _candidates(kind: Kind[Record], free: list[Sample], samples: dict[str, Sample], *, is_own: bool) -> Iterator[Match]:
    shared = headings.shared_word(list(samples))
    present = {each for heading in samples for each in headings.readings(heading, shared)}
    # In a table with a column for each modalidad, none is the name of the row's group.
    classes = [heading for heading in samples if groups.names_modalidad(heading) and groups.is_a_class(heading)]
    free = [sample for sample in free if len(classes) < 2 or sample.heading not in classes]
    for sample in (each for each in free if not _is_withheld(each, samples)):
        found = list(_by_heading(kind, sample, shared, is_own=is_own))
        if not (found or is_own) and sample.values.total() >= _MIN_ALONE and not headings.is_known(sample.heading):
            found = [
                Match(sample.heading, entry, is_sure=False, rank=(0, 2))
                for entry in entries_of(kind)
                if entry.alone and _agrees(kind, sample, entry) >= _ALONE
            ]
        yield from (match for match in found if not match.entry.beside or match.entry.beside & present)


def _by_heading(kind: Kind[Record], sample: Sample, shared: str, *, is_own: bool) -> Iterator[Match]:
    if kind.name == "documentos" and (element := headings.element_numbered(sample.heading)):
        yield Match(sample.heading, Entry(element, {}, {}), rank=(0, -1))
        return
    readings = next(
        filter(_is_known, (headings.readings(each, shared) for each in (*sample.aliases, sample.heading))), None
    )
    readings = readings or headings.readings(sample.heading, shared)
    for order, entry in enumerate(entries_of(kind)):
        if entry.mentions & {*stems(sample.heading)} and sample.values and _agrees(kind, sample, entry) >= _PERHAPS:
            yield Match(sample.heading, entry, is_sure=False, rank=(False, True, order))
        for effort, reading in enumerate(readings):
            if (is_sure := reading in entry.sure) or reading in entry.perhaps:
                if headings.is_a_repetition(sample.heading, reading) and not entry.joins:
                    break
                least = _SURE if is_sure else _PERHAPS
                if is_own and entry.values == "readable":
                    # A sheet that loaded without this column must load with it.
                    least = 1
                if (is_sure or sample.values) and _agrees(kind, sample, entry) >= least:
                    place = (entry.sure if is_sure else entry.perhaps)[reading]
                    rank = (not sample.is_filled, not is_sure, order, bool(effort), place)
                    yield Match(sample.heading, entry, is_sure, rank)
                break


def _is_known(readings: tuple[str, ...]) -> bool:
    return not vocabulary.known_signatures().isdisjoint(readings)


def _agrees(kind: Kind[Record], sample: Sample, entry: Entry) -> float:
    if entry.conversion == "publicado" and not sample.is_filled:
        # Or a template's unused column would hide every row.
        return 0
    if entry.values == "hides" and not sample.values:
        return 0
    return agreement(sample, entry.values, kind.column_named(entry.column), entry.conversion)


def _is_withheld(sample: Sample, samples: dict[str, Sample]) -> bool:
    """ArchivesSpace says under `p_odd` whether the note under `n_odd` is public."""
    mark = samples.get(f"p_{sample.heading[2:]}") if sample.heading.startswith("n_") else None
    return bool(mark and mark.has(lambda cell: key_of(cell) in general.NO))


def entry_for(kind: Kind[Record], sample: Sample, column: str) -> Entry:
    """How to read a heading for the column that someone has chosen."""
    own = [entry for entry in entries_of(kind) if entry.column == column]
    readings = set(headings.readings(sample.heading))
    named = [entry for entry in own if not readings.isdisjoint((*entry.sure, *entry.perhaps))]
    return next(iter(named + [entry for entry in own if not entry.part]), Entry(column, {}, {}))
