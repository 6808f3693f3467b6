"""All that the public is told of copies: never where they are, or who has them."""

from dataclasses import dataclass
from datetime import date

from django.db.models import OuterRef, QuerySet, Subquery
from django.utils import formats
from django.utils.translation import gettext as _

from archivo.models import Documento
from carnaval.core.db.prepared import Slot, prepared
from prestamos.choices import GONE
from prestamos.models import Ejemplar, Prestamo


@dataclass(frozen=True)
class Availability:
    numero: str
    prestable: bool
    vence: date | None

    @property
    def disponible(self) -> bool:
        return self.vence is None

    @property
    def label(self) -> str:
        if self.vence:
            return _("Prestado hasta el %s") % formats.date_format(self.vence, "SHORT_DATE_FORMAT")
        return _("Disponible") if self.prestable else _("Disponible en sala")


def availability(document: Documento) -> list[Availability]:
    return [Availability(*row) for row in prepared(_copies, document.pk)]


def _copies(document: Slot) -> QuerySet[Ejemplar, tuple[str, bool, date | None]]:
    due = Subquery(Prestamo.objects.open().filter(ejemplar=OuterRef("pk")).values("vence"))
    copies = Ejemplar.objects.filter(documentos=document).exclude(estado__in=GONE).order_by("pk")
    return copies.values_list("numero", "prestable", due)
