from typing import Any

from drf_spectacular.extensions import OpenApiAuthenticationExtension
from drf_spectacular.openapi import AutoSchema
from drf_spectacular.utils import OpenApiResponse
from rest_framework import serializers

from carnaval.core.api.serializers import RecordSerializer

_ERRORS = {
    "400": "Petición mal formada, o una regla incumplida: su id es el code.",
    "401": "Hace falta identificarse.",
    "403": "Falta un permiso.",
    "404": "No existe.",
}
_WRITING_ERRORS = {
    "409": "Otra petición cambió a la vez los mismos registros. Puede repetirse.",
    "413": "La petición es demasiado grande.",
    "415": "El cuerpo no es JSON.",
}


class DetalleErrorSerializer(serializers.Serializer[Any]):
    code = serializers.CharField()
    detail = serializers.CharField()
    attr = serializers.CharField(allow_null=True)


class ErrorSerializer(serializers.Serializer[Any]):
    def get_fields(self) -> dict[str, Any]:
        # Not as attributes: `errors` is one of a serializer's own.
        return {
            "type": serializers.ChoiceField(["validation_error", "client_error", "server_error"]),
            "errors": DetalleErrorSerializer(many=True),
        }


class CatalogueSchema(AutoSchema):
    def _get_response_bodies(self, direction: Any = "response") -> Any:
        errors = _ERRORS if self.method == "GET" else {**_ERRORS, **_WRITING_ERRORS}
        described = {
            code: self._get_response_for_code(OpenApiResponse(ErrorSerializer, text), code, direction=direction)
            for code, text in errors.items()
        }
        return {**super()._get_response_bodies(direction), **described}

    def _map_basic_serializer(self, serializer: Any, direction: Any) -> Any:
        schema = super()._map_basic_serializer(serializer, direction)
        if direction == "response" and isinstance(serializer, RecordSerializer):
            # A public field is in every response. A private one is only there for those who may see it.
            private = [name for name in schema["properties"] if not serializer.is_public(name)]
            schema["required"] = sorted(schema["properties"].keys() - set(private))
            for name in private:
                schema["properties"][name]["x-privado"] = True
        return schema


class _BearerScheme(OpenApiAuthenticationExtension):
    target_class = "carnaval.acceso.authentication.BearerAuthentication"
    name = "token"
    priority = 1

    def get_security_definition(self, auto_schema: AutoSchema) -> dict[str, Any]:
        return {"type": "http", "scheme": "bearer", "description": "Se obtiene con `carnaval token USUARIO`."}
