from dataclasses import dataclass

from django.db.models import Q
from django.utils.translation import gettext as _

from entidades.models import Modalidad

LAST_YEAR = 9999


@dataclass(frozen=True)
class Selection:
    """The years and the modalidad that a report is about."""

    anio_desde: int | None = None
    anio_hasta: int | None = None
    modalidad: Modalidad | None = None
    # Only the records that have no year.
    sin_anio: bool = False

    def __str__(self) -> str:
        years = "–".join(dict.fromkeys(str(year or "…") for year in (self.anio_desde, self.anio_hasta)))
        when = _("sin año") if self.sin_anio else years if self.anio_desde or self.anio_hasta else ""
        return ", ".join(str(part) for part in (when, self.modalidad) if part)

    def of_groups(self, path: str = "") -> Q:
        wanted = {"anio__gte": self.anio_desde, "anio__lte": self.anio_hasta, "modalidad": self.modalidad}
        return Q(**{path + name: value for name, value in wanted.items() if value is not None})
