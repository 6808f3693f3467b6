from collections.abc import Iterable
from dataclasses import dataclass, field

from intercambio.report import InputError


@dataclass
class Sheet:
    headings: list[str]
    heading_row: int
    # Each row's number, as a spreadsheet shows it, and its cells.
    rows: Iterable[tuple[int, list[str]]]
    warnings: list[InputError] = field(default_factory=list)
