from django.contrib import admin

from carnaval.core.admin.records import RecordAdmin
from eventos.models import Actuacion, Sesion


@admin.register(Sesion)
class SesionAdmin(RecordAdmin[Sesion]):
    columns = ("concurso", "fase", "numero", "fecha")
    list_filter = ("concurso__anio",)
    fields = ("concurso", "fase", "numero", "fecha")


@admin.register(Actuacion)
class ActuacionAdmin(RecordAdmin[Actuacion]):
    columns = ("participacion", "sesion", "orden", "puntuacion")
    fields = ("participacion", "sesion", "orden", "puntuacion")
