from collections.abc import Iterable
from decimal import Decimal
from typing import Any, TypeVar, cast

from django.utils.translation import gettext_lazy as _
from drf_spectacular.extensions import OpenApiSerializerFieldExtension
from drf_spectacular.openapi import AutoSchema
from drf_spectacular.utils import Direction
from rest_framework import serializers
from rest_framework.fields import empty
from rest_framework.relations import MANY_RELATION_KWARGS, PKOnlyObject

from carnaval.core.lists.fetching import listed
from carnaval.core.models import Record, RecordQuerySet, Term
from carnaval.core.records.duplicates import with_id
from carnaval.core.rules import limits
from carnaval.core.text import is_id, lines
from carnaval.core.text.kept import Kept, kept_cell, read_kept, write_kept
from carnaval.core.text.timecodes import LONGEST, read_time

MAX_LINKS = limits.MAX_ITEMS
# The schema of a parameter that takes a term.
ID_OR_NAME: dict[str, object] = {"anyOf": [{"type": "string"}, {"type": "integer"}]}

_Rows = TypeVar("_Rows", bound=RecordQuerySet[Record])


class RelacionSerializer(serializers.Serializer[object]):
    """Con `expand`, trae también los demás campos del registro."""

    id = serializers.IntegerField()
    etiqueta = serializers.CharField()


class RelationField(serializers.RelatedField[Record, object, object]):
    """Reads as `{"id", "etiqueta"}`. Written as an id or as that object; a term also by its name."""

    default_error_messages = {
        "does_not_exist": _("No existe {model} «{value}»."),
        "nombre-ambiguo": _("«{value}» es una variante de varios términos. Escriba el id o el nombre de uno."),
        "incorrect_type": _("Escriba un id, o un objeto con su id."),
    }

    def __init__(self, target: type[Record] | None = None, **kwargs: Any) -> None:
        """`target` is the related model, where no field of the record's model says it."""
        self.target = target
        super().__init__(**kwargs)

    @classmethod
    def many_init(cls, *args: Any, **kwargs: Any) -> serializers.ManyRelatedField:
        shared = {name: value for name, value in kwargs.items() if name in MANY_RELATION_KWARGS}
        return _RelationList(child_relation=cls(*args, **kwargs), **shared)

    @property
    def accepts_name(self) -> bool:
        return self.queryset is not None and issubclass(self.queryset.model, Term)

    def to_representation(self, value: Record | PKOnlyObject) -> object:
        return {"id": value.pk, "etiqueta": str(value)}

    def to_internal_value(self, data: object) -> Record:
        rows = cast("RecordQuerySet[Record]", self.get_queryset()).visible_to(self.context["request"].user)
        value = data.get("id") if isinstance(data, dict) else data
        if isinstance(value, bool) or not isinstance(value, int | str) or not str(value).isprintable():
            self.fail("incorrect_type")
        found = list(find(rows, str(value), by_name=isinstance(value, str))[:2])
        if len(found) != 1:
            cause = "nombre-ambiguo" if found else "does_not_exist"
            self.fail(cause, model=rows.model._meta.verbose_name, value=str(value)[:100])
        return found[0]


class LabelField(RelationField):
    """A record that has no route of its own reads as its label."""

    def to_representation(self, value: Record | PKOnlyObject) -> str:
        return str(value)


class _RelationList(serializers.ManyRelatedField):
    default_error_messages = {"max_length": _("Se admiten como mucho {limit} elementos.")}

    def get_attribute(self, instance: Record) -> Iterable[Record]:
        return listed(instance, str(self.source))

    def to_internal_value(self, data: object) -> list[Record]:
        if not isinstance(data, list):
            self.fail("not_a_list", input_type=type(data).__name__)
        if len(data) > MAX_LINKS and len(data) > len(limits.ids_in(_stored_for(self))):
            self.fail("max_length", limit=MAX_LINKS)
        return list(super().to_internal_value(data))


def _stored_for(field: _RelationList) -> object:
    record = field.root.instance
    return limits.stored_in(record, str(field.source)) if isinstance(record, Record) else None


def find(rows: _Rows, text: str, *, by_name: bool) -> _Rows:
    """The row with this id or, among terms, this name. A term called "1812" comes before the id 1812."""
    if by_name and issubclass(rows.model, Term):
        named = rows.called(text)
        if not is_id(text) or named.exists():
            return named
    return rows.filter(with_id(rows.model, int(text))) if is_id(text) else rows.none()


