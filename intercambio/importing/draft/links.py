"""Many-to-many fields, from either end."""

from collections import defaultdict
from typing import cast

from django.db import models

from carnaval.core.expressions import AnyOf
from carnaval.core.models import Record


def link_field(model: type[Record], name: str) -> tuple[models.ManyToManyField, int]:
    """The field behind a list, and 1 if it is this model's own or -1 if it is the other end's."""
    relation = model._meta.get_field(name)
    return (
        (relation.field, -1)
        if isinstance(relation, models.ManyToManyRel)
        else (cast(models.ManyToManyField, relation), 1)
    )


def read_links(model: type[Record], name: str, ids: list[int]) -> dict[int, list[int]]:
    field, order = link_field(model, name)
    own, other = (field.m2m_column_name(), field.m2m_reverse_name())[::order]
    found = defaultdict(list)
    links = cast("type[models.Model]", field.remote_field.through)._default_manager
    for pk, target in links.filter(AnyOf(own, ids)).values_list(own, other):
        found[pk].append(target)
    return found
