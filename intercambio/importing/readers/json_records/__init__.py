"""JSON and JSON Lines. A record is a row, its keys are the headings, and its number is its position."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import count, islice

from django.utils.translation import gettext as _

from intercambio.importing.readers.grid import Grid, sheet_of, too_many_tabs
from intercambio.importing.readers.json_records import envelopes
from intercambio.importing.readers.json_records.levels import DATE, ID, YEAR, Found, Level, levels_in, listed
from intercambio.importing.readers.json_records.values import Json, Object, cell, flat, malformed, parse
from intercambio.sheets.cells import key_of
from intercambio.sheets.errors import InputError
from intercambio.sheets.limits import MAX_COLUMNS, MAX_TABS
from intercambio.sheets.sheet import NOTHING_ASKED, Asked, IsHeading, Rows, Sheet

MAX_DOCUMENT_CHARACTERS = 50_000_000
# A record that has one of these says its own year or date.
_SYNONYMS = {YEAR: {"ano", "anio", "anyo", "year"}, DATE: {"fecha", "fechas", "date", "sesion_fecha"}}

_Records = Callable[[], Iterable[tuple[int, Json]]]
# A column's level, counted from the top, and its heading there. None is for the level's keys.
_Place = tuple[int, str | None]


def is_one(lines: Callable[[], Iterator[str]]) -> bool:
    first = next((line for line in _without_comments(lines) if line.strip()), "").lstrip()
    # A title in brackets is no JSON.
    return first.startswith("{") or (first.startswith("[") and first[1:].lstrip()[:1] in '{["]')


def _without_comments(lines: Callable[[], Iterator[str]]) -> Iterator[str]:
    """Nor the fence around what was copied from a chat. No JSON line starts as those do."""
    return ("\n" if line.lstrip().startswith(("//", "```")) else line for line in lines())


def read(
    lines: Callable[[], Iterator[str]], is_heading: IsHeading = lambda _text: False, asked: Asked = NOTHING_ASKED
) -> list[Sheet]:
    """A document, or a record on each line."""
    lines = partial(_without_comments, lines)
    first, *more = islice((line for line in lines() if line.strip()), 2)
    if more and first.rstrip().endswith("}") and first.lstrip().startswith("{"):
        return [_sheet(lambda: ((n, parse(line, n)) for n, line in enumerate(lines(), 1) if line.strip()), {})]
    contents = envelopes.contents_of(parse(_whole(lines), 1), asked.tabs)
    if len(contents.tables) > MAX_TABS:
        raise too_many_tabs()
    sheets = []
    for name, table in contents.tables.items():
        if envelopes.is_grid(table):
            sheets.append(sheet_of(partial(_grid, table), is_heading, asked))
        else:
            sheets.append(_sheet(partial(enumerate, table, 1), contents.shared, name))
        sheets[-1].name = cell(name, 0)
    if left_out := [cell(key[:60], 0) for key in contents.left_out[:20]]:
        detail = _("Estas claves del JSON están fuera de los registros, y no se cargan: %s.") % ", ".join(left_out)
        sheets[0].warnings.append(InputError("clave-omitida", detail))
    return sheets


def _whole(lines: Callable[[], Iterator[str]]) -> str:
    if sum(map(len, lines())) > MAX_DOCUMENT_CHARACTERS:
        raise InputError("fichero-grande", _("El JSON pasa de 50 MB. Guárdelo como JSON Lines, un registro por línea."))
    return "".join(lines())


def _grid(table: list[Json]) -> Grid:
    for number, row in enumerate(table, 1):
        cells = ["; ".join(flat({"": value}, number).values()) for value in listed(row)]
        beyond = next((column for column, text in enumerate(cells[MAX_COLUMNS:], MAX_COLUMNS + 1) if text), 0)
        yield number, cells[:MAX_COLUMNS], beyond


def _sheet(records: _Records, shared: Object, name: str = "") -> Sheet:
    levels = levels_in(record for _number, record in records())
    shared_cells: dict[_Place, str] = {(-1, heading): text for heading, text in flat(shared, 0).items()}

    def placed() -> Iterator[tuple[int, dict[_Place, str]]]:
        for number, found in _innermost(records, levels):
            cells: dict[_Place, str] = {**shared_cells}
            for depth, (key, beside) in enumerate(found.above):
                cells.update(((depth, heading), text) for heading, text in flat(beside, number).items())
                if levels[depth].heading:
                    cells[depth, None] = cell(key, number)
            cells.update(((len(levels), heading), text) for heading, text in flat(found.record, number).items())
            yield number, cells

    is_filled: dict[_Place, bool] = {}
    for _number, cells in placed():
        is_filled.update((place, bool(text)) for place, text in cells.items() if not is_filled.get(place))
        if len(is_filled) > MAX_COLUMNS:
            raise malformed(_("Los registros tienen más de %d claves distintas.") % MAX_COLUMNS)
    # An empty list or a null, where other records have objects, is no column.
    parents = {(depth, heading.rpartition(".")[0]) for depth, heading in is_filled if heading}
    places = sorted((place for place in is_filled if is_filled[place] or place not in parents), key=lambda at: at[0])

    def rows() -> Rows:
        for number, cells in placed():
            yield number, [cells.get(place, "") for place in places]

    return Sheet(_headings(places, levels, name), 0, rows)


def _innermost(records: _Records, levels: list[Level]) -> Iterator[tuple[int, Found]]:
    if not levels:
        return ((number, Found(record)) for number, record in records())
    found: Iterable[Found] = (Found(record) for _number, record in records())
    for level in levels:
        found = level.opened(found)
    return enumerate(found, 1)


def _headings(places: list[_Place], levels: list[Level], name: str) -> list[str]:
    """The innermost records keep their own keys. A field of an outer one that has the same says whose it is."""
    headings: dict[_Place, str] = {}
    taken: set[str] = set()
    for depth, key in reversed(places):
        if key is not None:
            if depth < len(levels) and key_of(key) in taken:
                owner = levels[depth - 1].name if depth > 0 else name * (depth == 0)
                headings[depth, key] = _unused(f"{owner or 'superior'}.{key}", taken)
            taken.add(key_of(headings.setdefault((depth, key), key)))
    last_words = {key_of(heading.rpartition(".")[2]) for heading in headings.values()}
    for depth, key in places:
        if key is None:
            sort = levels[depth].heading
            is_said = not (taken | last_words).isdisjoint(_SYNONYMS.get(sort, ()))
            headings[depth, key] = _unused(ID if is_said else sort, taken)
            taken.add(key_of(headings[depth, key]))
    return [cell(headings[place], 0) for place in places]


def _unused(heading: str, taken: set[str]) -> str:
    numbered = (heading if number == 1 else f"{heading} {number}" for number in count(1))
    return next(each for each in numbered if key_of(each) not in taken)
