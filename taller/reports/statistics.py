"""How many groups came out, and how many of their lyrics the catalogue has."""

from collections.abc import Callable
from dataclasses import dataclass

from django.db.models import Aggregate, Count, F, TextField
from django.utils.translation import gettext_lazy as _

from carnaval.core.expressions import Fold
from carnaval.core.visibility.requester import Requester
from entidades.choices import Composicion
from entidades.models import AgrupacionAnio
from obras.models import Letra
from taller.reports.selection import Selection

# Each way of counting, with its heading and the path from a group's year to its value.
BREAKDOWNS = {
    "anio": (_("Año"), "anio"),
    "modalidad": (_("Modalidad"), "modalidad__nombre"),
    "composicion": (_("Composición"), "composicion"),
    "localidad": (_("Localidad"), "agrupacion__localidad"),
}


@dataclass(frozen=True)
class Tally:
    etiqueta: str
    agrupaciones: int
    letras: int


class _Commonest(Aggregate):
    template = 'mode() WITHIN GROUP (ORDER BY %(expressions)s::text COLLATE "C")'
    output_field = TextField()


def tallies(breakdown: str, selection: Selection, user: Requester) -> list[Tally]:
    """Years in their order, and the rest from most to least. "Cadiz" counts as "Cádiz"."""
    path, to_group = BREAKDOWNS[breakdown][1], "obra__agrupacion_anio__"
    key: Callable[[str], Fold | F] = Fold if breakdown == "localidad" else F
    groups = AgrupacionAnio.objects.filter(selection.of_groups()).values(key=key(path)).order_by("key")
    lyrics = Letra.objects.visible_to(user).filter(selection.of_groups(to_group))
    keys = lyrics.exclude(Letra.standing_for_all()).values(key=key(to_group + path))
    sung = dict(keys.annotate(count=Count("pk")).values_list("key", "count"))
    labels = dict(Composicion.choices) if breakdown == "composicion" else {}
    found = [
        Tally(str(labels.get(row["key"], row["name"])), row["count"], sung.get(row["key"], 0))
        for row in groups.annotate(count=Count("pk"), name=_Commonest(path))
    ]
    return found if breakdown == "anio" else sorted(found, key=lambda tally: -tally.agrupaciones)
