import threading
from collections import UserDict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from functools import cached_property, partial
from typing import Any, NoReturn, Self, TypeVar, cast

from django.db import models
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers
from rest_framework.exceptions import ErrorDetail
from rest_framework.request import Request
from rest_framework.settings import api_settings
from rest_framework.utils.model_meta import FieldInfo
from rest_framework.validators import UniqueValidator

from carnaval.core.actions import save_record
from carnaval.core.api.fields import ChoiceField, KeptListField, NameListField, RelationField, TimeField
from carnaval.core.api.shapes import other_sides
from carnaval.core.db.prepared import Slot, prepared
from carnaval.core.fields import KeptField, NamesField, SecondsField
from carnaval.core.lists import traits
from carnaval.core.lists.fetching import fetch_lists, keep_list
from carnaval.core.lists.labels import only_labels, with_labels
from carnaval.core.lists.paths import is_list, path_of
from carnaval.core.models import EMPTY_CODES, KeepsColumns, Notice, Record
from carnaval.core.records.doubts import doubts_about
from carnaval.core.rules import Violation
from carnaval.core.rules.definition import clause_requiring
from carnaval.core.text.kept import KEPT_FIELD
from carnaval.core.visibility import privacy

_VERBATIM = (serializers.CharField, serializers.IntegerField, serializers.BooleanField, ChoiceField)

_T = TypeVar("_T")
_R = TypeVar("_R", bound=Record)


class _ThreadContext(threading.local, UserDict[str, object]):
    """The context of a shared serializer, in which each thread finds its own request."""

    def __init__(self) -> None:
        self.data = {}


_ASKING = _ThreadContext()
_READING: dict[tuple[type, bool], object] = {}


class StrictSerializer(serializers.Serializer[_T]):
    """Refuses a field that it does not know. A read-only one is let through, so that a record can be sent back."""

    def to_internal_value(self, data: object) -> dict[str, object]:
        errors: dict[str, Any] = {}
        if isinstance(data, Mapping):
            unknown = ErrorDetail(gettext("No existe este campo."), "unknown_field")
            errors = {name: [unknown] for name in data if name not in self.fields}
            data = {name: self._null_as_blank(name, value) for name, value in data.items() if name in self.fields}
        try:
            values = super().to_internal_value(data)
        except serializers.ValidationError as error:
            errors = {**self.explain(dict(error.detail)), **errors}  # type: ignore[arg-type]
        if errors:
            raise serializers.ValidationError(errors)
        return values

    def _null_as_blank(self, name: str, value: object) -> object:
        return "" if value is None and getattr(self.fields[name], "allow_blank", False) else value

    def explain(self, errors: dict[str, list[ErrorDetail]]) -> dict[str, list[ErrorDetail]]:
        return errors

    def errors_for(self, violations: Iterable[Violation]) -> dict[str, list[ErrorDetail]]:
        private = privacy.sees_private(self.context["request"].user)
        errors: dict[str, list[ErrorDetail]] = {}
        for violation in violations:
            detail = ErrorDetail(violation.text(private=private), violation.code)
            errors.setdefault(self.attr_for(violation), []).append(detail)
        return errors

    def attr_for(self, violation: Violation) -> str:
        return (
            violation.field if violation.field and violation.field in self.fields else api_settings.NON_FIELD_ERRORS_KEY
        )


class ModelFieldsSerializer(StrictSerializer[_R], serializers.ModelSerializer[_R]):
    """Only parses values: whether they are allowed together is for the rules to say."""

    serializer_related_field = RelationField
    serializer_choice_field = ChoiceField

    def get_unique_together_constraints(self, model: type[_R]) -> Iterator[NoReturn]:
        return iter(())

    def build_standard_field(
        self, field_name: str, model_field: models.Field
    ) -> tuple[type[serializers.Field], dict[str, object]]:
        if isinstance(model_field, NamesField):
            return NameListField, {"help_text": _("Otras formas del nombre.")} if field_name == "variantes" else {}
        if isinstance(model_field, KeptField):
            return KeptListField, {"help_text": _("Celdas de las hojas importadas que no van a ningún campo.")}
        if isinstance(model_field, SecondsField):
            return TimeField, {"required": not model_field.null, "allow_null": model_field.null}
        field_class, options = super().build_standard_field(field_name, model_field)
        options["validators"] = [v for v in options.get("validators", []) if not isinstance(v, UniqueValidator)]
        if model_field.blank and field_class is serializers.IntegerField:
            options["allow_null"] = True
        return field_class, options


