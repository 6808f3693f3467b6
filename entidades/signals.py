from django.db.models.signals import post_save, pre_save

from carnaval.core.db.remembering import untouched_fields
from carnaval.core.records.signals import create_management_record, on
from carnaval.core.rules.change import follow_up
from entidades.lineage import TELLING_FIELDS, Arrivals
from entidades.models import AgrupacionAnio

post_save.connect(create_management_record, sender=AgrupacionAnio)


@on(pre_save, AgrupacionAnio)
def _join_waiting_years(instance: AgrupacionAnio, raw: bool, **kwargs: object) -> None:
    """A fixture, and a record that comes back from the bin, are stored as they are."""
    if not raw and not set(untouched_fields(instance)).issuperset(TELLING_FIELDS):
        follow_up(Arrivals).note(instance)
