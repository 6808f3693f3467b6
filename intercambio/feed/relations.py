"""Each relation of the catalogue, from each of its two ends."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import cast

from django.db import models

from carnaval.core.history.tables import Table, root_of, tracked_tables
from carnaval.core.models import Record, target_of
from eventos.models import Participacion, Premio


@dataclass(frozen=True)
class End:
    """Each row of `table` relates the record in `column`, of `model`, to the one in `other_column`."""

    table: Table
    model: type[Record]
    column: str
    other: type[Record]
    other_column: str
    # What `model` calls the relation, and whether it declares it.
    name: str
    is_declared: bool

    @property
    def is_public(self) -> bool:
        return any(self.model.aliases.get(name, name) == self.name for name in self.model.public_fields)

    def is_shown(self, *, private: bool) -> bool:
        """The record reads with the other's id and label."""
        return self.is_public or (private and self.is_declared)

    @property
    def is_in_label(self) -> bool:
        return self.name in self.model.label_relations or bool(self.model.label_annotations())

    def related_to(self, ids: str) -> str:
        """A query for the records at this end, from an SQL array of those at the other."""
        return f"SELECT {self.column} FROM {self.table.name} WHERE {self.other_column} = ANY({ids})"


class _Won(End):
    """An entry shows its prize, though no key leads to it."""

    def related_to(self, ids: str) -> str:
        return f"""SELECT e.id FROM eventos_participacion e JOIN eventos_premio p USING (concurso_id, puesto)
            WHERE p.id = ANY({ids})"""


def root_name(model: type[models.Model]) -> str:
    """One for all the models that share their ids."""
    return str(root_of(model)._meta.db_table)


@cache
def pairs() -> list[tuple[End, End]]:
    """The end that declares the relation comes first."""
    return [pair for table in tracked_tables().values() for pair in _pairs_in(table)]


def ends() -> list[End]:
    entries = tracked_tables()[Participacion._meta.db_table]
    prize = _Won(entries, Participacion, "id", Premio, "id", name="premio", is_declared=False)
    return [*(end for pair in pairs() for end in pair), prize]


def _pairs_in(table: Table) -> Iterator[tuple[End, End]]:
    for key in table.fields:
        if key.is_relation and key is not table.row_field:
            field = table.link or key
            model, back = cast("type[Record]", field.model), cast(models.ForeignObjectRel, field.remote_field)
            own, other = (model, str(table.row_field.column)), (target_of(field), str(key.column))
            yield (
                End(table, *own, *other, name=field.name, is_declared=True),
                End(table, *other, *own, name=back.name, is_declared=False),
            )
