from django.utils.translation import gettext_lazy as _

from carnaval.core.models import Term
from carnaval.core.rules import constraints_of


class Modalidad(Term):
    """A sort of group: coro, chirigota, comparsa. Rules: docs/rules.md#modalidad"""

    seeded_count = 16

    class Meta(Term.Meta):
        verbose_name = _("modalidad")
        verbose_name_plural = _("modalidades")
        constraints = constraints_of("entidades.Modalidad")


class Instrumento(Term):
    """What a group may play. Rules: docs/rules.md#instrumento"""

    seeded_count = 7

    class Meta(Term.Meta):
        verbose_name = _("instrumento")
        verbose_name_plural = _("instrumentos")
        constraints = constraints_of("entidades.Instrumento")


class Actividad(Term):
    """A company's line of work. Rules: docs/rules.md#actividad"""

    seeded_count = 8

    class Meta(Term.Meta):
        verbose_name = _("actividad")
        verbose_name_plural = _("actividades")
        constraints = constraints_of("entidades.Actividad")