def find_all(rows: RecordQuerySet[Record], texts: Iterable[str]) -> list[int]:
    """The ids of the rows that `find` gives for any of these."""
    pending, found = list(texts), []
    if pending[1:] and not issubclass(rows.model, Term):
        found = list(rows.filter(pk__in=[int(text) for text in pending if is_id(text)]).values_list("pk", flat=True))
        # Any other may have been merged.
        pending = [*{*pending} - {*map(str, found)}] if hasattr(rows.model, "fusiones") else []
    return [*found, *(pk for text in pending for pk in find(rows, text, by_name=True).values_list("pk", flat=True))]


class NameListField(serializers.ListField):
    """A `NamesField`, as a list."""

    child = serializers.RegexField(r"^[^\n\r]*$", max_length=limits.MAX_NAME)

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**{**kwargs, "required": False, "max_length": MAX_LINKS})

    def to_representation(self, data: Any) -> list[str]:
        return lines(data)

    def run_validation(self, data: object = empty) -> str:
        # A record that is beyond the limits can be sent back as it was read.
        if (
            data
            and isinstance(stored := getattr(self.root.instance, str(self.source), None), str)
            and data == lines(stored)
        ):
            return stored
        return "\n".join(super().run_validation(data))


class DatoDeOrigenSerializer(serializers.Serializer[Kept]):
    columna = serializers.CharField(source="heading", allow_blank=True)
    valor = serializers.CharField(source="value")


class KeptListField(serializers.ListField):
    """A `KeptField`, as a list."""

    child = DatoDeOrigenSerializer()

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**{**kwargs, "required": False})

    def to_representation(self, data: Any) -> list[dict[str, str]]:
        return [{"columna": heading, "valor": value} for heading, value in read_kept(data)]

    def to_internal_value(self, data: Any) -> list[Kept]:
        # In a PATCH, the child would let a missing key through.
        cells = super().to_internal_value(data)
        if any(cell.keys() != set(Kept._fields) for cell in cells):
            raise serializers.ValidationError(_("Cada elemento lleva «columna» y «valor»."), "required")
        return [kept_cell(**cell) for cell in cells]

    def run_validation(self, data: object = empty) -> str:
        stored = getattr(self.root.instance, str(self.source), "")
        return stored if data == self.to_representation(stored) else write_kept(super().run_validation(data))


class TimeField(serializers.Field[Decimal, object, float, Record]):
    """A `SecondsField`. Reads as seconds, and is also written as 1:02:03."""

    def to_representation(self, value: Decimal) -> float:
        return float(value)

    def to_internal_value(self, data: object) -> Decimal:
        is_number = isinstance(data, int | float) and not isinstance(data, bool) and 0 <= data <= LONGEST
        return read_time(f"{data:.3f}" if is_number else str(data))


class _TimeSchema(OpenApiSerializerFieldExtension):
    target_class = TimeField

    def map_serializer_field(self, auto_schema: AutoSchema, direction: Direction) -> dict[str, object]:
        seconds: dict[str, object] = {"type": "number", "description": "Segundos."}
        return seconds if direction == "response" else {"oneOf": [seconds, {"type": "string", "example": "1:02:03"}]}


class ChoiceField(serializers.ChoiceField):
    """Takes `EUR` for `eur`."""

    def to_internal_value(self, data: Any) -> str:
        if data == "" and not self.allow_blank:
            self.fail("required")
        return super().to_internal_value(data.lower() if isinstance(data, str) else data)


class _RelationSchema(OpenApiSerializerFieldExtension):
    target_class = RelationField
    match_subclasses = True

    def map_serializer_field(self, auto_schema: AutoSchema, direction: Direction) -> dict[str, object]:
        if isinstance(self.target, LabelField):
            return {"type": "string"}
        if direction == "response":
            return dict(auto_schema.resolve_serializer(RelacionSerializer, direction).ref)
        identifier = {"type": "integer"}
        forms: list[object] = [
            identifier,
            {"type": "object", "properties": {"id": identifier}, "required": ["id"]},
        ]
        return {"oneOf": [*forms, {"type": "string"}] if self.target.accepts_name else forms}
