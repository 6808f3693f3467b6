from collections.abc import Mapping
from typing import Any

from drf_spectacular.extensions import OpenApiAuthenticationExtension
from drf_spectacular.openapi import AutoSchema
from drf_spectacular.utils import Direction, OpenApiParameter
from rest_framework import serializers

from carnaval.core.api import bulk
from carnaval.core.api.schema import errors, wording
from carnaval.core.api.schema.records import Node, RecordSchema

_SHAPING = [
    OpenApiParameter(
        "fields",
        description="Solo estos campos: `nombre,obras.titulo`. Los demás faltarán, aunque figuren como obligatorios.",
    ),
    OpenApiParameter("expand", description="Relaciones que se dan enteras, separadas por comas: `roles.persona`."),
]
# The released schema offered these, and generated clients have arguments for them.
_ONLY_RELEASED = {
    "/api/v1/buscar/": [OpenApiParameter("fields", description="No se admite.", deprecated=True), _SHAPING[1]]
}
_IF_MATCH = OpenApiParameter("If-Match", location="header", description="El ETag que se leyó.")
_IF_NONE_MATCH = OpenApiParameter("If-None-Match", location="header", description="El ETag de la copia que se tiene.")
_ETAG = OpenApiParameter("ETag", location="header", response=[200, 201, 202], description="La versión del registro.")
_LOCATION = OpenApiParameter("Location", location="header", response=[201, 202], description="Su dirección.")
_BULK_ACTIONS = ("bulk_update", "bulk_partial_update")
_ITEM_KEYS = {
    "id": {"type": "integer", "description": "El registro que cambia."},
    "if_match": {"type": "string", "description": "El ETag que se leyó."},
}


def _list_of(item: Mapping[str, object]) -> Node:
    return {"type": "array", "items": item, "maxItems": bulk.MAX_ITEMS}


def _with_id(item: Mapping[str, object]) -> Node:
    return {"allOf": [item, {"type": "object", "properties": _ITEM_KEYS, "required": ["id"]}]}


class CatalogueSchema(RecordSchema):
    @property
    def _action(self) -> str:
        return getattr(self.view, "action", "")

    def get_override_parameters(
        self,
    ) -> list[OpenApiParameter | serializers.Serializer[object] | type[serializers.Serializer[object]]]:
        if self._action == "list" and not hasattr(self.view, "shape"):
            return [*_ONLY_RELEASED.get(self.path, ())]
        if self._action in ("list", "retrieve"):
            return [*_SHAPING] if self._action == "list" else [*_SHAPING, _IF_NONE_MATCH, _ETAG]
        if self._action in ("create", "nuevo"):
            return [_ETAG, _LOCATION]
        is_edit = (
            self.method != "GET" and getattr(self.view, "detail", False) and self._action != "borrar_datos_privados"
        )
        return [_IF_MATCH, _ETAG] if is_edit else []

    def get_summary(self) -> str:
        return wording.words_for(self.view, self._action or self.method.lower())[0]

    def get_description(self) -> str:  # type: ignore[override]
        text = wording.words_for(self.view, self._action or self.method.lower())[1]
        needs = getattr(self.view, "needs", ()) if self.method != "GET" else ()
        return f"{text}\n\nPermisos: {', '.join(f'`{name}`' for name in needs)}." if text and needs else text

    def map_parsers(self) -> list[str]:
        """Only a POST carries a file, and a list cannot be sent as a form."""
        return [kind for kind in super().map_parsers() if self.method == "POST" or kind != "multipart/form-data"]

    def _get_filter_parameters(self) -> list[dict[str, object]]:
        parameters = super()._get_filter_parameters()
        for parameter in parameters:
            # Generators would name the parameter's type after this label, accents and all.
            parameter["schema"].pop("title", None)
        return parameters

    def _resolve_path_parameters(self, variables: list[str]) -> list[Node]:
        """A number comes from a body, and a text from an address or a client that was written for text."""
        parameters = super()._resolve_path_parameters(variables)
        for parameter in parameters:
            if parameter["schema"].get("pattern", "").startswith("^[0-9]"):
                parameter["schema"] = {"anyOf": [{"type": "integer", "minimum": 0}, parameter["schema"]]}
        return parameters

    def get_operation_id(self) -> str:
        if self._action in _BULK_ACTIONS:
            return "_".join([*(part.replace("-", "_") for part in self._tokenize_path()), self._action])
        return super().get_operation_id()

    def get_operation(self, *args: Any, **kwargs: Any) -> Any:
        operation: Any = super().get_operation(*args, **kwargs)
        if operation is None:
            return None
        responses = operation["responses"]
        if self._action == "nuevo":
            operation["requestBody"]["required"] = True
        elif self._action == "retrieve":
            responses["304"] = {"description": "No ha cambiado."}
            if hasattr(getattr(self.view, "model", None), "fusiones"):
                responses["302"] = {"description": "Se ha fusionado con el registro que dice Location."}
        elif self._action in _BULK_ACTIONS or (self._action == "create" and hasattr(self.view, "add")):
            self._accept_lists(operation)
        for status, response in responses.items():
            if response.get("description") in ("", "No response body"):
                response["description"] = wording.success(status, self.method)
        operation["responses"] = dict(sorted(responses.items()))
        return operation

    def _accept_lists(self, operation: Node) -> None:
        operation["requestBody"]["required"] = True
        responses = operation["responses"]
        sent = operation["requestBody"]["content"]["application/json"]
        answer = responses["201" if self._action == "create" else "200"]["content"]["application/json"]
        several = _list_of(answer["schema"])
        if self._action != "create":
            sent["schema"], answer["schema"] = _list_of(_with_id(sent["schema"])), several
            return
        item = sent["schema"]
        if hasattr(self.view, "edit"):
            change = self.resolve_serializer(type(self._get_serializer())(partial=True), "request").ref
            item = {"anyOf": [item, _with_id(change)]}
        sent["schema"] = {"oneOf": [sent["schema"], _list_of(item)]}
        answer["schema"] = {"oneOf": [answer["schema"], several]}
        responses["201"]["description"] = "La lista, en su orden. O el objeto suelto, con ETag y Location."
        responses["200"] = {
            "description": "Una lista que solo cambió registros: los que traen `id`.",
            "content": {"application/json": {"schema": several}},
        }

    def _is_create_operation(self) -> bool:
        return self._action == "nuevo" or super()._is_create_operation()

    def _get_response_bodies(self, direction: Direction = "response") -> dict[str, object]:
        self.resolve_serializer(errors.ErrorSerializer, direction)
        return {**errors.references(self.method), **super()._get_response_bodies(direction)}


class _BearerScheme(OpenApiAuthenticationExtension):
    target_class = "carnaval.acceso.authentication.BearerAuthentication"
    name = "token"
    priority = 1

    def get_security_definition(self, auto_schema: AutoSchema) -> dict[str, object]:
        return {"type": "http", "scheme": "bearer", "description": "Se obtiene con `carnaval token USUARIO`."}
