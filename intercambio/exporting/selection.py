"""Chooses the records to export, and the kind of sheet for each."""

from collections.abc import Sequence

from django.db.models import QuerySet
from django.db.models.expressions import RawSQL

from archivo.hierarchy import descendants_sql
from archivo.models import Documento
from carnaval.core.models import Record, RecordQuerySet
from entidades.models import Agrupacion, AgrupacionAnio, Entidad
from intercambio.importing.kinds import KINDS, Kind

# A kind, and the records to write as it.
Selection = Sequence[tuple[Kind[Record], RecordQuerySet[Record]]]


def whole(kinds: Sequence[Kind[Record]], *, private: bool, root: Documento | None = None) -> Selection:
    """With a root, only the kinds that can be filed under a document, and only what is."""
    selection = [
        (kind, kind.model.objects.all())
        for kind in kinds
        if private or (kind.model.public_fields and not kind.model.is_for_staff)
    ]
    if root is None:
        return selection
    below = RawSQL(descendants_sql(f"d.id = {int(root.pk)}", is_for_trigger=False), [])
    paths = {
        kind: "pk" if kind.model is Documento else "documento"
        for kind in kinds
        if kind.model is Documento or hasattr(kind.model, "documento")
    }
    return [(kind, rows.filter(**{f"{paths[kind]}__in": below})) for kind, rows in selection if kind in paths]


def of_list(rows: QuerySet[Record]) -> Selection:
    """What an admin list shows. A group is written as its years, and an entity as its subtype."""
    ids = rows.order_by().values("pk")
    selection = [
        (kind, kind.model.objects.filter(pk__in=ids))
        for kind in KINDS.values()
        if issubclass(rows.model, kind.model) or issubclass(kind.model, rows.model)
    ]
    if rows.model in (Agrupacion, Entidad):
        selection.append((KINDS["agrupaciones"], AgrupacionAnio.objects.filter(agrupacion__in=ids)))
    return [each for each in selection if each[1].exists()] or selection[:1]
