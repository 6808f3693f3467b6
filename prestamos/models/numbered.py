from collections.abc import Iterator
from typing import Any, ClassVar, Self

from django.db import models
from django.utils.translation import gettext_lazy as _

from carnaval.core.db.sql import ask, rows_of
from carnaval.core.expressions import Fold
from carnaval.core.models import Record
from carnaval.core.text import fold

_RETIRED = "SELECT clave FROM historial_retirado WHERE tabla = %s AND clave = ANY(%s)"


class Numbered(Record):
    """It has a barcode."""

    numero = models.CharField(
        _("número"), max_length=40, blank=True, help_text=_("El de su código de barras. En blanco, se asigna solo.")
    )

    is_for_staff = True
    # Before the digits of an assigned number, so that the desk can tell a copy from a reader.
    letter: ClassVar[str]

    class Meta:
        abstract = True

    def save(self, *args: Any, **kwargs: Any) -> None:
        self.numero = self.numero.strip() or next(self.free_numbers())
        super().save(*args, **kwargs)

    def stand_in(self) -> Self:
        other = super().stand_in()
        other.numero = self.numero.strip() or f"{self.letter}?{other.pk}"
        return other

    @classmethod
    def free_numbers(cls, batch: int = 1) -> Iterator[str]:
        """From a sequence, so that two at once never get the same."""
        while True:
            taken = ask(
                "SELECT array_agg(nextval(%s)) FROM generate_series(1, %s)", f"{cls._meta.db_table}_numero", batch
            )
            numbers = {fold(number): number for number in (f"{cls.letter}{each:06d}" for each in taken)}
            used = set(cls.objects.annotate(key=Fold("numero")).filter(key__in=numbers).values_list("key", flat=True))
            used.update(key for (key,) in rows_of(_RETIRED, cls._meta.db_table, list(numbers)))
            yield from (number for key, number in numbers.items() if key not in used)
            batch = min(batch * 2, 1000)

    @classmethod
    def given(cls) -> str:
        """A query for the numbers in use, as rows of `Retirado`. The sequence knows nothing of the typed ones."""
        return f"SELECT '{cls._meta.db_table}', carnaval_fold(numero), id FROM {cls._meta.db_table}"

    def needs_completion(self) -> bool:
        return not self.numero

    def keep_from(self, stored: Self) -> None:
        self.numero = self.numero or stored.numero
