"""What a column's values look like."""

import re
from collections import Counter
from collections.abc import Callable, Generator
from contextlib import closing, suppress
from dataclasses import dataclass, field
from itertools import islice
from typing import cast

from archivo.dates import read_years
from entidades.models import AgrupacionAnio
from eventos.models import Evento
from intercambio.importing.conversions import CONVERSIONS, contests, general, groups, pieces
from intercambio.importing.kinds.base import Column
from intercambio.importing.kinds.own.inventory import words
from intercambio.importing.readers.grid.shapes import at
from intercambio.importing.recognising import data_headings
from intercambio.sheets.cells import code, key_of
from intercambio.sheets.errors import InputError
from intercambio.sheets.sheet import Sheet

_MAX_ROWS, _MAX_VALUES = 20_000, 200
_LONGEST_LINE = 240
_LETTERS = re.compile(r"[^\W\d_]")
_WORD = re.compile(r"[^\W\d_]+")
_CODE = re.compile(r"[-\w./]{2,32}")
_ARTICLE = re.compile(r"(?i)\W*(el|la|los|las|una?) ")
_SHELF = re.compile(r"(?i)\b(caja|estante|sala|armario|balda|dep[oó]sito|box|shelf|room|stack)")


@dataclass
class Sample:
    """A column's first distinct values, and how often each came until there were enough."""

    heading: str
    # What other rows of headings call it, and no other column.
    aliases: list[str] = field(default_factory=list)
    values: Counter[str] = field(default_factory=Counter)
    is_filled: bool = False
    has_gaps: bool = False
    is_repeated: bool = False

    def share(self, test: Callable[[str], object]) -> float:
        """Of the cells that say something. With none, nothing is against it."""
        total = self.values.total()
        return sum(count for cell, count in self.values.items() if test(cell)) / total if total else 1

    def has(self, test: Callable[[str], object]) -> bool:
        return any(map(test, self.values))


def samples_of(sheet: Sheet, rows: int = _MAX_ROWS) -> dict[str, Sample]:
    """By heading. Columns that share one are sampled together."""
    if rows not in sheet.samples:
        sheet.samples[rows] = _sampled(sheet, rows)
    return cast("dict[str, Sample]", sheet.samples[rows])


def _sampled(sheet: Sheet, rows: int) -> dict[str, Sample]:
    found: dict[str, Sample] = {}
    wanting = []
    uses = Counter(key_of(alias) for row in sheet.other_headings for alias in row)
    for position, heading in data_headings(sheet).items():
        is_repeated, sample = heading in found, found.setdefault(heading, Sample(heading))
        sample.is_repeated = is_repeated
        aliases = (alias for row in sheet.other_headings for alias in row[position : position + 1])
        sample.aliases += [alias for alias in aliases if alias and uses[key_of(alias)] == 1]
        wanting.append((position, sample))
    # A faulty row is reported when the rows are loaded.
    with suppress(InputError), closing(cast("Generator[tuple[int, list[str]]]", sheet.rows())) as read:
        for count, (_number, cells) in enumerate(islice(read, rows), start=1):
            for position, sample in wanting:
                cell = at(cells, position)
                sample.is_filled |= bool(cell)
                if general.says_nothing(cell):
                    sample.has_gaps = True
                elif len(sample.values) < _MAX_VALUES:
                    sample.values[cell] += 1
            if count % _MAX_VALUES == 0:
                wanting = [each for each in wanting if len(each[1].values) < _MAX_VALUES]
    return found


def reads(column: Column, conversion: str = "", heading: str = "") -> Callable[[str], bool]:
    read = column.reader()

    def test(cell: str) -> bool:
        try:
            return bool(text := CONVERSIONS[conversion]([(heading, cell)]) if conversion else cell) and read(text) != []
        except InputError:
            return False

    return test


def is_verses(cell: str) -> bool:
    return len(cell.split()) >= 12 or cell.count("\n") >= 2


def is_mark(cell: str) -> bool:
    return key_of(code(cell[:20])) in general.YES | general.NO


def _is_line(cell: str) -> bool:
    return len(cell) <= _LONGEST_LINE and "\n" not in cell


def _is_label(cell: str) -> bool:
    return key_of(cell[:20]) not in general.YES | general.NO and not _is_url(cell)


def _is_url(cell: str) -> bool:
    return len(address := general.url([("", cell)])) > 0 and cell[:8] in address


def _are_names(cell: str) -> bool:
    found = _WORD.findall(cell[:600])
    if not found or len(found) > 60 or not _is_label(cell) or groups.is_a_class(cell):
        return False
    # Few of a verse's words start with a capital.
    return len(found) <= 4 or 2 * sum(word[0].isupper() for word in found) >= len(found)


def _is_one_name(cell: str) -> bool:
    return _are_names(cell) and len(cell.split()) <= 8 and not re.search(r"[;/|\n]| y .* .*|,.*,", cell)


