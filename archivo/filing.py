"""A document's place in the hierarchy: what it takes from above, and its order among its siblings."""

from django.db.models import Exists, F, OuterRef, Q
from django.db.models.expressions import RawSQL

from archivo.choices import NivelDescripcion
from archivo.hierarchy import ancestors_sql
from archivo.models import Documento
from carnaval.core.models import RecordQuerySet
from carnaval.core.visibility.requester import Requester

INHERITED_FIELDS = ("productores", "condiciones_acceso", "condiciones_reproduccion", "lengua")
# Those with no place of their own follow the rest, in the order in which they were created.
FILING_ORDER = (F("orden").asc(nulls_last=True), "pk")


def ancestors(parent: Documento | None) -> list[Documento]:
    """`parent` and the units above it, nearest first."""
    if parent is None:
        return []
    above = RawSQL(
        f"SELECT a.id FROM archivo_documento s, LATERAL ({ancestors_sql('s')}) a WHERE s.id = %s", [parent.pk]
    )
    units, found = Documento.objects.filter(pk__in=above).in_bulk(), [parent]
    while unit := units.pop(found[-1].padre_id, None):
        found.append(unit)
    return found


def inherited_by(parent: Documento | None) -> dict[str, str]:
    """What a new record filed under `parent` starts with: for each element, the nearest unit's that has it."""
    units = reversed(ancestors(parent))
    return {name: text for unit in units for name in INHERITED_FIELDS if (text := getattr(unit, name)).strip()}


def units_under(parent: Documento | None, user: Requester | None = None) -> RecordQuerySet[Documento]:
    """In their order. At the top, the documents that only belong to a work or an event are left out."""
    rows = Documento.objects.visible_to(user) if user else Documento.objects.all()
    units = rows.filter(padre=parent).order_by(*FILING_ORDER)
    if parent:
        return units
    holds_others = Exists(rows.filter(padre=OuterRef("pk")))
    higher = units.exclude(nivel_descripcion=NivelDescripcion.SIMPLE)
    return higher.filter(~Q(nivel_descripcion=NivelDescripcion.COMPUESTA) | holds_others)
