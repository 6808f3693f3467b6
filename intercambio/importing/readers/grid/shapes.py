"""What a cell looks like, whatever its column means."""

import re
from collections.abc import Sequence

# A row's number and its cells.
Line = tuple[int, list[str]]

_TYPED = re.compile(r"[-+(\[¿]?[0-9][-0-9.,:/ T]{0,40}(?:[%€º?)\]]| ?[a-z]{1,4}\.?)?|https?://\S+|www\.\S+")


def is_typed(cell: str) -> bool:
    """A number, a date, a time or an address, as no heading is."""
    return bool(_TYPED.fullmatch(cell[:300]))


def at(cells: Sequence[str], column: int) -> str:
    return cells[column] if column < len(cells) else ""


def filled(cells: Sequence[str]) -> dict[int, str]:
    return {column: cell for column, cell in enumerate(cells) if cell}


def is_typed_in(rows: Sequence[Line], column: int) -> bool:
    values = [cell for _number, cells in rows if (cell := at(cells, column))]
    return 2 * sum(map(is_typed, values)) > len(values)
