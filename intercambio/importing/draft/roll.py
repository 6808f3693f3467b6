"""What one sheet says of the people that it credits, apart from any one row."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from carnaval.core.models import Record
from entidades.credits import Credit
from intercambio.sheets.errors import InputError


class Mention(NamedTuple):
    number: int
    column: str
    # The row's record, once it is loaded. None if the row was refused.
    record: Callable[[], Record | None]
    # It names them in private, whatever its record is.
    is_private: bool


@dataclass
class Roll:
    # The credits that give a nickname or life dates, by each way of calling that person.
    qualified: dict[str, list[Credit]] = field(default_factory=lambda: defaultdict(list))
    # By their id, what some rows would add to known people.
    gains: dict[int, list[tuple[Mention, dict[str, str]]]] = field(default_factory=lambda: defaultdict(list))
    # By their id, the names of those who were created, and where.
    people: dict[int, tuple[Mention, str]] = field(default_factory=dict)
    bodies: dict[int, Mention] = field(default_factory=dict)
    # The ids of those who have been given a nickname or dates that someone else may share, or lack.
    told_apart: set[int] = field(default_factory=set)
    # The ids of those whom an earlier import made of a credit that is not one person.
    mistaken: set[int] = field(default_factory=set)
    # By what they say, so that each is said once.
    doubts: dict[str, InputError] = field(default_factory=dict)
