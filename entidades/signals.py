from django.db.models.signals import post_save

from carnaval.core.history.undoing.signals import returning
from carnaval.core.records.signals import create_management_record
from entidades.models import AgrupacionAnio, Entidad, FusionAnio, FusionEntidad

post_save.connect(create_management_record, sender=AgrupacionAnio)
returning.connect(FusionEntidad.refuse_return, sender=Entidad)
returning.connect(FusionAnio.refuse_return, sender=AgrupacionAnio)
