from collections.abc import Iterable, Iterator

from django.db import models


def dangling_references(
    tables: Iterable[type[models.Model]],
) -> Iterator[tuple[models.ForeignKey[models.Model], models.QuerySet[models.Model]]]:
    """Each foreign key, with a query for the rows where it points to a record that does not exist."""
    for model in tables:
        for field in model._meta.local_fields:
            if isinstance(field, models.ForeignKey):
                targets = field.remote_field.model._base_manager.filter(pk=models.OuterRef(field.attname))
                yield field, model._base_manager.exclude(**{field.attname: None}).filter(~models.Exists(targets))
