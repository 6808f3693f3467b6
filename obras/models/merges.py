"""What a merge of two entries of a year leaves of the works, pieces and placeholders that both had."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from archivo.models import Documento
from carnaval.core.records.duplicates import Fusion
from obras.models.pieces import Letra, Musica
from obras.models.works import Obra


class FusionObra(Fusion):
    conservado = models.ForeignKey(Obra, models.CASCADE, related_name="fusiones")

    class Meta(Fusion.Meta):
        verbose_name = _("fusión de obras")
        verbose_name_plural = _("fusiones de obras")


class FusionLetra(Fusion):
    conservado = models.ForeignKey(Letra, models.CASCADE, related_name="fusiones")

    class Meta(Fusion.Meta):
        verbose_name = _("fusión de letras")
        verbose_name_plural = _("fusiones de letras")


class FusionMusica(Fusion):
    conservado = models.ForeignKey(Musica, models.CASCADE, related_name="fusiones")

    class Meta(Fusion.Meta):
        verbose_name = _("fusión de músicas")
        verbose_name_plural = _("fusiones de músicas")


class FusionDocumento(Fusion):
    conservado = models.ForeignKey(Documento, models.CASCADE, related_name="fusiones")

    class Meta(Fusion.Meta):
        verbose_name = _("fusión de documentos")
        verbose_name_plural = _("fusiones de documentos")
