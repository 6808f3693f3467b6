from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

from django.utils import translation
from django.utils.translation import gettext as _

from carnaval.core.rules import Violation
from intercambio import cells
from intercambio.report import InputError
from intercambio.row import Row


@dataclass(frozen=True)
class Column:
    name: str
    read: Callable[[str], Any]
    # Other headings that it goes by.
    labels: tuple[Any, ...] = ()
    # The field that it fills, if it fills one directly.
    field: Any = None


def field_columns(model: Any, *names: str, prefix: str = "") -> list[Column]:
    """A column for each of these fields, headed by its name or by its Spanish label."""
    fields = [model._meta.get_field(name) for name in names]
    return [
        Column(
            prefix + field.name,
            partial(cells.value_for, field),
            () if prefix else (field.verbose_name,),
            field,
        )
        for field in fields
    ]


class Kind(ABC):
    name: str
    columns: list[Column]
    # A sheet of this kind has at least one of these sets of columns.
    needs: list[set[str]]

    @abstractmethod
    def key(self, values: dict[str, Any]) -> Hashable:
        """Equal for two rows that describe the same record."""

    @abstractmethod
    def load(self, row: Row) -> None:
        """Create or update the row's records, through the catalogue's actions."""

    @cached_property
    def _by_heading(self) -> dict[str, Column]:
        with translation.override("es"):
            labels = {cells.key_of(label): column for column in self.columns for label in column.labels}
        return {**labels, **{column.name: column for column in self.columns}}

    def column_headed(self, heading: str) -> Column | None:
        return self._by_heading.get(cells.key_of(heading))

    def column_for(self, violation: Violation) -> str | None:
        for column in self.columns:
            field = column.field
            if field and violation.model and field.name == violation.field and issubclass(violation.model, field.model):
                return column.name
        return violation.field if violation.field in self._by_heading else None


def only_one(rows: Any, column: str, text: str, hint: str = "") -> Any:
    """The one record that a cell refers to."""
    found = list(rows[:6])
    if len(found) == 1:
        return found[0]
    details = {"text": text, "kind": rows.model._meta.verbose_name, "found": "; ".join(map(str, found))}
    if found:
        raise InputError("nombre-ambiguo", _("«%(text)s» puede ser: %(found)s.") % details, column=column)
    raise InputError("does_not_exist", _("No existe %(kind)s «%(text)s».") % details + hint, column=column)
