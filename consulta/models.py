from django.db import models
from django.utils.translation import gettext_lazy as _

from carnaval.core.fields import NamesField
from carnaval.core.models import Term
from carnaval.core.rules import constraints_of


class FormaCantada(Term):
    """A word, or an ending that starts with a hyphen, and how lyrics write it. A search takes them for the same.

    Rules: docs/rules.md#formacantada
    """

    nombre = models.CharField(
        _("forma normal"),
        max_length=200,
        help_text=_("Una palabra, como «para», o una terminación con su guion, como «-ado»."),
    )
    variantes = NamesField(
        verbose_name=_("como se canta"),
        help_text=_("Una forma en cada línea. Aquí cuentan las tildes: «salás» no es «salas»."),
    )
    excepciones = models.TextField(
        _("excepciones"), blank=True, help_text=_("Palabras que acaban así sin ser formas cantadas, como «mamá».")
    )

    public_fields = ("nombre", "variantes", "excepciones")
    search_paths = ("nombre", "variantes")
    seeded_count = 32

    class Meta(Term.Meta):
        verbose_name = _("forma cantada")
        verbose_name_plural = _("formas cantadas")
        constraints = constraints_of("consulta.FormaCantada")
