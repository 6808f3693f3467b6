"""Which record a row with no code or signatura describes. Where that is doubtful, none: a new one loses nothing."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from enum import IntEnum
from heapq import merge
from itertools import chain, islice
from typing import TypeVar

from rapidfuzz.distance import Indel

from archivo.choices import ITEM_LEVELS, LOCATION_FIELDS, TipoSoporte
from archivo.dates import read_years
from archivo.models import Documento
from carnaval.core.text import fold
from intercambio.importing.draft import Draft
from intercambio.importing.draft.shelves import Folder
from intercambio.importing.kinds.again import recognise_by_record
from intercambio.importing.kinds.row import Cells, Row
from intercambio.importing.kinds.twins import by_predecessor, warn_of_twin
from intercambio.standards.crosswalk import UNLOCATED, plain
from intercambio.standards.reading.dates import is_reworded
from obras.models import Componente

_R = TypeVar("_R", Documento, Componente)

MAX_CANDIDATES = 60
# More doubts than any trust allows.
NEVER = 9
# Two texts that are more alike than this are one.
SAME_TEXT = 0.75
_PLACES = tuple(name for name in LOCATION_FIELDS if name != "url")
_WORDS_COMPARED = 2000
_OPENING = 8


class Trust(IntEnum):
    """How sure it is that the record came from this sheet. It is also how many doubts are allowed."""

    NONE = 0
    SAME_NAME = 1
    SAME_ROWS = 2


@dataclass(frozen=True)
class Likeness:
    # The telling cells that would have been corrected, if the row is this record. Two are too many.
    doubts: int = 0
    agreements: int = 0
    # It has the same text, address or file.
    is_proved: bool = False


def choose(
    row: Row, draft: Draft, ids: Iterable[int], model: type[_R], weigh: Callable[[_R, Trust], Likeness | None]
) -> _R | None:
    """`ids` go in the order to take them in, if nothing tells them apart. `weigh` gives None for no candidate."""
    memory = draft.memory
    known: list[int] = memory.with_key(row.identity).records
    fitting: list[tuple[tuple[bool, int, int], _R]] = []
    doubtful = []
    for record in _free(row, draft, model, chain(ids, known)):
        rows = memory.of_record(record.pk)
        if any(memory.is_present(each) and each.whole != row.fingerprint.whole for each in rows):
            continue
        trust = Trust.SAME_ROWS if any(map(memory.is_witnessed, rows)) else Trust.NONE
        if not trust and draft.past.was_loaded_from(record, draft.edits.file):
            trust = Trust.SAME_NAME
        if (likeness := weigh(record, trust)) is None:
            continue
        doubts = likeness.doubts if likeness.doubts < 2 else NEVER
        own = [each for each in rows if each.cells.keys() & row.fingerprint.unloaded.keys()]
        if own and all(each.contradicts(row.fingerprint) for each in own):
            # Such a column may be the very number that tells namesakes apart.
            doubts += 2 if len(known) < 2 else NEVER
        if likeness.is_proved or doubts <= trust:
            fitting.append(((not likeness.is_proved, doubts, -likeness.agreements), record))
        else:
            doubtful.append(record)
    fitting.sort(key=lambda each: each[0])
    if len(fitting) > 1 and fitting[0][0] == fitting[1][0] and fitting[0][0][0] and fitting[0][0][1]:
        doubtful, fitting = [fitting[0][1]], []
    if fitting:
        recognise_by_record(row, draft, fitting[0][1])
        return fitting[0][1]
    if doubtful:
        warn_of_twin(row, doubtful[0])
        return None
    return by_predecessor(row, draft, model)


def had_this_key(row: Row, draft: Draft, record: Componente | Documento) -> bool:
    return any(each.key == row.identity for each in draft.memory.of_record(record.pk))


def titled_in(row: Row, draft: Draft, folder: Folder, title: str) -> Iterator[int]:
    """The documents that have this title here, or had it anywhere. Rows that are alike take them oldest first."""
    present = draft.memory.from_first_free(folder.titled(title), row.number)
    return merge(present, sorted(draft.past.once_called(Documento, ("titulo",), title)[:MAX_CANDIDATES]))


def _free(row: Row, draft: Draft, model: type[_R], ids: Iterable[int]) -> Iterator[_R]:
    free = dict.fromkeys(islice((pk for pk in ids if draft.memory.is_free(pk, row.number)), MAX_CANDIDATES))
    return filter(None, [draft.get(model, pk) for pk in free])


def likeness_of_texts(one: str, other: str) -> float:
    """From 0 to 1, by their words. A first verse is the same as the whole that it starts."""
    short, long = sorted((re.findall(r"\w+", fold(text))[:_WORDS_COMPARED] for text in (one, other)), key=len)
    if len(short) >= 4 and long[: len(short)] == short:
        return 1
    likeness = float(Indel.normalized_similarity(short, long))
    # A group's cuplés share their estribillo, but not how they start.
    starts_alike = Indel.normalized_similarity(short[:_OPENING], long[:_OPENING]) > 0.5
    return likeness if starts_alike else min(likeness, 0.6)


def weigh_document(values: Cells, draft: Draft, document: Documento) -> Likeness:
    """A value that the document once had casts no doubt: it was corrected here."""
    if document.nivel_descripcion not in ITEM_LEVELS:
        return Likeness(agreements=values.get("fechas") == document.fechas)
    same, other = set(), set()
    for name in ("fechas", "alcance_contenido", "tipo_documento", "tipo_soporte", *LOCATION_FIELDS):
        given, stored = str(values.get(name, "")), getattr(document, name)
        if not given or stored in ("", UNLOCATED):
            continue
        is_known = fold(plain(given)) in map(plain, draft.past.texts(document, name))
        if (is_known and _is_exact(name, given, stored)) or (name == "fechas" and is_reworded(stored, given)):
            same.add(name)
        elif _excludes(name, given, document):
            other.add(_PLACES[0] if name in _PLACES else name)
    return Likeness(len(other), len(same), "url" in same)


def _is_exact(name: str, given: str, stored: str) -> bool:
    """Two addresses may differ only in their capitals."""
    return name != "url" or given == stored or fold(given) != fold(stored)


def _excludes(name: str, given: str, document: Documento) -> bool:
    stored = getattr(document, name)
    if name == "fechas":
        years = read_years(given)
        first, last = document.anio_desde or 0, document.anio_hasta or 9999
        is_apart = (years.first or 0) > last or (years.last or 9999) < first
        # Two days of one year.
        return is_apart or (len(given) > 9 and len(stored) > 9 and likeness_of_texts(given, stored) < 1)
    if name == "alcance_contenido":
        return likeness_of_texts(given, stored) <= SAME_TEXT
    return not name.startswith("tipo_") or (document.is_real and stored != TipoSoporte.DESCONOCIDO)
