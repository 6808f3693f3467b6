from rest_framework import serializers

from carnaval.core.history.models import Accion, Via
from carnaval.core.history.reading import Entry, Event, Reference


class _Values(serializers.DictField):
    def get_attribute(self, event: Event) -> dict[str, object] | None:
        if event.action == (Accion.ALTA if self.source == "before" else Accion.BAJA):
            return None
        return {name: _plain(getattr(found, str(self.source))) for name, found in event.differences.items()}


def _plain(value: object) -> object:
    if isinstance(value, Reference):
        return {"id": value.pk, "etiqueta": value.label}
    if isinstance(value, list):
        return [_plain(item) for item in value]
    return value if isinstance(value, int | None) else str(value)


class CambioSerializer(serializers.Serializer[Event]):
    """Lo que le pasó al registro o a una de sus partes. En una lista, `antes` es lo quitado y `despues` lo añadido."""

    modelo = serializers.CharField(source="subject.kind")
    id = serializers.IntegerField(source="subject.pk")
    etiqueta = serializers.CharField(source="subject.label")
    accion = serializers.ChoiceField(Accion.choices, source="action")
    antes = _Values(source="before", allow_null=True)
    despues = _Values(source="after", allow_null=True)


class OperacionSerializer(serializers.Serializer[Entry | list[Entry]]):
    id = serializers.IntegerField(source="operation.pk")
    fecha = serializers.DateTimeField(source="operation.fecha")
    usuario = serializers.CharField(source="operation.usuario")
    via = serializers.ChoiceField(Via.choices, source="operation.via")
    detalle = serializers.CharField(source="operation.detalle")
    cambios = CambioSerializer(source="events", many=True)
