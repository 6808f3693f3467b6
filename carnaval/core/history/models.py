from typing import Any, ClassVar

from django.db import models
from django.db.models import Q
from django.utils import formats, timezone
from django.utils.translation import gettext_lazy as _


class Via(models.TextChoices):
    ADMIN = "admin", _("Administración")
    API = "api", _("API")
    IMPORTACION = "importacion", _("Importación")
    FIXTURE = "fixture", _("Fixture")
    PROGRAMA = "programa", _("Programa")
    SQL = "sql", _("SQL directo")


class Accion(models.TextChoices):
    ALTA = "alta", _("Alta")
    CAMBIO = "cambio", _("Cambio")
    BAJA = "baja", _("Baja")


class Operacion(models.Model):
    """One transaction that wrote to the catalogue."""

    fecha = models.DateTimeField(_("fecha"))
    # A name and not a relation: it outlives the account, and may be the system's or the database's user.
    usuario = models.TextField(_("usuario"))
    via = models.CharField(_("vía"), max_length=20, choices=Via)
    detalle = models.TextField(_("detalle"), blank=True)

    public_fields: ClassVar[tuple[str, ...]] = ()

    class Meta:
        verbose_name = _("operación")
        verbose_name_plural = _("operaciones")
        default_permissions = ("view",)
        ordering = ["-id"]

    def __str__(self) -> str:
        moment = timezone.localtime(self.fecha)
        return f"{formats.date_format(moment, 'SHORT_DATE_FORMAT')} {moment:%H:%M:%S}, {self.usuario}"


class Cambio(models.Model):
    """One row written, by column. A whole row leaves out its empty columns; a change, those that stayed."""

    # No constraint: only triggers write here, and checking it would slow every bulk write.
    operacion = models.ForeignKey(
        Operacion, models.CASCADE, related_name="cambios", db_constraint=False, db_index=False
    )
    tabla = models.TextField()
    # The row's id or, in a table of links, its owner's.
    fila = models.BigIntegerField()
    # The other end of a link, or the record that this row is a part of.
    relacionado = models.BigIntegerField(null=True)
    accion = models.CharField(max_length=10, choices=Accion)
    antes: Any = models.JSONField(null=True)
    despues: Any = models.JSONField(null=True)

    public_fields: ClassVar[tuple[str, ...]] = ()

    class Meta:
        default_permissions = ()
        indexes = [
            models.Index(fields=["operacion", "id"], name="cambio_operacion"),
            models.Index(fields=["fila", "tabla"], name="cambio_fila"),
            models.Index(fields=["relacionado", "tabla"], condition=~Q(relacionado=None), name="cambio_relacionado"),
            models.Index(fields=["id"], condition=Q(accion="baja"), name="cambio_bajas"),
            # An import looks for former names, and most of a history is records being added.
            models.Index(fields=["tabla"], condition=Q(antes__isnull=False), name="cambio_con_antes"),
        ]

    def __str__(self) -> str:
        return f"{self.tabla} {self.fila}"


class Borrado(Cambio):
    """The deletion of a record that has not come back."""

    class Meta:
        proxy = True
        default_permissions = ()
        verbose_name = _("registro borrado")
        verbose_name_plural = _("papelera")


class Retirado(models.Model):
    """A code, signatura or number that was given out, in a part of the history that a restored backup lacked."""

    tabla = models.TextField()
    # Folded, if it is a code or a number.
    clave = models.TextField()
    # The record that had it or, for a piece's signatura, its work.
    duenio = models.BigIntegerField()

    public_fields: ClassVar[tuple[str, ...]] = ()

    class Meta:
        default_permissions = ()
        indexes = [
            models.Index(fields=["clave"], name="retirado_clave"),
            models.Index(fields=["duenio"], name="retirado_duenio"),
        ]

    def __str__(self) -> str:
        return f"{self.tabla} {self.clave}"
