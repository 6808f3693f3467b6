from django.db import models
from django.utils.translation import gettext_lazy as _

from carnaval.core.duplicates import Distinction, Fusion
from carnaval.core.fields import NamesField
from carnaval.core.models import Term
from carnaval.core.rules import constraints_of


class Descriptor(Term):
    """What kind of thing a document is."""

    seeded_count = 23

    class Meta(Term.Meta):
        verbose_name = _("descriptor")
        verbose_name_plural = _("descriptores")
        constraints = constraints_of("archivo.Descriptor")


class Tema(Term):
    """What a lyric or a design is about."""

    descripcion = models.TextField(_("descripción"), blank=True)
    variantes = NamesField()

    public_fields = ("nombre", "descripcion", "variantes")
    search_paths = ("nombre", "variantes")

    class Meta(Term.Meta):
        verbose_name = _("tema")
        verbose_name_plural = _("temas")
        constraints = constraints_of("archivo.Tema")


class FusionTema(Fusion):
    conservado = models.ForeignKey(Tema, models.CASCADE, related_name="fusiones")

    class Meta(Fusion.Meta):
        verbose_name = _("fusión de temas")
        verbose_name_plural = _("fusiones de temas")


class TemasDistintos(Distinction):
    uno = models.ForeignKey(Tema, models.CASCADE, related_name="+")
    otro = models.ForeignKey(Tema, models.CASCADE, related_name="+")

    class Meta(Distinction.Meta):
        verbose_name = _("par de temas distintos")
        verbose_name_plural = _("pares de temas distintos")
