from collections.abc import Mapping

from django.dispatch import receiver

from carnaval.core.expressions import AnyOf
from entidades.lineage import vacating
from entidades.models import Agrupacion
from taller.duplicates.moving import keys_to, move_references
from taller.returning import credit_once


@receiver(vacating)
def _pass_on_references(heirs: Mapping[int, int], **kwargs: object) -> None:
    """As a merge does. Few groups are named anywhere, so they are all asked about at once."""
    named: set[int] = set()
    for key in keys_to(Agrupacion):
        named.update(key.model._base_manager.filter(AnyOf(key.attname, heirs)).values_list(key.attname, flat=True))
    for pk in sorted(named):
        move_references(Agrupacion(pk=heirs[pk]), Agrupacion(pk=pk))
        credit_once(heirs[pk])
