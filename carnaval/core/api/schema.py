from collections.abc import Mapping
from typing import Any

from drf_spectacular.extensions import OpenApiAuthenticationExtension
from drf_spectacular.openapi import AutoSchema
from drf_spectacular.plumbing import get_doc
from drf_spectacular.utils import Direction, OpenApiParameter, OpenApiResponse
from rest_framework import serializers

from carnaval.core.api import bulk, shapes
from carnaval.core.api.fields import RelacionSerializer
from carnaval.core.api.serializers import RecordSerializer

_ERRORS = {
    "400": "Petición mal formada, o una regla incumplida: su id es el code.",
    "401": "Hace falta identificarse.",
    "403": "Falta un permiso.",
    "404": "No existe.",
    "429": "Demasiadas peticiones anónimas. Retry-After dice cuántos segundos esperar.",
}
_WRITING_ERRORS = {
    "409": "Otra petición cambió a la vez los mismos registros. Puede repetirse.",
    "412": "El registro ha cambiado desde que se leyó su ETag.",
    "413": "La petición es demasiado grande.",
    "415": "El cuerpo no es JSON.",
}


class DetalleErrorSerializer(serializers.Serializer[object]):
    code = serializers.CharField()
    detail = serializers.CharField()
    attr = serializers.CharField(allow_null=True)


class ErrorSerializer(serializers.Serializer[object]):
    def get_fields(self) -> dict[str, serializers.Field]:
        # Not as attributes: `errors` is one of a serializer's own.
        return {
            "type": serializers.ChoiceField(["validation_error", "client_error", "server_error"]),
            "errors": DetalleErrorSerializer(many=True),
        }


_SHAPING = [
    OpenApiParameter("fields", description="Solo estos campos, separados por comas: `nombre,obras.titulo`."),
    OpenApiParameter("expand", description="Relaciones que se dan enteras, separadas por comas: `roles.persona`."),
]
_IF_MATCH = OpenApiParameter("If-Match", location="header", description="El ETag que se leyó.")
_IF_NONE_MATCH = OpenApiParameter("If-None-Match", location="header", description="El ETag de la copia que se tiene.")
_ETAG = OpenApiParameter("ETag", location="header", response=[200], description="La versión del registro.")
_BLANK = {"type": "string", "maxLength": 0}
_BULK_ACTIONS = ("bulk_update", "bulk_partial_update")
_ITEM_KEYS = {
    "id": {"type": "integer", "description": "El registro que cambia."},
    "if_match": {"type": "string", "description": "El ETag que se leyó."},
}


def _list_of(item: Mapping[str, object]) -> dict[str, object]:
    return {"type": "array", "items": item, "maxItems": bulk.MAX_ITEMS}


class CatalogueSchema(AutoSchema):
    @property
    def _action(self) -> str:
        return getattr(self.view, "action", "")

    def get_override_parameters(
        self,
    ) -> list[OpenApiParameter | serializers.Serializer[object] | type[serializers.Serializer[object]]]:
        if self._action in ("list", "retrieve"):
            return [*_SHAPING] if self._action == "list" else [*_SHAPING, _IF_NONE_MATCH, _ETAG]
        is_edit = (
            self.method != "GET" and getattr(self.view, "detail", False) and self._action != "borrar_datos_privados"
        )
        return [_IF_MATCH, _ETAG] if is_edit else []

    def get_description(self) -> str:  # type: ignore[override]
        """A base class's docstring is for maintainers, and says nothing about this route."""
        text = super().get_description()
        return "" if text == get_doc(type(self.view)) and not type(self.view).__doc__ else text

    def map_parsers(self) -> list[str]:
        """Only a POST carries a file, and a list cannot be sent as a form."""
        return [kind for kind in super().map_parsers() if self.method == "POST" or kind != "multipart/form-data"]

    def _get_filter_parameters(self) -> list[dict[str, object]]:
        parameters = super()._get_filter_parameters()
        for parameter in parameters:
            # Generators would name the parameter's type after this label, accents and all.
            parameter["schema"].pop("title", None)
        return parameters

    def get_operation_id(self) -> str:
        if self._action in _BULK_ACTIONS:
            return "_".join([*(part.replace("-", "_") for part in self._tokenize_path()), self._action])
        return super().get_operation_id()

    def get_operation(self, *args: Any, **kwargs: Any) -> Any:
        operation: Any = super().get_operation(*args, **kwargs)
        if self._action == "retrieve":
            operation["responses"]["304"] = {"description": "No ha cambiado."}
            if hasattr(getattr(self.view, "model", None), "fusiones"):
                operation["responses"]["302"] = {"description": "Se ha fusionado con el registro que dice Location."}
        elif self._action in _BULK_ACTIONS or (self._action == "create" and hasattr(self.view, "add")):
            self._accept_lists(operation)
        return operation

    def _accept_lists(self, operation: dict[str, Any]) -> None:
        operation["requestBody"]["required"] = True
        responses = operation["responses"]
        sent = operation["requestBody"]["content"]["application/json"]
        answer = responses["201" if self._action == "create" else "200"]["content"]["application/json"]
        several = _list_of(answer["schema"])
        if self._action == "create":
            sent["schema"] = {"oneOf": [sent["schema"], _list_of(sent["schema"])]}
            answer["schema"] = {"oneOf": [answer["schema"], several]}
            responses["200"] = {
                "description": "Una lista que solo cambió registros: los que traen `id`.",
                "content": {"application/json": {"schema": several}},
            }
        else:
            keys = {"type": "object", "properties": _ITEM_KEYS, "required": ["id"]}
            sent["schema"], answer["schema"] = _list_of({"allOf": [sent["schema"], keys]}), several

    def _get_response_bodies(self, direction: Direction = "response") -> dict[str, object]:
        errors = _ERRORS if self.method == "GET" else {**_ERRORS, **_WRITING_ERRORS}
        described = {
            code: self._get_response_for_code(OpenApiResponse(ErrorSerializer, text), code, direction=direction)
            for code, text in errors.items()
        }
        return {**super()._get_response_bodies(direction), **described}

    def _map_basic_serializer(
        self, serializer: serializers.Serializer[object], direction: Direction
    ) -> dict[str, object]:
        schema = super()._map_basic_serializer(serializer, direction)
        if not type(serializer).__doc__:
            schema.pop("description", None)
        for field in schema.get("properties", {}).values():
            if _BLANK in field.get("oneOf", ()):
                # A validator need not check `format`, and then blank text fits both forms, which oneOf forbids.
                field["anyOf"] = field.pop("oneOf")
        if direction == "response" and isinstance(serializer, RecordSerializer):
            # `fields` may leave any of them out.
            schema.pop("required", None)
            for name in schema["properties"]:
                if not serializer.is_public(name):
                    schema["properties"][name]["x-privado"] = True
            related = dict(self.resolve_serializer(RelacionSerializer, direction).ref)
            for name in shapes.other_sides(serializer):
                described = {"type": "array", "items": related, "readOnly": True, "description": "Solo con `expand`."}
                schema["properties"][name] = described
        return schema


class _BearerScheme(OpenApiAuthenticationExtension):
    target_class = "carnaval.acceso.authentication.BearerAuthentication"
    name = "token"
    priority = 1

    def get_security_definition(self, auto_schema: AutoSchema) -> dict[str, object]:
        return {"type": "http", "scheme": "bearer", "description": "Se obtiene con `carnaval token USUARIO`."}
