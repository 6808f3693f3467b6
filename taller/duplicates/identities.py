"""People known by part of their name, or whose name was kept whole."""

from django.db.models import Q, QuerySet

from carnaval.core.actions import locked, save_record
from carnaval.core.rules import change
from entidades.choices import RESERVED_AUTHORS
from entidades.models import Persona
from entidades.names import Split, proposed_split


def incomplete_people() -> QuerySet[Persona]:
    """First those whose name may be split."""
    people = Persona.objects.filter(identidad_incompleta=True).exclude(pk__in=list(RESERVED_AUTHORS))
    is_whole = Q(apellido1="", apellido2="", nombre__regex="[ .].")
    return people.alias(is_whole=is_whole).order_by("-is_whole", Persona.label_order(), "pk")


def split_for(person: Persona) -> Split | None:
    return None if person.apellido1 or person.apellido2 else proposed_split(person.nombre, person.alias)


def accept_splits(seen: dict[int, str]) -> int:
    """`seen` holds each proposal as it was shown. One that is no longer that is left for another look."""
    count = 0
    with change():
        for person in map(locked, incomplete_people().filter(pk__in=seen).order_by("pk")):
            if (split := split_for(person)) and str(split) == seen[person.pk]:
                values = split.as_values(person.nombre, person.variantes, has_address=bool(person.domicilio.strip()))
                save_record(person, values)
                count += 1
    return count
