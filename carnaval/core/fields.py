from typing import Any

from django.core.validators import MinValueValidator
from django.db import models


class _AtLeast:
    least = 0

    @property
    def default_validators(self) -> list[Any]:
        return [MinValueValidator(self.least)]


class CountField(_AtLeast, models.IntegerField):
    """Zero or more."""


class OrdinalField(_AtLeast, models.IntegerField):
    """One or more."""

    least = 1


class AmountField(_AtLeast, models.DecimalField):
    """An optional sum of money."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(
            *args, **{"max_digits": 14, "decimal_places": 2, "null": True, "blank": True, **kwargs}
        )

    def formfield(self, *args: Any, **kwargs: Any) -> Any:
        return super().formfield(*args, **{"min_value": self.least, **kwargs})
