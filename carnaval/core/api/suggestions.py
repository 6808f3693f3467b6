from django.db import models
from rest_framework import serializers

from carnaval.core.api.fields import RelationField
from carnaval.core.records.suggestions import Suggestion
from carnaval.core.text import lines


class _Values(serializers.DictField):
    def get_attribute(self, suggestion: Suggestion) -> dict[str, object]:
        values = suggestion.values.items()
        return {name: lines(str(value)) if name == "variantes" else _plain(value) for name, value in values}


def _plain(value: object) -> int | str | None:
    if isinstance(value, models.Model):
        return value.pk
    return value if isinstance(value, int | None) else str(value)


class SugerenciaSerializer(serializers.Serializer[Suggestion | list[Suggestion]]):
    codigo = serializers.CharField(source="code")
    campo = serializers.CharField(source="field")
    texto = serializers.CharField(source="text", help_text="Lo que propone, para leerlo.")
    motivo = serializers.CharField(source="reason")
    valores = _Values(help_text="Lo que hay que enviar para aplicarla. Vacío si es solo un aviso.")
    registro = RelationField(source="record", read_only=True, allow_null=True, help_text="El que se le parece.")