class AvisoSerializer(serializers.Serializer[Notice | list[Notice]]):
    code = serializers.CharField()
    detail = serializers.CharField(source="message")
    attr = serializers.CharField(source="field")


class RecordSerializer(ModelFieldsSerializer[_R]):
    """Adds `id`, `etiqueta` and `avisos` to the fields in Meta, and drops those that the user may not see."""

    etiqueta = serializers.CharField(source="__str__", read_only=True)
    avisos = serializers.SerializerMethodField(help_text=_("Dudas sobre valores que se han guardado igualmente."))

    # The fields to show, when not all were asked for.
    only: set[str] | None = None

    @classmethod
    def for_reading(cls, request: Request) -> Self:
        """One that the whole process shares, since building the fields takes as long as reading a page with them."""
        if cls.get_fields is not RecordSerializer.get_fields:
            return cls(context={"request": request})
        _ASKING.data["request"], key = request, (cls, privacy.sees_private(request.user))
        if key not in _READING:
            _READING[key] = cls(context=_ASKING)
        return cast(Self, _READING[key])

    def showing(self, only: set[str]) -> Self:
        """A copy that reads only these fields."""
        other = object.__new__(type(self))
        vars(other).update(vars(self), fields=self.fields, only=only)
        for name in ("_readers", "_joined", "_lists"):
            vars(other).pop(name, None)
        return other

    @property
    def _model(self) -> type[_R]:
        return cast("type[_R]", self.Meta.model)

    @property
    def _readable_fields(self) -> list[serializers.Field]:
        return [field for field in super()._readable_fields if self.only is None or field.field_name in self.only]

    @cached_property
    def _readers(self) -> list[tuple[str, Callable[[Record], object] | None]]:
        """Most columns read just as they are stored, and need no reader."""
        columns = {field.attname for field in self._model._meta.concrete_fields}
        return [
            (
                str(field.field_name),
                None if type(field) in _VERBATIM and field.source in columns & {field.field_name} else _reader(field),
            )
            for field in self._readable_fields
        ]

    def to_internal_value(self, data: object) -> dict[str, object]:
        if isinstance(data, Mapping):
            # Read-only, so that a record read with `expand` can be sent back.
            lists = other_sides(self).keys()
            data = {name: value for name, value in data.items() if not (name in lists and _is_expanded(value))}
        return super().to_internal_value(data)

    def to_representation(self, instance: _R) -> dict[str, object]:
        stored = vars(instance)
        data = {name: stored[name] if read is None else read(instance) for name, read in self._readers}
        if (closed := instance.closed_fields()) and not privacy.sees_private(self.context["request"].user):
            data.update((name, "") for name in closed if name in data)
        return data

    def get_field_names(self, declared_fields: Mapping[str, serializers.Field], info: FieldInfo) -> list[str]:
        kept: list[str] = [KEPT_FIELD] if issubclass(self._model, KeepsColumns) else []
        names = [*self.Meta.fields, *kept]
        sent = getattr(self, "initial_data", None)
        if self.partial and isinstance(sent, Mapping) and type(self).get_fields is RecordSerializer.get_fields:
            # To build the others would take longer than to save.
            names = [name for name in names if name in sent]
        return ["id", "etiqueta", *names, "avisos"]

    def get_fields(self) -> dict[str, serializers.Field]:
        fields = super().get_fields()
        for trait in traits.shown_by(self._model):
            fields[trait.name] = RelationField(trait.target, many=True, read_only=True, help_text=trait.help)
        fields["avisos"] = fields.pop("avisos")
        if "request" not in self.context or getattr(self.context.get("view"), "swagger_fake_view", False):
            return fields
        if privacy.sees_private(self.context["request"].user):
            return fields
        return {name: field for name, field in fields.items() if self.is_public(name)}

    def is_public(self, name: str) -> bool:
        inherited = (trait.name for trait in traits.shown_by(self._model))
        return name in ("etiqueta", "avisos", *inherited) or privacy.is_public(self._model, name)

    @extend_schema_field(AvisoSerializer(many=True))
    def get_avisos(self, record: Record) -> Iterable[object]:
        found = (*record.notices(), *vars(record).get("_doubts", ()))
        notices = [notice for notice in found if self.shows_notice(notice.field)]
        return AvisoSerializer(notices, many=True).data if notices else []

    def shows_notice(self, field: str) -> bool:
        return field in self.fields

    def read(self, ids: Collection[int], *, only_visible: bool = False) -> list[_R]:
        """These records, in the order given, with what this serializer shows fetched ahead."""
        kind, model, joined = type(self), self._model, self._joined
        is_whole = not only_visible or privacy.sees_all(self.context["request"].user, model)

        def rows(wanted: Slot) -> models.QuerySet[_R]:
            # One with no request, as the query is kept for every user.
            vars(bare := kind())["_joined"] = joined
            return bare.prepared(model.objects.public(unless=is_whole).filter(pk__in=wanted).order_by())

        by_id = {record.pk: record for record in prepared(rows, ids)}
        return self._with_lists([by_id[pk] for pk in ids if pk in by_id])

    def fetch(self, rows: models.QuerySet[_R]) -> list[_R]:
        """As `read`, for any queryset."""
        return self._with_lists(list(self.prepared(rows)))

    def _with_lists(self, records: list[_R]) -> list[_R]:
        fetch_lists(records, self._lists, self.context["request"].user)
        for trait, read in traits.shown_by(self._model).items():
            if self.only is None or trait.name in self.only:
                keep_list(records, trait.name, read([record.pk for record in records], self.context["request"].user))
        if self.only is None or "avisos" in self.only:
            is_insider = privacy.sees_private(self.context["request"].user)
            doubts = doubts_about(self._model, [record.pk for record in records], is_insider=is_insider)
            for record in records:
                vars(record)["_doubts"] = doubts.get(record.pk, ())
        return records

    def prepared(self, rows: models.QuerySet[_R]) -> models.QuerySet[_R]:
        return only_labels(with_labels(rows, self._joined), self._joined)

    @cached_property
    def _joined(self) -> tuple[str, ...]:
        return tuple(self._relations(lists=False))

    @cached_property
    def _lists(self) -> list[str]:
        return self._relations(lists=True)

    def _relations(self, *, lists: bool) -> list[str]:
        model = self._model
        related = {field.name for field in model._meta.get_fields() if field.is_relation}
        paths = (path_of(model, str(field.field_name)) for field in self._readable_fields)
        return [path for path in paths if path in related and is_list(model, path) == lists]

    def explain(self, errors: dict[str, list[ErrorDetail]]) -> dict[str, list[ErrorDetail]]:
        for name, details in errors.items():
            clause = clause_requiring(self._model, name)
            if clause and details[0].code in EMPTY_CODES:
                errors[name] = [ErrorDetail(str(clause.message), clause.rule_id)]
        return errors

    def attr_for(self, violation: Violation) -> str:
        path = self._model.input_for(violation) or ""
        return path.replace("__", ".") if path.partition("__")[0] in self.fields else api_settings.NON_FIELD_ERRORS_KEY

    def create(self, validated_data: dict[str, object]) -> _R:
        return save_record(self._model(), validated_data)

    def update(self, instance: _R, validated_data: dict[str, object]) -> _R:
        values = privacy.keep_private_data(instance, validated_data, self.context["request"].user)
        return self.apply(instance, values)

    def apply(self, record: _R, values: dict[str, object]) -> _R:
        return save_record(record, values)


def _reader(field: serializers.Field) -> Callable[[Record], object]:
    """DRF would inspect each value to see whether it must be called."""
    if field.source == "__str__":
        return str
    is_plain = type(field) is RelationField and len(field.source_attrs) == 1
    return partial(_read, field, partial(_related, field.source_attrs[0]) if is_plain else field.get_attribute)


def _related(name: str, instance: Record) -> object:
    # The other end of a one-to-one relation may be missing.
    return getattr(instance, name, None)


def _read(field: serializers.Field, get: Callable[[Record], object], instance: Record) -> object:
    value = get(instance)
    return None if value is None else field.to_representation(value)


def _is_expanded(value: object) -> bool:
    return isinstance(value, list) and all(isinstance(item, dict) and "etiqueta" in item for item in value)
