from django.db import models
from django.utils.translation import gettext_lazy as _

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

    public_fields = ("nombre", "descripcion")

    class Meta(Term.Meta):
        verbose_name = _("tema")
        verbose_name_plural = _("temas")
        constraints = constraints_of("archivo.Tema")
