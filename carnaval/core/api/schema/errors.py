"""Each error is described once, and operations refer to it."""

from rest_framework import serializers

# Each status, with its usual code.
_OF_ANY_REQUEST = {
    "400": ("anio-en-rango", "Petición mal formada, o una regla incumplida: su id es el code."),
    "401": ("not_authenticated", "Hace falta identificarse."),
    "403": ("permission_denied", "Falta un permiso."),
    "404": ("not_found", "No existe."),
    "429": ("throttled", "Demasiadas peticiones anónimas. Retry-After dice cuántos segundos esperar."),
    "503": ("base-de-datos", "No responden la base de datos o los ficheros, o el servidor está ocupado."),
    "507": ("disco-lleno", "El disco del servidor está lleno."),
}
_OF_A_WRITE = {
    **_OF_ANY_REQUEST,
    "409": ("conflicto", "Otra petición cambió a la vez los mismos registros. Puede repetirse."),
    "411": ("length_required", "Falta Content-Length: no se admite un cuerpo enviado por trozos."),
    "412": ("precondition_failed", "El registro ha cambiado desde que se leyó su ETag."),
    "413": ("too_large", "La petición es demasiado grande."),
    "415": ("unsupported_media_type", "El cuerpo no es del tipo que admite esta ruta."),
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


def references(method: str) -> dict[str, object]:
    statuses = _OF_ANY_REQUEST if method == "GET" else _OF_A_WRITE
    return {status: {"$ref": f"#/components/responses/Error{status}"} for status in statuses}


def responses() -> dict[str, object]:
    return {f"Error{status}": _response(status, *told) for status, told in sorted(_OF_A_WRITE.items())}


def _response(status: str, code: str, text: str) -> dict[str, object]:
    kind = "validation_error" if status == "400" else "client_error" if status < "500" else "server_error"
    example = {"type": kind, "errors": [{"code": code, "detail": "…", "attr": "anio" if status == "400" else None}]}
    body = {"schema": {"$ref": "#/components/schemas/Error"}, "example": example}
    return {"description": text, "content": {"application/json": body}}
