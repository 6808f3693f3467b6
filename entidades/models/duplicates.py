from django.db import models
from django.utils.translation import gettext_lazy as _

from carnaval.core.records.duplicates import Distinction, Fusion
from entidades.models.entities import Entidad
from entidades.models.years import AgrupacionAnio


class FusionEntidad(Fusion):
    conservado = models.ForeignKey(Entidad, models.CASCADE, related_name="fusiones")

    class Meta(Fusion.Meta):
        verbose_name = _("fusión de entidades")
        verbose_name_plural = _("fusiones de entidades")


class EntidadesDistintas(Distinction):
    uno = models.ForeignKey(Entidad, models.CASCADE, related_name="+")
    otro = models.ForeignKey(Entidad, models.CASCADE, related_name="+")

    class Meta(Distinction.Meta):
        verbose_name = _("par de entidades distintas")
        verbose_name_plural = _("pares de entidades distintas")


class FusionAnio(Fusion):
    conservado = models.ForeignKey(AgrupacionAnio, models.CASCADE, related_name="fusiones")

    class Meta(Fusion.Meta):
        verbose_name = _("fusión de agrupaciones de un año")
        verbose_name_plural = _("fusiones de agrupaciones de un año")


class AniosDistintos(Distinction):
    uno = models.ForeignKey(AgrupacionAnio, models.CASCADE, related_name="+")
    otro = models.ForeignKey(AgrupacionAnio, models.CASCADE, related_name="+")

    class Meta(Distinction.Meta):
        verbose_name = _("par de agrupaciones distintas de un año")
        verbose_name_plural = _("pares de agrupaciones distintas de un año")
