"""What a record looks like in an ordinary answer: one that was not cut down with `fields`."""

from collections.abc import Mapping
from typing import Any

from drf_spectacular.openapi import AutoSchema
from drf_spectacular.plumbing import ResolvedComponent
from drf_spectacular.utils import Direction
from rest_framework import serializers

from carnaval.core.api import shapes
from carnaval.core.api.fields import RelacionSerializer
from carnaval.core.api.serializers import ModelFieldsSerializer, RecordSerializer
from carnaval.core.models import Record
from carnaval.core.rules import limits

# A part of the schema: JSON, of a shape that depends on where it is.
Node = dict[str, Any]

_BLANK = {"type": "string", "maxLength": 0}


def is_record(component: Node) -> bool:
    return {"id", "etiqueta", "avisos"} <= component.get("properties", {}).keys()


def with_optional_fields(document: Node) -> Node:
    """For a client that uses `fields`, which may leave out any field of a record."""
    schemas = {
        name: {key: value for key, value in component.items() if key != "required" or not is_record(component)}
        for name, component in document["components"]["schemas"].items()
    }
    return {**document, "components": {**document["components"], "schemas": schemas}}


class RecordSchema(AutoSchema):
    def whole_records(self, model: type[Record]) -> list[Mapping[str, object]]:
        """The forms that an expanded record of this model takes."""
        view = shapes.VIEWS[model]
        return [self.resolve_serializer(each.serializer_class, "response").ref for each in view.subtype_views or [view]]

    def _relation_to(self, model: type[Record]) -> Node:
        # The brief form goes first: a client that takes the first one that fits keeps reading any relation as that.
        forms = [self.resolve_serializer(RelacionSerializer, "response").ref, *self.whole_records(model)]
        schema = {"description": "Su id y su etiqueta o, con `expand`, el registro entero.", "anyOf": forms}
        name = f"RelacionCon{model.__name__}"
        component = ResolvedComponent(name, ResolvedComponent.SCHEMA, schema, name)
        self.registry.register_on_missing(component)
        return dict(component.ref)

    def _map_basic_serializer(self, serializer: serializers.Serializer[object], direction: Direction) -> Node:
        schema = super()._map_basic_serializer(serializer, direction)
        if not type(serializer).__doc__:
            schema.pop("description", None)
        for field in schema.get("properties", {}).values():
            if _BLANK in field.get("oneOf", ()):
                # A validator need not check `format`, and then blank text fits both forms, which oneOf forbids.
                field["anyOf"] = field.pop("oneOf")
        if direction == "request" and isinstance(serializer, ModelFieldsSerializer):
            self._state_limits(schema.get("properties", {}), serializer.Meta.model)
        if direction == "response" and isinstance(serializer, ModelFieldsSerializer):
            self._as_stored(schema, serializer.Meta.model)
            if isinstance(serializer, RecordSerializer):
                self._mark_private(schema, serializer)
                self._add_expansions(schema["properties"], serializer)
        return schema

    def _state_limits(self, fields: Node, model: type[Record]) -> None:
        """Not as `maxLength`: a record that is stored beyond its limit may be sent back."""
        for name, field in limits.text_fields(model).items():
            if name in fields and (limit := limits.longest(field)):
                fields[name]["x-limite"] = limit
        for name in limits.list_fields(model) & fields.keys():
            fields[name]["x-limite"] = limits.MAX_ITEMS

    def _as_stored(self, schema: Node, model: type[Record]) -> None:
        """What may be left out or null on writing has been given a value by the time it is read."""
        schema["required"] = list(schema["properties"])
        for column in model._meta.concrete_fields:
            if not column.null:
                schema["properties"].get(column.name, {}).pop("nullable", None)

    def _mark_private(self, schema: Node, serializer: RecordSerializer[Record]) -> None:
        model: type[Record] = serializer.Meta.model
        for name, field in schema["properties"].items():
            if not serializer.is_public(name):
                field["x-privado"] = True
                # A record with nothing public is shown whole or not at all.
                if model.public_fields:
                    schema["required"].remove(name)

    def _add_expansions(self, fields: Node, serializer: RecordSerializer[Record]) -> None:
        for name, model in shapes.relations(serializer).items():
            if name not in fields:
                items = {"anyOf": forms} if len(forms := self.whole_records(model)) > 1 else forms[0]
                fields[name] = {"type": "array", "items": items, "readOnly": True, "description": "Solo con `expand`."}
                fields[name]["x-expand"] = True
            else:
                one = fields[name].get("items", fields[name])
                one.get("allOf", [one])[0].update(self._relation_to(model))
