"""A table of text cells, whatever file it came from, and how its row of headings is found."""

import unicodedata
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, Self

from carnaval.core.text import with_lf
from intercambio.sheets.errors import InputError

# Each row's number, as a spreadsheet shows it, and its cells.
Rows = Iterator[tuple[int, list[str]]]
IsHeading = Callable[[str], bool]

_ROWS_ABOVE_HEADINGS = 20


class Number(str):
    """A cell that the file holds as a number: its point is a decimal point, whatever the language."""


class Hour(str):
    """A cell that the file holds as a time of day: a spreadsheet takes a typed 12:30 for half past twelve."""


class Shown(str):
    """A number, a date or a time as its format shows it: `0007`, `1985-02`. Only a column of text wants it so."""

    exact: str

    @classmethod
    def of(cls, text: str, exact: str) -> Self:
        cell = cls(text)
        cell.exact = exact
        return cell


class Link(str):
    """The text of a cell that leads to an address."""

    address: str

    @classmethod
    def of(cls, text: str, address: str) -> Self:
        cell = cls(text)
        cell.address = address
        return cell


def exact(cell: str) -> str:
    return cell.exact if isinstance(cell, Shown) else cell


@dataclass(frozen=True)
class Asked:
    """The keys of the names that the importer will look for. A reader leaves those as the file has them."""

    headings: frozenset[str] = frozenset()
    tabs: frozenset[str] = frozenset()


NOTHING_ASKED = Asked()


@dataclass
class Sheet:
    """What every reader gives."""

    headings: list[str]
    heading_row: int
    # Every row of the file, from the start each time that it is called.
    all_rows: Callable[[], Rows]
    # The tab's name, where the file has tabs.
    name: str = ""
    is_hidden: bool = False
    warnings: list[InputError] = field(default_factory=list)
    # Other rows of headings, above or below that one. Each has a cell for each column, and perhaps fewer.
    other_headings: list[list[str]] = field(default_factory=list)
    # Set by a reader that knows what its rows are, and so how they are mapped.
    kind: str = ""
    # The importer's `Mapping`, which this layer may not name.
    mapping: Any = None
    # The numbers of the rows below the headings that are no data.
    skipped: frozenset[int] = frozenset()

    # How many rows it has, if its reader has been through them. A changed copy does not know.
    counted: int | None = field(default=None, init=False)
    # The importer's samples of its columns, by how many rows they are of. A changed copy has none.
    samples: dict[int, object] = field(default_factory=dict, init=False, compare=False, repr=False)

    def size(self) -> int:
        """It raises what reading the rows would."""
        return sum(1 for _row in self.rows()) if self.counted is None else self.counted

    def rows(self) -> Rows:
        # Joined files repeat their headings.
        return (
            (number, cells)
            for number, cells in self.all_rows()
            if number > self.heading_row and number not in self.skipped
            if any(cells) and (cells != self.headings or len(cells) == 1)
        )


def clean(cell: str) -> str:
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell).replace("\u00a0", " ").strip().strip("\ufeff\u200b")
    return with_lf(cell).strip()


def find_headings(
    rows: Iterable[tuple[int, list[str]]], is_heading: IsHeading
) -> tuple[tuple[int, int], int, list[str]]:
    """How much the likeliest row looks like headings, its number and its cells. A title may come above it."""
    best: tuple[tuple[int, int], int, list[str]] = ((-1, 0), 0, [])
    # A malformed row is reported when the rows are read.
    with suppress(InputError):
        for number, cells in islice((row for row in rows if any(row[1])), _ROWS_ABOVE_HEADINGS):
            filled = sum(map(bool, cells))
            known = sum(is_heading(cell[:200]) for cell in set(cells) if cell)
            # One cell in a row of data may well read «Letra» or «Director».
            score = (known if known > 1 or 2 * known >= filled else 0, filled)
            if score > best[0] and (score[0] > best[0][0] or not score[0]):
                best = (score, number, cells)
    return best


def needs_only_stripping(text: str) -> bool:
    """Whether `clean` would do no more to any part of it."""
    is_plain = "\r" not in text and "\u00a0" not in text and "\ufeff" not in text and "\u200b" not in text
    return is_plain and unicodedata.is_normalized("NFC", text)
