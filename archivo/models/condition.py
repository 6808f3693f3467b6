from django.db import models
from django.utils.translation import gettext_lazy as _

from archivo.choices import Conservacion
from archivo.models.document import Documento
from carnaval.core.models import KeepsColumns, Record
from carnaval.core.rules import constraints_of


class NotaConservacion(Record, KeepsColumns):
    """How an object, or any document, was found on one day. Rules: docs/rules.md#notaconservacion"""

    documento = models.ForeignKey(
        Documento, models.CASCADE, verbose_name=_("documento"), related_name="notas_conservacion"
    )
    fecha = models.DateField(_("fecha"))
    estado = models.CharField(_("estado"), max_length=20, choices=Conservacion, blank=True)
    nota = models.TextField(_("nota"), blank=True, help_text=_("Los daños que tiene, o lo que se le ha hecho."))

    search_paths = ("nota", "documento__titulo", "documento__codigo_referencia")
    label_relations = ("documento",)

    class Meta:
        verbose_name = _("nota de conservación")
        verbose_name_plural = _("notas de conservación")
        ordering = ["documento_id", "fecha", "id"]
        constraints = constraints_of("archivo.NotaConservacion")

    def __str__(self) -> str:
        return f"{self.documento}, {self.fecha:%d/%m/%Y}" if self.fecha else str(self.documento)
