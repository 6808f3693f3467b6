"""The tables that the history follows, and how each belongs to a record."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import cache, cached_property
from typing import cast

from django.db import models

from carnaval.core.models import Record, target_of
from carnaval.core.records.catalogue import catalogue_models

# A record, by any of its models and its id.
Key = tuple[type[models.Model], int]


@dataclass(frozen=True)
class Table:
    model: type[models.Model]
    # The many-to-many field, if this is its table.
    link: "models.ManyToManyField[Record, models.Model] | None" = None

    @property
    def name(self) -> str:
        return str(self.model._meta.db_table)

    @cached_property
    def fields(self) -> list[models.Field]:
        own = self.model._meta.local_concrete_fields
        return [field for field in own if not (self.link and field.primary_key)]

    @cached_property
    def columns(self) -> dict[str, models.Field]:
        return {str(field.column): field for field in self.fields}

    @cached_property
    def row_field(self) -> models.Field:
        return self.fields[0] if self.link else self.model._meta.pk

    @cached_property
    def related_field(self) -> "models.ForeignKey[Record] | None":
        """The other end of a link, or the key to the record that these rows are deleted with."""
        keys = [field for field in self.fields if isinstance(field, models.ForeignKey) and field.many_to_one]
        if self.link:
            return keys[1]
        return next((key for key in keys if key.remote_field.on_delete is models.CASCADE), None)

    @cached_property
    def root(self) -> type[Record]:
        """The model whose id `row_field` holds: Entidad for a Persona, Documento for its management record."""
        return root_of(self.link.model if self.link else self.model)

    @cached_property
    def is_management(self) -> bool:
        key = self.row_field
        return isinstance(key, models.OneToOneField) and not key.remote_field.parent_link

    @property
    def is_bookkeeping(self) -> bool:
        return issubclass(self.model, Record) and self.model.is_bookkeeping

    def values(self, stored: Mapping[str, object]) -> dict[str, object]:
        """The history's columns as Python values. Columns that no longer exist are left out."""
        return {field.attname: _read(field, stored[name]) for name, field in self.columns.items() if name in stored}

    def whole_row(self, stored: Mapping[str, object]) -> dict[str, object]:
        """The same, with the columns that were empty or did not exist yet."""
        return {**{field.attname: _absent(field) for field in self.fields}, **self.values(stored)}


def root_of(model: type[models.Model]) -> type[Record]:
    concrete = cast("type[Record]", model._meta.concrete_model)
    key = concrete._meta.pk
    return root_of(target_of(key)) if key.is_relation else concrete


@cache
def tracked_tables() -> dict[str, Table]:
    records = [Table(model) for model in catalogue_models()]
    links = [
        Table(cast("type[models.Model]", field.remote_field.through), field)
        for table in records
        for field in table.model._meta.local_many_to_many
    ]
    return {table.name: table for table in (*records, *links)}


def table_of(model: type[models.Model]) -> Table:
    return tracked_tables()[model._meta.db_table]


def _read(field: models.Field, value: object) -> object:
    if value is not None and isinstance(field, models.DecimalField):
        return round(Decimal(str(value)), field.decimal_places)
    return field.to_python(value)


def _absent(field: models.Field) -> object:
    if field.null:
        return None
    return "" if field.blank and field.empty_strings_allowed else field.get_default()
