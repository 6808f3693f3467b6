"""How many loans began in a period, told in several ways."""

from collections.abc import Iterable
from datetime import date
from typing import Any

from django.db.models import Count, F
from django.db.models.functions import TruncMonth
from django.utils.translation import gettext as _

from archivo.models import Documento
from carnaval.core.visibility.requester import Requester
from prestamos.choices import ClasePrestamo
from prestamos.models import Prestamo

_MOST_LENT = 20


def tallies(
    user: Requester, first: date | None = None, last: date | None = None
) -> dict[str, list[dict[str, str | int]]]:
    loans = Prestamo.objects.filter(fecha__range=(first or date.min, last or date.max))

    def by(key: F | TruncMonth) -> Iterable[tuple[Any, int]]:
        return loans.annotate(key=key).values_list("key").annotate(total=Count("pk")).order_by("key")

    documents = Documento.objects.visible_to(user).filter(ejemplares__prestamos__in=loans).annotate(total=Count("pk"))
    counted = {
        "mes": [(month.isoformat()[:7], total) for month, total in by(TruncMonth("fecha"))],
        "clase": [(ClasePrestamo(kind).label, total) for kind, total in by(F("clase"))],
        "tipo_lector": by(F("tipo_lector__nombre")),
        "tipo_ejemplar": by(F("ejemplar__tipo_ejemplar__nombre")),
        "documento": documents.order_by("-total", "pk").values_list("titulo", "total")[:_MOST_LENT],
    }
    return {
        name: [{"etiqueta": str(label or _("Sin tipo")), "total": total} for label, total in rows]
        for name, rows in counted.items()
    }
