"""Recording an accession, linking its documents, and giving back what was only lent."""

from collections.abc import Iterable, Mapping
from datetime import date
from functools import reduce
from operator import or_

from django.db.models import Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from archivo.models import Documento
from carnaval.core.actions import locked, save_record
from carnaval.core.rules import Refusal, Violation, change
from entidades.models import Entidad
from ingresos.models import Ingreso
from ingresos.numbers import was_anothers
from ingresos.rules import INGRESO_NUMERO_UNICO
from ingresos.terms import starting_values


def save_accession(accession: Ingreso, values: Mapping[str, object]) -> Ingreso:
    """An unsaved `cedente` is stored in the same change, so there is no moment at which the public sees them."""
    number = str(values.get("numero") or "").strip()
    with change():
        if number and number != accession.numero and was_anothers(number, accession.pk):
            message = _("Este número es, o fue antes, el de otro ingreso. Escriba otro, o déjelo en blanco.")
            raise Refusal([Violation(INGRESO_NUMERO_UNICO.id, message, Ingreso, "numero")])
        if isinstance(donor := values.get("cedente"), Entidad) and donor.pk is None:
            save_record(donor, {})
        return save_record(accession, values)


def link_documents(accession: Ingreso, documents: Iterable[Documento]) -> None:
    """Only links: what is stored keeps its texts and its rights."""
    with change():
        locked(accession).documentos.add(*documents)


def incomplete_documents(accession: Ingreso) -> QuerySet[Documento]:
    blanks = (Q(**{name: ""}) for name in _credits(accession))
    return accession.documentos.filter(reduce(or_, blanks, Q(pk__in=[])))


def complete_documents(accession: Ingreso) -> None:
    """Give its 3.2.4 and its credit line to those of its documents that have none."""
    with change():
        for name, text in _credits(locked(accession)).items():
            accession.documentos.filter(**{name: ""}).update(**{name: text})


def _credits(accession: Ingreso) -> dict[str, object]:
    return {
        name: text for name, text in starting_values(accession).items() if name in ("forma_ingreso", "linea_credito")
    }


def give_back(accession: Ingreso, day: date | None = None) -> Ingreso:
    with change():
        if not locked(accession).is_held:
            message = _("Solo se devuelve un depósito o un préstamo para copia, y una sola vez.")
            raise Refusal([Violation.naming("nada-que-devolver", message, [accession])])
        return save_record(accession, {"devuelto_el": day or timezone.localdate()})
