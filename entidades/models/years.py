from collections.abc import Mapping

from django.db import models
from django.utils.translation import gettext_lazy as _

from carnaval.core.expressions import IdentifierKey, SortKey
from carnaval.core.fields import AmountField, CountField, NamesField
from carnaval.core.models import KeepsColumns, ManagementRecord, Record
from carnaval.core.rules import constraints_of
from entidades.choices import Categoria, Composicion
from entidades.models.entities import Agrupacion
from entidades.models.lookups import Modalidad


class AgrupacionAnio(Record, KeepsColumns):
    """A group as it came out in one year, under that year's name. Rules: docs/rules.md#agrupacionanio"""

    agrupacion = models.ForeignKey(
        Agrupacion,
        models.PROTECT,
        verbose_name=_("agrupación"),
        related_name="anios",
        help_text=_("El grupo que sigue de un año para otro. Búsquelo por su alias o por un nombre anterior."),
    )
    nombre = models.CharField(_("nombre"), max_length=255)
    variantes = NamesField()
    nombre_anterior_pendiente = models.CharField(
        _("nombre anterior pendiente"),
        max_length=255,
        blank=True,
        default="",
        db_default="",
        help_text=_("Cómo se llamó antes, si ese año no está en el catálogo. Cuando llegue, los dos se unirán solos."),
    )
    anio = models.IntegerField(_("año"), db_index=True)
    modalidad = models.ForeignKey(
        Modalidad, models.PROTECT, verbose_name=_("modalidad"), related_name="agrupaciones_anio"
    )
    submodalidad = models.CharField(_("submodalidad"), max_length=120, blank=True)
    categoria = models.CharField(_("categoría"), max_length=20, choices=Categoria)
    composicion = models.CharField(
        _("composición"), max_length=20, choices=Composicion, default=Composicion.DESCONOCIDA
    )
    num_componentes = CountField(_("número de componentes"), null=True, blank=True)
    presupuesto = AmountField(_("presupuesto"))
    lugar_ensayo = models.CharField(_("lugar de ensayo"), max_length=255, blank=True)
    observaciones = models.TextField(_("observaciones"), blank=True)
    homonimo = models.BooleanField(
        _("homónimo"), default=False, help_text=_("Otra agrupación, de otro año, se llamó igual.")
    )
    anunciada = models.BooleanField(_("anunciada"), default=False, help_text=_("Se ha inscrito para el año que viene."))

    public_fields = (
        *("agrupacion", "nombre", "variantes", "anio", "modalidad", "submodalidad", "categoria", "composicion"),
        *("num_componentes", "observaciones", "homonimo", "anunciada"),
    )
    search_paths = ("nombre", "variantes", "anio", "agrupacion__alias", "agrupacion__variantes")

    class Meta:
        verbose_name = _("agrupación de un año")
        verbose_name_plural = _("agrupaciones por año")
        constraints = constraints_of("entidades.AgrupacionAnio")
        indexes = [
            models.Index(SortKey("nombre"), name="agrupacionanio_orden"),
            models.Index(IdentifierKey("nombre"), name="agrupacionanio_letras"),
            models.Index(
                IdentifierKey("nombre_anterior_pendiente"),
                name="agrupacionanio_pendiente",
                condition=~models.Q(nombre_anterior_pendiente=""),
            ),
        ]

    def __str__(self) -> str:
        return f"{self.nombre} ({self.anio})"

    @classmethod
    def label_order(cls) -> SortKey:
        return SortKey("nombre")

    def would_disclose(self, values: Mapping[str, object] | None) -> bool:
        """Its category is what hides the members of a children's group."""
        return self.categoria != Categoria.ADULTOS and (values is None or values.get("categoria") == Categoria.ADULTOS)


class GestionInformacion(ManagementRecord):
    """How a group's year was verified. Rules: docs/rules.md#gestioninformacion"""

    agrupacion_anio = models.OneToOneField(AgrupacionAnio, models.CASCADE, primary_key=True, related_name="gestion")
    en_prensa = models.BooleanField(_("consta en prensa"), default=False)
    en_documento_oficial = models.BooleanField(_("consta en un documento oficial"), default=False)
    fuentes = models.TextField(_("fuentes"), blank=True)
    observaciones = models.TextField(_("observaciones de gestión"), blank=True)

    class Meta:
        verbose_name = _("gestión de la información")
        verbose_name_plural = _("gestión de la información")
        default_permissions = ()
        constraints = constraints_of("entidades.GestionInformacion")

    def __str__(self) -> str:
        return str(self.agrupacion_anio)

    @property
    def esta_verificada(self) -> bool:
        return self.en_prensa or self.en_documento_oficial
