"""Records with free-text `fechas`, and the years that are read from them."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any, Self, TypeVar

from django.db import transaction
from django.utils.translation import gettext as _

from archivo.dates import read_years
from carnaval.core.expressions import AnyOf
from carnaval.core.models import Notice, Record, RecordQuerySet

YEAR_FIELDS = ("anio_desde", "anio_hasta")

_D = TypeVar("_D", bound="Dated", covariant=True)


def with_years(dates: str) -> dict[str, str | int | None]:
    """The columns to write for these dates."""
    years = read_years(dates)
    return {"fechas": dates, "anio_desde": years.first, "anio_hasta": years.last}


class DatedQuerySet(RecordQuerySet[_D]):
    def bulk_create(self, objs: Iterable[_D], *args: Any, **kwargs: Any) -> list[_D]:
        records = list(objs)
        for record in records:
            record.read_dates()
        return super().bulk_create(records, *args, **kwargs)

    def update(self, **kwargs: object) -> int:
        dates = kwargs.get("fechas")
        if dates is None:
            return super().update(**kwargs)
        if isinstance(dates, str):
            return super().update(**{**kwargs, **with_years(dates)})
        # An expression, as `bulk_update` gives: only the database knows the new text.
        with transaction.atomic():
            ids = list(self.values_list("pk", flat=True))
            count = super().update(**kwargs)
            DatedQuerySet(self.model).filter(AnyOf("pk", ids)).mend_years()
        return count

    def with_stale_years(self) -> Self:
        """Those whose years are not the ones in their dates, as after plain SQL."""
        rows = self.values_list("pk", "fechas", *YEAR_FIELDS).iterator()
        stale = [pk for pk, dates, *years in rows if years != [read_years(dates).first, read_years(dates).last]]
        return self.filter(AnyOf("pk", stale))

    def mend_years(self) -> None:
        by_dates: dict[str, list[int]] = {}
        for pk, dates in self.with_stale_years().values_list("pk", "fechas"):
            by_dates.setdefault(dates, []).append(pk)
        for dates, ids in by_dates.items():
            DatedQuerySet(self.model).filter(AnyOf("pk", ids), fechas=dates).update(fechas=dates)

    mend_years.alters_data = True  # type: ignore[attr-defined]


class Dated(Record):
    if TYPE_CHECKING:
        fechas: Any
        anio_desde: Any
        anio_hasta: Any

    class Meta:
        abstract = True

    def save(self, *args: Any, **kwargs: Any) -> None:
        if "fechas" in (kwargs.get("update_fields") or ()):
            kwargs["update_fields"] = {*kwargs["update_fields"], *YEAR_FIELDS}
        if "fechas" in vars(self):
            # Here too, or years that were deferred would not be written.
            self.read_dates()
        super().save(*args, **kwargs)

    def read_dates(self) -> None:
        years = read_years(self.fechas or "")
        self.anio_desde, self.anio_hasta = years.first, years.last

    def notices(self) -> Iterator[Notice]:
        yield from super().notices()
        if read_years(self.fechas).doubtful:
            message = _("No se entiende con certeza la fecha «%s». Se conserva tal cual: revísela.")
            yield Notice("fechas-dudosas", "fechas", message % self.fechas)
