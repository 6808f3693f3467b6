"""What follows from links for a group's year: its «tipo», and the recordings that it is in.

Nothing is stored, and no step crosses a record hidden from the user. For a public page, that is an `AnonymousUser`.
"""

from collections import defaultdict
from collections.abc import Collection

from django.db.models import F, QuerySet

from archivo.models import Documento, Tema
from carnaval.core.expressions import SortKey
from carnaval.core.models import Record, RecordQuerySet
from carnaval.core.visibility.requester import Requester
from medios.models import Segmento
from obras.choices import TipoDisenio
from obras.models import Disenio

# The designs whose themes say what a group goes as. Props, backdrops and make-up do not.
WORN = (TipoDisenio.TIPO.value, TipoDisenio.DISFRAZ.value)

_OF_PERFORMANCE = "participacion__agrupacion_anio"
_OF_SEGMENT = ("letra__obra__agrupacion_anio", "musica__obra__agrupacion_anio", f"actuacion__{_OF_PERFORMANCE}")


def tipos_of(groups: Collection[int], user: Requester) -> dict[int, list[Tema]]:
    """The «tipo» of each of these groups that has one, in alphabetical order. One query."""
    designs = Disenio.objects.visible_to(user).filter(tipo_disenio__in=WORN, obra__agrupacion_anio__in=groups)
    themes = Tema.objects.filter(disenios__in=designs).annotate(group=F("disenios__obra__agrupacion_anio"))
    found: dict[int, dict[Tema, None]] = defaultdict(dict)
    for theme in themes.order_by(SortKey("nombre"), "pk"):
        found[theme.group][theme] = None
    return {group: list(its) for group, its in found.items()}


def appearances(user: Requester) -> list[tuple[RecordQuerySet[Record], str, str]]:
    """Each way to be in a recording without a link to it: rows, and their paths to the group and to the document."""
    segments = Segmento.objects.visible_to(user).order_by()
    return [
        *((segments, group, "documento") for group in _OF_SEGMENT),
        (Documento.objects.visible_to(user).order_by(), f"actuaciones__{_OF_PERFORMANCE}", "pk"),
    ]


def recordings_of(groups: Collection[int], user: Requester) -> RecordQuerySet[Documento]:
    """The documents with a segment of these groups, or that name one of their performances.

    Some may be linked to their works as well, and some may have no copy (`no_disponible`).
    """
    first, *others = (
        rows.filter(**{f"{group}__in": groups}).values(document) for rows, group, document in appearances(user)
    )
    return Documento.objects.filter(pk__in=first.union(*others))


def segments_of(groups: Collection[int], user: Requester) -> QuerySet[Segmento]:
    """Where these groups are in those recordings."""
    first, *others = (
        Segmento.objects.filter(**{f"{path}__in": groups}).order_by().values("pk") for path in _OF_SEGMENT
    )
    return Segmento.objects.visible_to(user).filter(pk__in=first.union(*others))
