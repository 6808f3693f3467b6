"""What a merge of two entries of a year leaves of the contest entries and the performances that both had."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from carnaval.core.records.duplicates import Fusion
from eventos.models import Actuacion, Participacion


class FusionParticipacion(Fusion):
    conservado = models.ForeignKey(Participacion, models.CASCADE, related_name="fusiones")

    class Meta(Fusion.Meta):
        verbose_name = _("fusión de participaciones")
        verbose_name_plural = _("fusiones de participaciones")


class FusionActuacion(Fusion):
    conservado = models.ForeignKey(Actuacion, models.CASCADE, related_name="fusiones")

    class Meta(Fusion.Meta):
        verbose_name = _("fusión de actuaciones")
        verbose_name_plural = _("fusiones de actuaciones")
