from django.contrib import admin

from carnaval.core.admin.records import RecordAdmin
from ingresos.models import Ingreso


@admin.register(Ingreso)
class IngresoAdmin(RecordAdmin[Ingreso]):
    columns = ("numero", "tipo_ingreso", "cedente", "fecha")
