from decimal import Decimal
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.core.validators import MinValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from carnaval.core.text.numbers import AMBIGUOUS, readings_of
from carnaval.core.text.timecodes import clock, read_time


class CountField(models.IntegerField):
    least = 0
    default_validators = [MinValueValidator(least)]


class OrdinalField(models.IntegerField):
    least = 1
    default_validators = [MinValueValidator(least)]


class AmountField(models.DecimalField):
    """An optional sum of money."""

    least = 0
    default_validators = [MinValueValidator(least)]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **{"max_digits": 14, "decimal_places": 2, "null": True, "blank": True, **kwargs})

    def formfield(self, *args: Any, **kwargs: Any) -> forms.Field | None:
        return super().formfield(*args, **{"min_value": self.least, **kwargs})


class ScoreField(models.DecimalField):
    """An optional mark from a jury."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **{"max_digits": 12, "decimal_places": 2, "null": True, "blank": True, **kwargs})


class NamesField(models.TextField):
    """Other spellings of a record's name, one on each line."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        defaults = {
            "verbose_name": _("variantes"),
            "help_text": _("Otras formas del nombre, una en cada línea. Valen para buscar y para importar."),
        }
        super().__init__(*args, **{**defaults, "blank": True, "default": "", "db_default": "", **kwargs})


class KeptField(models.TextField):
    """The cells of a record's rows that no field takes, in the form of `core.text.kept`. No limit applies to them."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        defaults = {"verbose_name": _("datos de origen"), "blank": True, "default": "", "db_default": ""}
        super().__init__(*args, **{**defaults, **kwargs})


class _TimeInput(forms.Field):
    widget = forms.TextInput({"size": 12, "placeholder": "1:02:03"})

    def prepare_value(self, value: object) -> object:
        return clock(value) if isinstance(value, Decimal) else value

    def to_python(self, value: object) -> Decimal | None:
        if isinstance(value, int | float | Decimal):
            return read_time(str(value))
        if not (text := str(value or "").strip()):
            return None
        spanish, english = readings_of(text)
        if spanish is not None and english is not None and spanish != english:
            message = _("«%(text)s» puede tener miles o decimales. Escríbalo con minutos y segundos, como 25:00.")
            raise ValidationError(message, AMBIGUOUS, {"text": text})
        return read_time(text if spanish is None else str(spanish))


class SecondsField(models.DecimalField):
    """A time within a recording, or its length."""

    least = 0
    default_validators = [MinValueValidator(least)]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **{"max_digits": 9, "decimal_places": 3, **kwargs})

    def formfield(self, *args: Any, **kwargs: Any) -> forms.Field | None:
        return models.Field.formfield(self, **{"form_class": _TimeInput, **kwargs})
