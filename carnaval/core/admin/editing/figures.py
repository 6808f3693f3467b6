"""The admin's boxes for numbers and days. They hold plain text, which only the server reads.

A browser reads `type="number"` and `type="date"` by its own language, and drops what it does not expect.
"""

from collections.abc import Callable
from datetime import date
from decimal import Decimal
from functools import partial
from typing import Any, TypeVar

from django import forms
from django.contrib.admin import widgets
from django.db import models
from django.utils.formats import date_format
from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _

from carnaval.core.fields import ScoreField, SecondsField
from carnaval.core.text.days import read_day
from carnaval.core.text.numbers import AMBIGUOUS, read_number, readings_of, written

_T = TypeVar("_T")


class _AmountInput(forms.TextInput):
    def format_value(self, value: object) -> str | None:
        return written(value) if isinstance(value, Decimal) else super().format_value(value)


class _DayInput(widgets.BaseAdminDateWidget):
    class Media:
        js = ["admin/js/core.js", "admin/js/calendar.js", "carnaval/days.js", "admin/js/admin/DateTimeShortcuts.js"]

    def __init__(self) -> None:
        super().__init__({"size": "12", "placeholder": _("día/mes/año")})

    def format_value(self, value: object) -> str | None:
        return _shown(value) if isinstance(value, date) else super().format_value(value)


class _MomentInput(widgets.AdminSplitDateTime):
    def __init__(self) -> None:
        forms.MultiWidget.__init__(self, [_DayInput, widgets.BaseAdminTimeWidget])


def _shown(day: date) -> str:
    """`days.js` has the calendar write the same."""
    return date_format(day, "d M Y" if (get_language() or "").startswith("en") else "d/m/Y")


def _read(value: str | _T | None, read: Callable[[str], _T]) -> _T | None:
    """Django also passes values that are not text, such as the initial one."""
    if not isinstance(value, str):
        return value
    return read(value) if value.strip() else None


class WholeNumberField(forms.IntegerField):
    widget = forms.TextInput({"class": "vIntegerField", "size": "6"})

    def to_python(self, value: str | Decimal | None) -> int | None:
        return super().to_python(_read(value, partial(read_number, decimal_places=0)))


class QuantityField(forms.DecimalField):
    widget = _AmountInput({"size": "14", "inputmode": "decimal"})

    def to_python(self, value: str | Decimal | None) -> Decimal | None:  # type: ignore[override]
        return super().to_python(_read(value, partial(read_number, decimal_places=self.decimal_places or 0)))


class MarkField(QuantityField):
    widget = _AmountInput({"size": "7", "inputmode": "decimal"})

    def to_python(self, value: str | Decimal | None) -> Decimal | None:  # type: ignore[override]
        """In a sum of money «295.543» has thousands. A jury's mark may as well have a third decimal."""
        if isinstance(value, str) and len(set(readings_of(value.strip())) - {None}) > 1:
            message = _(
                "«%(text)s» tiene tres cifras tras el signo. Escriba hasta dos decimales, y los miles sin punto."
            )
            raise forms.ValidationError(message, AMBIGUOUS, {"text": value})
        return super().to_python(value)


class DayField(forms.DateField):
    widget = _DayInput

    def to_python(self, value: str | date | None) -> date | None:
        return super().to_python(_read(value, read_day))


class MomentField(forms.SplitDateTimeField):
    widget = _MomentInput

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.fields = (DayField(required=False), self.fields[1])


def figure_field_for(field: models.Field) -> type[forms.Field] | None:
    """A time within a recording has its own."""
    kinds: dict[type[models.Field], type[forms.Field] | None] = {
        SecondsField: None,
        ScoreField: MarkField,
        models.DecimalField: QuantityField,
        models.IntegerField: WholeNumberField,
        models.DateTimeField: MomentField,
        models.DateField: DayField,
    }
    return None if field.choices else next((own for kind, own in kinds.items() if isinstance(field, kind)), None)
