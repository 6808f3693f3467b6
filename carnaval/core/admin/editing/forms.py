import copy
from collections.abc import Callable, Mapping, Sequence
from functools import cache, cached_property, partial, reduce
from typing import Any, TypeVar, cast

from django import forms
from django.contrib.admin import AdminSite
from django.db import models
from django.utils.text import capfirst

from carnaval.core.admin.editing.autocomplete import Autocomplete, AutocompleteMany, Labels
from carnaval.core.admin.editing.figures import figure_field_for
from carnaval.core.lists.fetching import listed
from carnaval.core.models import ManagementRecord, Record, RecordQuerySet, target_of
from carnaval.core.rules import Refusal
from carnaval.core.rules.definition import clause_requiring
from carnaval.core.text import is_id
from carnaval.core.visibility.privacy import sees_private
from carnaval.core.visibility.requester import Requester

_R = TypeVar("_R", bound=Record)


class ProseField(forms.CharField):
    """Browsers send line breaks as CRLF, which would make every saved text look changed."""

    def to_python(self, value: object) -> str:
        return (super().to_python(value) or "").replace("\r\n", "\n")


def formfield_for(field: models.Field, **options: Any) -> forms.Field | None:
    if isinstance(field, models.TextField):
        options = {"form_class": ProseField, "widget": forms.Textarea({"rows": 2}), **options}
    elif figure := figure_field_for(field):
        # The page itself remembers what it showed.
        options = {"form_class": figure, "show_hidden_initial": False, **options}
    return field.formfield(**options)


def autocomplete(
    relation: models.Field | models.ForeignObjectRel, site: AdminSite, **options: Any
) -> forms.ModelChoiceField[Record]:
    """A form field that picks what `relation`, a foreign key of some model, points to."""
    many = options.pop("many", False)
    field = forms.ModelMultipleChoiceField if many else forms.ModelChoiceField
    widget = AutocompleteMany if many else Autocomplete
    return field(target_of(relation).objects.all(), widget=widget(relation, site), **{"required": False, **options})


def widget_of(field: forms.Field) -> forms.Widget:
    """Without the buttons that the admin puts around a relation's."""
    return cast(forms.Widget, getattr(field.widget, "widget", field.widget))


def offered_by(field: forms.Field) -> RecordQuerySet[Record]:
    """The records that a relation's field lets one choose."""
    return cast(RecordQuerySet[Record], cast(forms.ModelChoiceField[Record], field).queryset)


def show_refusal(form: forms.BaseForm, refusal: Refusal, user: Requester, model: type[Record] | None = None) -> None:
    """Put each violation beside the field where it is corrected, or at the top of the form."""
    for violation in refusal.violations:
        field = model.input_for(violation) if model else violation.field
        error = forms.ValidationError(violation.text(private=sees_private(user)), code=violation.code)
        form.add_error(field if field in form.fields else None, error)


class RecordForm(forms.ModelForm[_R]):
    """Its declared fields may be paths, such as `gestion__fuentes`, or other values that are not columns."""

    # `RecordAdmin` sets these two on the class that it makes for each request.
    user: Requester
    refusal: Refusal | None = None
    # The page is saved whole, with its inlines, and a refusal comes back to the form.
    checks_rules = False

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        shown, left_out, record = self._meta.fields, self._meta.exclude or (), kwargs.get("instance")
        relations = record._meta.many_to_many if record and record.pk is not None else ()
        lists = [each.name for each in relations if each.editable and each.name in self.base_fields]
        # Django would read each of them by a query that it builds anew.
        self._meta = copy.copy(self._meta)
        self._meta.exclude = [*left_out, *lists]
        super().__init__(*args, **kwargs)
        del self._meta
        for name in lists:
            self.initial.setdefault(name, list(listed(self.instance, name)))
        for name in self.declared_fields:
            if shown is not None and name not in shown:
                del self.fields[name]
            elif not self.instance._state.adding:
                self.initial.setdefault(name, self.stored_value(name))
        for name, field in self.fields.items():
            if clause := clause_requiring(type(self.instance), name):
                field.error_messages = {**field.error_messages, "required": clause.message}

    def full_clean(self) -> None:
        super().full_clean()
        if self.refusal:
            show_refusal(self, self.refusal, self.user, type(self.instance))

    def stored_value(self, name: str) -> object:
        return reduce(getattr, name.split("__"), self.instance)

    def values(self, *, changed_only: bool) -> dict[str, object]:
        """The cleaned data, as the actions take it."""
        values: dict[str, Any] = {}
        for name in self.changed_data if changed_only else self.cleaned_data:
            value = self.cleaned_data[name]
            outer, _, inner = name.partition("__")
            if inner:
                values.setdefault(outer, {})[inner] = value
            else:
                values[name] = list(value) if isinstance(value, models.QuerySet) else value
        return values


def management_form(model: type[ManagementRecord]) -> type[RecordForm[Record]]:
    """A form with the fields of a management record, to be edited on its owner's page."""
    fields = {f"gestion__{field.name}": formfield_for(field) for field in model._meta.fields if not field.primary_key}
    return type(f"{model.__name__}Form", (RecordForm,), fields)


class RecordFormSet(forms.BaseInlineFormSet[Record, Record, RecordForm[Record]]):
    model: type[Record]
    prefix: str

    def __init__(self, *args: Any, read: Callable[[], list[Record]] | None = None, **kwargs: Any) -> None:
        """`read` is a quicker way to the rows of its queryset."""
        self._read = read and cache(read)
        super().__init__(*args, **kwargs)

    def get_queryset(self) -> Sequence[Record]:  # type: ignore[override]
        """Django only counts them, and takes them in turn."""
        return self._read() if self._read else cast(Sequence[Record], super().get_queryset())

    @cached_property
    def empty_form(self) -> RecordForm[Record]:
        """A page asks for it four times."""
        return super().empty_form

    def add_fields(self, form: RecordForm[Record], index: int | None) -> None:
        super().add_fields(form, index)
        for name, field in form.fields.items():
            widget = widget_of(field)
            if isinstance(widget, Autocomplete):
                read = widget.labels or partial(_labels_among, offered_by(field))
                widget.labels = partial(self._labels_of, name, read)
            if not widget.is_hidden:
                # A column's heading is no label for a screen reader.
                widget.attrs["aria-label"] = capfirst(field.label)

    @cached_property
    def _labels(self) -> dict[str, Mapping[str, str]]:
        return {}

    def _labels_of(self, name: str, read: Labels, ids: Sequence[str]) -> dict[str, str]:
        """Those of a whole column are read at once."""
        if name not in self._labels:
            self._labels[name] = read([pk for form in self.forms if is_id(pk := str(form[name].value()))])
        return {pk: self._labels[name][pk] for pk in ids if pk in self._labels[name]}

    def validate_unique(self) -> None:
        """Repeated rows are left to their rule, whose message says what to do."""


def _labels_among(rows: models.QuerySet[Record], ids: Sequence[str]) -> dict[str, str]:
    return {str(record.pk): str(record) for record in rows.filter(pk__in=ids)}


class SeveralFilesInput(forms.FileInput):
    allow_multiple_selected = True
