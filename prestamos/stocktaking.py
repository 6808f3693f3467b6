"""What a stocktake has found."""

from collections.abc import Iterable
from typing import TypedDict

from django.db.models import CharField, Q, QuerySet, Value
from django.db.models.functions import Concat

from carnaval.core.expressions import Fold, Words
from carnaval.core.rules import change
from carnaval.core.text import words
from prestamos.choices import GONE
from prestamos.models import Ejemplar, Inventario, Lectura, Prestamo


class Findings(TypedDict):
    faltan: QuerySet[Ejemplar]
    descolocados: QuerySet[Ejemplar]
    reaparecidos: QuerySet[Ejemplar]
    desconocidos: list[str]
    leidos: int


def note(stocktake: Inventario, numbers: Iterable[str]) -> None:
    with change():
        Lectura.objects.bulk_create(Lectura(inventario=stocktake, numero=number) for number in dict.fromkeys(numbers))


def findings(stocktake: Inventario) -> Findings:
    """Lists of copies, each with its `lugar`; and the numbers that are no copy's."""
    scanned = Lectura.objects.filter(inventario=stocktake).annotate(key=Fold("numero"))
    place = Concat(Words("lugar"), Value(" "), output_field=CharField())
    copies = Ejemplar.objects.with_place().alias(key=Fold("numero"), place=place).order_by("lugar", "pk")
    # By whole words: "Sala 1" is not the start of "Sala 10".
    belongs = Q(place__startswith="".join(f"{word} " for word in words(stocktake.ubicacion)))
    is_seen = Q(key__in=scanned.values("key"))
    is_away = Q(estado__in=GONE) | Q(pk__in=Prestamo.objects.open().values("ejemplar"))
    unknown = scanned.exclude(key__in=Ejemplar.objects.values_list(Fold("numero")))
    return {
        "faltan": copies.filter(belongs, ~is_seen, ~is_away),
        "descolocados": copies.filter(~belongs, is_seen),
        "reaparecidos": copies.filter(is_seen, is_away),
        "desconocidos": sorted(set(unknown.values_list("numero", flat=True))),
        "leidos": scanned.values("key").distinct().count(),
    }
