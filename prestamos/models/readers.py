from django.db import models
from django.db.models import Value
from django.db.models.functions import Concat
from django.utils.translation import gettext_lazy as _

from carnaval.core.expressions import SortKey
from carnaval.core.models import KeepsColumns, Term
from carnaval.core.rules import constraints_of
from prestamos.models.numbered import Numbered


class TipoLector(Term):
    """A class of reader, for loan policies. Rules: docs/rules.md#tipolector"""

    is_for_staff = True

    class Meta(Term.Meta):
        verbose_name = _("tipo de lector")
        verbose_name_plural = _("tipos de lector")
        constraints = constraints_of("prestamos.TipoLector")


class Lector(Numbered, KeepsColumns):
    """A person, or an institution that borrows for an exhibition. Rules: docs/rules.md#lector"""

    nombre = models.CharField(_("nombre"), max_length=200)
    apellidos = models.CharField(_("apellidos"), max_length=200, blank=True)
    tipo_lector = models.ForeignKey(
        TipoLector, models.PROTECT, verbose_name=_("tipo"), related_name="lectores", null=True, blank=True
    )
    correo = models.EmailField(_("correo electrónico"), blank=True)
    telefono = models.CharField(_("teléfono"), max_length=120, blank=True)
    domicilio = models.CharField(_("domicilio"), max_length=255, blank=True)
    activo = models.BooleanField(_("activo"), default=True, help_text=_("Si lo desmarca, no se le presta nada más."))
    observaciones = models.TextField(_("observaciones"), blank=True)

    public_fields = (
        *("numero", "nombre", "apellidos", "tipo_lector", "correo", "telefono", "domicilio", "activo", "observaciones"),
    )
    search_paths = ("numero", "nombre", "apellidos", "correo")
    letter = "L"

    class Meta:
        verbose_name = _("lector")
        verbose_name_plural = _("lectores")
        constraints = constraints_of("prestamos.Lector")

    def __str__(self) -> str:
        return f"{self.nombre_completo} ({self.numero})"

    @property
    def nombre_completo(self) -> str:
        return f"{self.nombre} {self.apellidos}".strip()

    @classmethod
    def label_order(cls) -> SortKey:
        return SortKey(Concat("nombre", Value(" "), "apellidos"))
