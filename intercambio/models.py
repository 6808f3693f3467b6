"""The record of each import, which is also the worker's queue, the files kept with it, and its rows."""

import re
from dataclasses import asdict

from django.db import models
from django.utils.translation import gettext_lazy as _

from carnaval.core.history.models import Operacion
from carnaval.core.models import Record
from intercambio.importing.report import Change, Reading, Report
from intercambio.sheets.errors import Problem


class Estado(models.TextChoices):
    BORRADOR = "borrador", _("Sin empezar")
    PENDIENTE = "pendiente", _("En cola")
    EN_CURSO = "en_curso", _("En curso")
    COMPROBADA = "comprobada", _("Comprobada, sin cargar")
    RECHAZADA = "rechazada", _("Con errores, sin cargar")
    CARGADA = "cargada", _("Cargada")
    POR_DESHACER = "por_deshacer", _("Deshaciéndose")
    DESHECHA = "deshecha", _("Deshecha")


BUSY = (Estado.PENDIENTE, Estado.EN_CURSO, Estado.POR_DESHACER)
UNLOADED = (Estado.BORRADOR, Estado.COMPROBADA, Estado.RECHAZADA)


class Importacion(Record):
    """An import: stored, or waiting for the worker, or still being prepared in the admin."""

    fecha = models.DateTimeField(_("fecha"), auto_now_add=True)
    ficheros = models.TextField(_("ficheros"))
    # Who last asked for it to be run or undone.
    usuario = models.TextField(_("usuario"), blank=True)
    estado = models.CharField(_("estado"), max_length=20, choices=Estado, default=Estado.BORRADOR, db_index=True)
    opciones = models.JSONField(default=dict, blank=True)
    hechas = models.IntegerField(_("filas hechas"), default=0)
    total = models.IntegerField(_("filas"), default=0)
    intentos = models.IntegerField(default=0)
    informe = models.JSONField(_("informe"), null=True, blank=True)
    # Why the last attempt to undo it was refused.
    impedimentos = models.JSONField(default=list, blank=True)
    # They are only what undoing it would make public.
    pide_confirmacion = models.BooleanField(default=False, db_default=False, editable=False)
    # None if it changed nothing.
    operacion = models.OneToOneField(Operacion, models.PROTECT, related_name="+", null=True, blank=True)
    # It loaded an exported sheet back, so what it changed are an archivist's corrections.
    es_devolucion = models.BooleanField(default=False, db_default=False, editable=False)

    search_paths = ("ficheros", "usuario")

    class Meta:
        verbose_name = _("importación")
        verbose_name_plural = _("importaciones")
        default_permissions = ("view", "add")
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"{self.pk}: {self.ficheros}"

    @property
    def report(self) -> Report | None:
        if self.informe is None:
            return None
        problems = {name: [Problem(**found) for found in self.informe[name]] for name in ("errors", "warnings")}
        changes = [Change(**found) for found in self.informe.get("changes", ())]
        columns = [Reading(**found) for found in self.informe.get("columns", ())]
        return Report(**{**self.informe, **problems, "changes": changes, "columns": columns, "id": self.pk})

    def finish(self, state: str, report: Report, operation: int | None = None) -> None:
        self.estado, self.informe, self.operacion_id = state, asdict(report), operation
        self.hechas = self.total = report.rows
        self.save()

    def attach_refused(self, sheet_name: str, content: bytes) -> None:
        stem = re.sub(r"[^\w-]+", "-", re.sub(r"\.\w+( \[|$)", " ", sheet_name)).strip("-")[:150]
        self.adjuntos.create(nombre=f"{stem}-rechazadas-{self.pk}.csv", contenido=content, es_original=False)


class Adjunto(models.Model):
    """An uploaded file, or a sheet of refused rows. In the database, so that any worker can read it."""

    importacion = models.ForeignKey(Importacion, models.CASCADE, related_name="adjuntos")
    nombre = models.TextField()
    es_original = models.BooleanField()
    contenido = models.BinaryField()

    class Meta:
        default_permissions = ()
        ordering = ["id"]

    def __str__(self) -> str:
        return self.nombre


class FilaOrigen(models.Model):
    """A row that an import loaded, as hashes, and the record that it described. It is outside the history.

    One with no import marks an erased record, or its erased columns, so that no sheet brings them back in silence.
    One whose `tipo` starts with «+» lists the kept cells that its sheet has given the record.
    """

    # No constraint: checking it would slow every import.
    importacion = models.ForeignKey(
        Importacion, models.CASCADE, related_name="filas", null=True, db_constraint=False, db_index=False
    )
    tipo = models.TextField()
    hoja = models.TextField()
    # No key: the record may be deleted or merged, and come back.
    registro = models.BigIntegerField()
    # Of the cells that say which record it is.
    clave = models.BigIntegerField()
    # Of the cells that are loaded, and of the others.
    huella = models.BigIntegerField()
    huella_resto = models.BigIntegerField()
    celdas = models.JSONField()

    class Meta:
        default_permissions = ()
        indexes = [
            models.Index(fields=["clave"], name="filaorigen_clave"),
            models.Index(fields=["registro"], name="filaorigen_registro"),
        ]

    def __str__(self) -> str:
        return f"{self.hoja}: {self.tipo} {self.registro}"
