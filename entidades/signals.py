from django.db.models.signals import post_save

from carnaval.core.records.signals import create_management_record
from entidades.models import AgrupacionAnio

post_save.connect(create_management_record, sender=AgrupacionAnio)
