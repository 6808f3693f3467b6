"""Finds the records that lie under keys (dates, years, ids) or inside other records, a level at a time."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import TypeGuard

from intercambio.importing.readers.json_records.values import MAX_DEPTH, Json, Object, flat, is_value
from intercambio.sheets.cells import key_of

SAMPLE = 500
YEAR, DATE, ID = "año", "fecha", "clave"
_KEYS = {
    YEAR: re.compile(r"(?:1[5-9]|20)[0-9]{2}"),
    DATE: re.compile(
        r"[0-9]{4}[-/.][0-9]{1,2}[-/.][0-9]{1,2}(?:[T ][0-9:.Z+]{4,20})?"
        r"|(?:[^\W\d]{3,10},? )?[0-9]{1,2}(?:[-/. ]| de )\w{1,10}(?:[-/. ]| de )[0-9]{2,4}"
    ),
    ID: re.compile(r"(?:[^\W\d]{0,10}[-_]?[0-9]{1,20})|[0-9a-fA-F-]{20,40}"),
}
# Lists that are the data, whatever they are in.
GENERIC = {
    *("data", "datos", "items", "records", "registros", "results", "resultados", "rows", "filas", "docs", "hits"),
    *("entries", "entradas", "elements", "elementos", "objects", "list", "lista", "values", "graph", "features"),
    *("response", "result", "payload"),
}
_CONTENTS = {
    *("letras", "lyrics", "coplas", "piezas", "pieces", "canciones", "songs", "repertorio", "tracks", "pistas"),
    *("agrupaciones", "grupos", "groups", "actuaciones", "performances", "sesiones", "sessions", "participantes"),
    *("documentos", "documents", "obras", "works"),
}
# Lists that say something about the record that they are in.
_DETAILS = re.compile(
    r"(?:^|_)(?:sources?|fuentes?|links?|enlaces?|urls?|refs|references|referencias|autor(?:es)?|authors?|creators?"
    r"|contributors?|credit[os]*|tags?|etiquetas|subjects?|materias|images?|imagenes|media|files?|ficheros|archivos"
    r"|videos?|premios|awards|comments|comentarios|notes|notas|dates|fechas|element_texts|metadata)$"
)


@dataclass
class Found:
    """A record, and for each level above it, its key there and the fields that were beside it."""

    record: Json
    above: tuple[tuple[str, Object], ...] = ()


@dataclass
class Level:
    opens: Callable[[str, Json], bool]
    # Of the column for its keys. With none, they tell nothing: there is only one, `name`.
    heading: str = ""
    name: str = ""

    def opened(self, found: Iterable[Found]) -> Iterator[Found]:
        for each in found:
            if not isinstance(node := each.record, dict):
                yield Found(node, (*each.above, ("", {})))
                continue
            inner = {key: value for key, value in node.items() if self.opens(key, value)}
            beside = {key: value for key, value in node.items() if key not in inner}
            records = [(key, item) for key, value in inner.items() for item in listed(value) if item is not None]
            for key, item in records:
                yield Found(
                    item if isinstance(item, dict) else {_heading_for(item): item}, (*each.above, (key, beside))
                )
            if beside and not records:
                yield Found({}, (*each.above, ("", beside)))


def _heading_for(bare: Json) -> str:
    return "texto" if isinstance(bare, str) and _is_long(bare) else "nombre"


def _is_long(text: str) -> bool:
    return text.count("\n") > 1 or text.count(" ") > 30


def listed(value: Json) -> list[Json]:
    return value if isinstance(value, list) else [value]


def is_record(value: Json) -> TypeGuard[Object]:
    return isinstance(value, dict) and not is_value(value)


def is_list_of_records(value: Json) -> bool:
    return isinstance(value, list) and bool(value) and all(map(is_record, value[:SAMPLE]))


def sort_of(keys: Iterable[str]) -> str:
    """What most of the keys are, if they are years, dates or ids."""
    sorts = Counter(map(_sort_of, islice(keys, SAMPLE)))
    if 2 * sorts[""] >= sorts.total():
        return ""
    return next(iter(named)) if len(named := sorts.keys() - {""}) == 1 else ID


def _sort_of(key: str) -> str:
    return next((sort for sort, pattern in _KEYS.items() if pattern.fullmatch(key.strip())), "")


def levels_in(records: Iterable[Json]) -> list[Level]:
    levels: list[Level] = []
    sample = [Found(record) for record in islice(records, SAMPLE)]
    while len(levels) < MAX_DEPTH:
        nodes = [each.record for each in sample if isinstance(each.record, dict) and each.record]
        if not (level := nodes and (keyed(nodes, levels[-1] if levels else None) or _wrapping(nodes))):
            break
        levels.append(level)
        sample = list(islice(level.opened(sample), SAMPLE))
    return levels


def keyed(nodes: list[Object], above: Level | None = None) -> Level | None:
    """If the objects' keys are data, and no names of fields."""
    pairs = list(islice((pair for node in nodes for pair in node.items() if pair[1]), SAMPLE))
    holders = [(key, value) for key, value in pairs if is_record(value) or is_list_of_records(value)]
    sort = sort_of(key for key, _value in pairs)
    if sort in (YEAR, DATE) and all(_sort_of(key) for key, _value in pairs):
        return Level(lambda key, value: bool(_sort_of(key)) or _is_nested(value), sort)
    names = {key for key, _value in pairs}
    # Records that all have `letra` and `musica`, or `autor1` and `autor2`, are not keyed by those.
    are_fields = len(nodes) > 1 and len(names) <= max(map(len, nodes)) and not any(map(str.isdigit, names))
    is_under_a_date = above and above.heading in (YEAR, DATE)
    if (
        are_fields
        and not is_under_a_date
        and any(isinstance(value, dict) and not _is_only_nested(value) for _key, value in pairs)
    ):
        return None
    if sort and 2 * len(holders) > len(pairs):
        return Level(lambda key, value: _is_nested(value) and (bool(_sort_of(key)) or sort == ID), sort)
    if len(holders) == len(pairs) and len(names) > 1 and _are_alike([value for _key, value in holders]):
        return Level(lambda _key, value: _is_nested(value), ID)
    # Under a year, `{"coros": [...]}`, with records or with names.
    if above and pairs and all(isinstance(value, list) or _has_only_lists(value) for _key, value in pairs):
        is_plain = not holders or (len(holders) == len(pairs) and len(names) == 1)
        if is_plain and GENERIC.isdisjoint(map(key_of, names)):
            return Level(lambda _key, value: _is_nested(value), ID)
    return None


