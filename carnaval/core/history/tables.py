"""The tables that the history follows, and how each belongs to a record."""

from dataclasses import dataclass
from decimal import Decimal
from functools import cache, cached_property
from typing import Any

from django.db import models

from carnaval.core.records.catalogue import catalogue_models


@dataclass(frozen=True)
class Table:
    model: Any
    # The many-to-many field, if this is its table.
    link: Any = None

    @property
    def name(self) -> str:
        return str(self.model._meta.db_table)

    @cached_property
    def fields(self) -> list[Any]:
        own = self.model._meta.local_concrete_fields
        return [field for field in own if not (self.link and field.primary_key)]

    @cached_property
    def row_field(self) -> Any:
        return self.fields[0] if self.link else self.model._meta.pk

    @cached_property
    def related_field(self) -> Any:
        """The other end of a link, or the key to the record that these rows are deleted with."""
        if self.link:
            return self.fields[1]
        keys = (field for field in self.fields if field.many_to_one)
        return next((key for key in keys if key.remote_field.on_delete is models.CASCADE), None)

    @cached_property
    def root(self) -> Any:
        """The model whose id `row_field` holds: Entidad for a Persona, Documento for its management record."""
        return root_of(self.link.model if self.link else self.model)

    @cached_property
    def is_management(self) -> bool:
        key = self.row_field
        return bool(key.one_to_one and not key.remote_field.parent_link)

    def values(self, stored: dict[str, Any]) -> dict[str, Any]:
        """The history's columns as Python values. Columns that no longer exist are left out."""
        return {field.attname: _read(field, stored[field.column]) for field in self.fields if field.column in stored}

    def whole_row(self, stored: dict[str, Any]) -> dict[str, Any]:
        """The same, with the columns that were empty or did not exist yet."""
        return {**{field.attname: _absent(field) for field in self.fields}, **self.values(stored)}


def root_of(model: Any) -> Any:
    key = model._meta.concrete_model._meta.pk
    return root_of(key.related_model) if key.is_relation else model._meta.concrete_model


@cache
def tracked_tables() -> dict[str, Table]:
    records = [Table(model) for model in catalogue_models()]
    links = [
        Table(field.remote_field.through, field) for table in records for field in table.model._meta.local_many_to_many
    ]
    return {table.name: table for table in (*records, *links)}


def table_of(model: Any) -> Table:
    return tracked_tables()[model._meta.db_table]


def _read(field: Any, value: Any) -> Any:
    if value is not None and isinstance(field, models.DecimalField):
        return round(Decimal(str(value)), field.decimal_places)
    return field.to_python(value)


def _absent(field: Any) -> Any:
    if field.null:
        return None
    return "" if field.blank and field.empty_strings_allowed else field.get_default()
