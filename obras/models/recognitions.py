from django.db import models
from django.utils.translation import gettext_lazy as _

from carnaval.core.models import KeepsColumns, Record
from carnaval.core.rules import constraints_of
from entidades.models import AgrupacionAnio, Entidad
from eventos.models import Evento
from obras.choices import RECIPIENTS
from obras.models.pieces import Letra


class Reconocimiento(Record, KeepsColumns):
    """An award or a tribute, as one recipient got it. Rules: docs/rules.md#reconocimiento"""

    evento = models.ForeignKey(Evento, models.CASCADE, verbose_name=_("evento"), related_name="reconocimientos")
    entidad = models.ForeignKey(
        Entidad, models.PROTECT, verbose_name=_("entidad"), related_name="reconocimientos", null=True, blank=True
    )
    agrupacion_anio = models.ForeignKey(
        AgrupacionAnio,
        models.CASCADE,
        verbose_name=_("agrupación"),
        related_name="reconocimientos",
        null=True,
        blank=True,
    )
    letra = models.ForeignKey(
        Letra, models.CASCADE, verbose_name=_("letra"), related_name="reconocimientos", null=True, blank=True
    )
    distincion = models.CharField(
        _("distinción"), max_length=255, blank=True, help_text=_("Si el evento da varias: «Mejor pasodoble».")
    )

    public_fields = ("evento", *RECIPIENTS, "distincion")
    search_paths = (
        *("evento__nombre", "evento__anio", "distincion", "agrupacion_anio__nombre", "letra__titulo"),
        *(f"entidad__{path}" for path in Entidad.search_paths),
    )
    label_relations = ("evento", *RECIPIENTS)

    class Meta:
        verbose_name = _("reconocimiento")
        verbose_name_plural = _("reconocimientos")
        constraints = constraints_of("obras.Reconocimiento")

    def __str__(self) -> str:
        return f"{self.recipient}: {', '.join(filter(None, [self.distincion, str(self.evento)]))}"

    @property
    def recipient(self) -> Entidad | AgrupacionAnio | Letra | None:
        return self.entidad or self.agrupacion_anio or self.letra
