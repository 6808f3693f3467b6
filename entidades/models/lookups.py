from django.utils.translation import gettext_lazy as _

from carnaval.core.models import Term
from carnaval.core.rules import constraints_of


class Modalidad(Term):
    seeded_count = 16

    class Meta(Term.Meta):
        verbose_name = _("modalidad")
        verbose_name_plural = _("modalidades")
        constraints = constraints_of("entidades.Modalidad")


class Instrumento(Term):
    seeded_count = 7

    class Meta(Term.Meta):
        verbose_name = _("instrumento")
        verbose_name_plural = _("instrumentos")
        constraints = constraints_of("entidades.Instrumento")


class Actividad(Term):
    seeded_count = 8

    class Meta(Term.Meta):
        verbose_name = _("actividad")
        verbose_name_plural = _("actividades")
        constraints = constraints_of("entidades.Actividad")
