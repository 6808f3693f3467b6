"""What follows from links for a group's year: its «tipo», and the recordings that it is in.

Nothing is stored, and no step crosses a record hidden from the user. For a public page, that is an `AnonymousUser`.
"""

from collections import defaultdict
from collections.abc import Collection
from typing import NamedTuple

from django.db.models import F, Q, QuerySet

from archivo.models import Documento, Tema
from carnaval.core.db.prepared import Slot, prepared
from carnaval.core.expressions import SortKey
from carnaval.core.models import Record, RecordQuerySet
from carnaval.core.visibility.privacy import sees_private
from carnaval.core.visibility.requester import Requester
from medios.models import Segmento
from obras.choices import TipoDisenio
from obras.models import Disenio

# The designs whose themes say what a group goes as. Props, backdrops and make-up do not.
WORN = (TipoDisenio.TIPO.value, TipoDisenio.DISFRAZ.value)
IS_WORN = Q(tipo_disenio__in=WORN)


class Appearance(NamedTuple):
    """A way to be in a recording without a link to it."""

    model: type[Record]
    # From its rows to who is in the recording, and to the document.
    path: str
    document: str


def performing(path: str) -> list[Appearance]:
    """The recordings of performances, for what is at this path from a performance."""
    return [
        Appearance(Segmento, f"actuacion__{path}", "documento"),
        Appearance(Documento, f"actuaciones__{path}", "pk"),
    ]


OF_GROUPS = [
    *(Appearance(Segmento, f"{piece}__obra__agrupacion_anio", "documento") for piece in ("letra", "musica")),
    *performing("participacion__agrupacion_anio"),
]
OF_CONTESTS = performing("participacion__concurso")


def tipos_of(groups: Collection[int], user: Requester) -> dict[int, list[Tema]]:
    """The «tipo» of each of these groups that has one, in alphabetical order. One query."""
    is_whole = sees_private(user)

    def themes(wanted: Slot) -> QuerySet[Tema]:
        designs = Disenio.objects.public(unless=is_whole).filter(IS_WORN, obra__agrupacion_anio__in=wanted)
        rows = Tema.objects.filter(disenios__in=designs).annotate(group=F("disenios__obra__agrupacion_anio"))
        return rows.order_by(SortKey("nombre"), "pk")

    found: dict[int, dict[Tema, None]] = defaultdict(dict)
    for theme in prepared(themes, groups):
        found[vars(theme)["group"]][theme] = None
    return {group: list(its) for group, its in found.items()}


def recordings_of(groups: Collection[int] | Slot, user: Requester) -> RecordQuerySet[Documento]:
    """The documents with a segment of these groups, or that name one of their performances.

    Some may be linked to their works as well, and some may have no copy (`no_disponible`).
    """
    first, *others = (
        model.objects.visible_to(user).filter(**{f"{path}__in": groups}).order_by().values(document)
        for model, path, document in OF_GROUPS
    )
    return Documento.objects.filter(pk__in=first.union(*others))


def segments_of(groups: Collection[int] | Slot, user: Requester) -> QuerySet[Segmento]:
    """Where these groups are in those recordings."""
    first, *others = (
        Segmento.objects.filter(**{f"{path}__in": groups}).order_by().values("pk")
        for model, path, _document in OF_GROUPS
        if model is Segmento
    )
    return Segmento.objects.visible_to(user).filter(pk__in=first.union(*others))
