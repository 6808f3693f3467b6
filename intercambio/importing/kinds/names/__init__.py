"""Finds, or creates, the entities that a sheet names.

`crediting` reads a cell as `entidades.credits` does, and `people` says who each person in it is. `known` looks a name
up exactly as it is. `settling` has what comes before a sheet's rows, and after them.
"""

from intercambio.importing.kinds.names.crediting import Cell, any_entity, author_named, authors, items, refuse_ditto
from intercambio.importing.kinds.names.known import (
    PERSON_NAME,
    ambiguous,
    entity,
    known_as,
    natural,
    new_person,
    numbered,
    parts_of,
)
from intercambio.importing.kinds.names.people import as_one_person, as_written, details, may_be
from intercambio.importing.kinds.names.settling import preview, settle

__all__ = [
    "PERSON_NAME",
    "Cell",
    "ambiguous",
    "any_entity",
    "as_one_person",
    "as_written",
    "author_named",
    "authors",
    "details",
    "entity",
    "items",
    "known_as",
    "may_be",
    "natural",
    "new_person",
    "numbered",
    "parts_of",
    "preview",
    "refuse_ditto",
    "settle",
]
