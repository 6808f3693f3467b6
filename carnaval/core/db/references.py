from collections.abc import Iterable, Iterator
from functools import cache

from django.db import models

from carnaval.core.db.sql import as_sql, ask

_Key = models.ForeignKey[models.Model]


def dangling_references(tables: Iterable[type[models.Model]]) -> Iterator[tuple[_Key, models.QuerySet[models.Model]]]:
    """Each foreign key that points to a record that does not exist, with a query for the rows where it does."""
    for model in tables:
        for field in model._meta.local_fields:
            if isinstance(field, models.ForeignKey) and ask(_any_dangling(model, field)):
                yield field, _dangling(model, field)


def _dangling(model: type[models.Model], field: _Key) -> models.QuerySet[models.Model]:
    targets = field.remote_field.model._base_manager.filter(pk=models.OuterRef(field.attname))
    return model._base_manager.exclude(**{field.attname: None}).filter(~models.Exists(targets))


@cache
def _any_dangling(model: type[models.Model], field: _Key) -> str:
    # Not EXISTS, whose plan counts on meeting a row early.
    return f"SELECT count(*) FROM ({as_sql(_dangling(model, field).values('pk'))}) found"
