from django.db import models
from django.utils.translation import gettext_lazy as _

from carnaval.core.models import Record


class Importacion(Record):
    """An import that was stored."""

    fecha = models.DateTimeField(_("fecha"), auto_now_add=True)
    ficheros = models.TextField(_("ficheros"))
    informe = models.JSONField(_("informe"))

    search_paths = ("ficheros",)

    class Meta:
        verbose_name = _("importación")
        verbose_name_plural = _("importaciones")
        default_permissions = ("view",)
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"{self.pk}: {self.ficheros}"