def is_a_person(cell: str) -> bool:
    """As no group is called: a few words, each with its capital."""
    found = [word for word in _WORD.findall(cell[:200]) if word not in ("de", "del", "la", "las", "los", "y")]
    return 1 < len(found) < 6 and not _ARTICLE.match(cell) and all(word[0].isupper() for word in found)


def _is_date(cell: str) -> bool:
    cell = general.dates([("", cell)]) if "=" in cell else cell
    years = read_years(code(cell))
    return len(cell) < 100 and bool(years.first or years.last or not years.doubtful or cell == "0" or "/" in cell)


def _is_year(cell: str) -> bool:
    return len(cell) < 30 and bool(general.years_in(general.year([("", cell)])))


def _is_modalidad(cell: str) -> bool:
    return groups.names_modalidad(cell) or groups.is_a_class(cell)


def _is_result(cell: str) -> bool:
    typed = [("", cell)]
    return bool(contests.place(typed) or contests.phase(typed) or re.search(r"premio|accesit", key_of(cell[:100])))


def _is_part(cell: str) -> bool:
    return any(convert([("", cell)]) for convert in (groups.post, groups.voice, groups.instrument))


def _is_number_to(highest: int) -> Callable[[str], bool]:
    return lambda cell: bool(re.fullmatch("[0-9]{1,2}", code(cell))) and int(code(cell)) <= highest


def _is_word_for(column: str) -> Callable[[str], bool]:
    return lambda cell: len(cell) < 60 and bool(words.likeliest(column, cell))


_TESTS: dict[str, Callable[[str], object]] = {
    "any": lambda cell: True,
    "label": _is_label,
    "line": _is_line,
    "unique": lambda cell: len(cell) <= 100 and "\n" not in cell and not _is_url(cell),
    "code": lambda cell: _CODE.fullmatch(cell) and _LETTERS.search(cell) and any(map(str.isdigit, cell)),
    "long_text": lambda cell: len(cell.split()) >= 20 or cell.count("\n") >= 3,
    "heading": lambda cell: _is_line(cell) and _is_label(cell) and _LETTERS.search(cell),
    "terms": lambda cell: (
        _is_label(cell) and max(map(len, re.split("[;|,^\n]", cell))) <= 100 and _LETTERS.search(cell)
    ),
    "places": lambda cell: _are_names(cell) and not _SHELF.search(cell),
    "names": _are_names,
    "one_name": _is_one_name,
    # A first verse is enough to tell it from a name.
    "verses": lambda cell: is_verses(cell) or (len(cell.split()) > 4 and not _are_names(cell)),
    "time": lambda cell: len(cell) < 30 and cell[:3].lstrip("PT")[:1].isdigit(),
    "year": _is_year,
    "date": _is_date,
    "day_of_month": _is_number_to(31),
    "depth": _is_number_to(12),
    "url": _is_url,
    "mark": is_mark,
    "visibility": lambda cell: key_of(cell[:20]) in general.SHOWN | general.HIDDEN | general.YES | general.NO,
    "modalidad": _is_modalidad,
    "category": lambda cell: groups.is_a_class(cell) and not groups.modalidad([("", cell)]) and _has_category(cell),
    "genre": pieces.genre_named,
    "result": _is_result,
    "part": _is_part,
    "level": _is_word_for(words.LEVEL),
    "document_type": _is_word_for(words.TYPE),
    "medium": _is_word_for(words.MEDIUM),
}


def _has_category(cell: str) -> bool:
    return bool(groups.category_mentioned([("", cell)]))


def agreement(sample: Sample, test: str, column: Column, conversion: str) -> float:
    """The share of the values that pass one of the vocabulary's tests."""
    if not (test and sample.values):
        return 1
    if test == "readable":
        return sample.share(reads(column, conversion, sample.heading))
    if test == "event":
        return sample.share(
            set(Evento.objects.filter(nombre__in=sample.values).values_list("nombre", flat=True)).__contains__
        )
    # A path is the address of a term or a name, and not its text.
    if test == "terms" and sample.share(lambda cell: cell.startswith("/")) > 0.5:
        return 0
    if test == "hides":
        return sample.has(general.is_hiding)
    if test == "group":
        # «Grupo» may be any class of things. A good part of ours are «Los…» or «La…».
        return sample.share(_ARTICLE.match) >= 1 / 3 or AgrupacionAnio.objects.filter(nombre__in=sample.values).exists()
    if test == "url" and sample.has(_is_url):
        # Beside addresses, a site has paths to its own files.
        return sample.share(lambda cell: _is_url(cell) or cell.startswith("/"))
    # A column of few values classifies the rows, and does not identify them.
    if test in ("unique", "code", "long_text") and 2 * len(sample.values) < sample.values.total():
        return 0
    # Nothing but categories is no column of modalidades.
    if test == "modalidad" and not sample.has(groups.names_modalidad):
        return 0
    return sample.share(_TESTS[test])