def _is_nested(value: Json) -> bool:
    return isinstance(value, list | dict)


def _is_only_nested(value: Json) -> bool:
    return isinstance(value, dict) and all(map(_is_nested, value.values()))


def _has_only_lists(value: Json) -> bool:
    return isinstance(value, dict) and all(each == [] or is_list_of_records(each) for each in value.values())


def fields_of(value: Json) -> set[str]:
    return {key for record in listed(value)[:SAMPLE] if isinstance(record, dict) for key in record}


def _are_alike(values: list[Json]) -> bool:
    """Nearly every one has a good part of the usual fields. Those that are keyed in their turn have any."""
    if all(_is_only_nested(value) for value in values):
        return True
    fields = [fields_of(value) for value in values]
    counts = Counter(key for each in fields for key in each)
    usual = {key for key, count in counts.items() if 2 * count > len(fields)}
    like = sum(3 * len(each & usual) >= len(each | usual) for each in fields)
    return bool(usual) and like >= 0.9 * len(fields)


def _wrapping(nodes: list[Object]) -> Level | None:
    """If the records are only there to hold a list of others, as a group holds its lyrics."""
    lists: dict[str, list[Json]] = {}
    for node in nodes:
        for key, value in node.items():
            if is_list_of_records(value) and not is_detail(key):
                lists.setdefault(key, []).extend(listed(value)[:SAMPLE])
    if len(lists) > 1 and not _are_alike(list(lists.values())):
        lists = {key: each for key, each in lists.items() if key_of(key) in GENERIC | _CONTENTS or has_verses(each)}
        if len(lists) > 1:
            return None
    if not lists:
        return None
    inner = [flat(record, 0) for each in lists.values() for record in each[:SAMPLE]]
    outer = [flat({key: value for key, value in node.items() if key not in lists}, 0) for node in nodes]
    inner_width, outer_width = (len({key for cells in each for key in cells}) for each in (inner, outer))
    is_named = not (GENERIC | _CONTENTS).isdisjoint(map(key_of, lists))
    is_wider = inner_width > outer_width or (is_named and outer_width <= max(4, inner_width))
    is_usual = 2 * sum(any(node.get(key) for key in lists) for node in nodes) >= len(nodes)
    if not (is_usual and (is_wider or any(map(has_verses, lists.values())))):
        return None
    if len(lists) > 1:
        return Level(lambda key, value: key in lists or (is_list_of_records(value) and not is_detail(key)), ID)
    return Level(lambda key, _value: key in lists, name=next(iter(lists)))


def is_detail(key: str) -> bool:
    return bool(_DETAILS.search(key_of(key)))


def has_verses(records: list[Json]) -> bool:
    rows = [flat(record, 0) for record in records[:20] if is_record(record)]
    long = sum(any(map(_is_long, row.values())) for row in rows)
    return 2 * long > len(rows)
