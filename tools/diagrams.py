"""The catalogue's tables and their relations, as one Mermaid diagram for each app."""

from collections.abc import Iterator
from itertools import groupby

from django.db.models import Model
from django.db.models.fields.related import RelatedField

from carnaval.core.records.catalogue import catalogue_models
from carnaval.core.records.duplicates import Distinction, Fusion


def diagrams() -> str:
    sections = []
    shown = (model for model in catalogue_models() if not issubclass(model, Fusion | Distinction))
    for app, models in groupby(shown, lambda model: model._meta.app_label):
        if lines := [f"    {line}\n" for model in models for line in _relations(model)]:
            sections.append(f"### `{app}`\n\n```mermaid\nerDiagram\n{''.join(lines)}```")
    return "\n\n".join(sections)


def _relations(model: type[Model]) -> Iterator[str]:
    for field in (*model._meta.local_fields, *model._meta.local_many_to_many):
        if isinstance(field, RelatedField):
            label = "is a" if field.remote_field.parent_link else field.name
            near = "|o" if field.one_to_one else "}o"
            far = "o{" if field.many_to_many else "o|" if field.null else "||"
            yield f'{model.__name__} {near}--{far} {field.related_model.__name__} : "{label}"'
