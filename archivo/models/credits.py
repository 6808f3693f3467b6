import re

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext_lazy as _

from archivo.models.document import Documento
from carnaval.core.fields import NamesField
from carnaval.core.models import KeepsColumns, Record, Term
from carnaval.core.rules import constraints_of
from entidades.models import Entidad


class Funcion(Term):
    """A part in making a document: photographing it, printing it. Rules: docs/rules.md#funcion"""

    variantes = NamesField()
    codigo = models.CharField(
        _("código MARC"),
        max_length=3,
        blank=True,
        default="",
        db_default="",
        help_text=_("Sus tres letras en la lista de funciones de MARC, como «pht». Sirve para importar y exportar."),
    )

    public_fields = ("nombre", "variantes", "codigo")
    search_paths = ("nombre", "variantes", "codigo")
    seeded_count = 16

    class Meta(Term.Meta):
        verbose_name = _("función")
        verbose_name_plural = _("funciones")
        constraints = constraints_of("archivo.Funcion")

    def clean(self) -> None:
        super().clean()
        self.codigo = self.codigo.strip().lower()
        if not re.fullmatch("([a-z]{3})?", self.codigo):
            message = _("Un código de función de MARC tiene tres letras, como «pht». Si no lo sabe, déjelo en blanco.")
            raise ValidationError({"codigo": ValidationError(message, code="invalid")})


class Credito(Record, KeepsColumns):
    """What someone did in making a document. Rules: docs/rules.md#credito"""

    documento = models.ForeignKey(Documento, models.CASCADE, verbose_name=_("documento"), related_name="creditos")
    entidad = models.ForeignKey(Entidad, models.PROTECT, verbose_name=_("entidad"), related_name="creditos")
    funcion = models.ForeignKey(Funcion, models.PROTECT, verbose_name=_("función"), related_name="creditos")

    public_fields = ("documento", "entidad", "funcion")
    search_paths = ("documento__titulo", "funcion__nombre", *(f"entidad__{path}" for path in Entidad.search_paths))
    label_relations = ("documento", "entidad", "funcion")

    class Meta:
        verbose_name = _("crédito")
        verbose_name_plural = _("créditos")
        constraints = constraints_of("archivo.Credito")

    def __str__(self) -> str:
        return f"{self.funcion}: {self.entidad}, {self.documento}"
