from typing import ClassVar, Self

from django.db import models
from django.utils.translation import gettext_lazy as _

from archivo.choices import UNDATED
from archivo.models.dated import YEAR_FIELDS, DatedQuerySet
from carnaval.core.expressions import SortKey
from carnaval.core.fields import CountField
from carnaval.core.models import Kind, KindManager, Record
from carnaval.core.rules import constraints_of
from entidades.models import AgrupacionAnio
from obras.choices import TipoObra
from obras.models.described import Described


class Obra(Described):
    """A group's lyrics, music or look for one year, or a work with no group, such as a pregón.

    Rules: docs/rules.md#obra
    """

    tipo_obra = models.CharField(_("tipo de obra"), max_length=20, choices=TipoObra)
    agrupacion_anio = models.ForeignKey(
        AgrupacionAnio,
        models.PROTECT,
        verbose_name=_("agrupación"),
        related_name="obras",
        null=True,
        blank=True,
    )
    signatura = CountField(_("signatura"), blank=True, help_text=_("En blanco, se asigna sola."))
    repertorio = models.TextField(_("repertorio"), blank=True, help_text=_("Solo en las literarias y las musicales."))

    public_fields = (
        "tipo_obra",
        "agrupacion_anio",
        "signatura",
        "repertorio",
        "titulo",
        "fechas",
        *YEAR_FIELDS,
        "documento",
    )
    label_fields = (*Described.label_fields, "tipo_obra")
    search_paths = ("titulo", "documento__codigo_referencia", "tipo_obra")

    class Meta:
        verbose_name = _("obra")
        verbose_name_plural = _("obras")
        constraints = constraints_of("obras.Obra")
        indexes = [models.Index(SortKey("titulo"), name="obra_orden_titulo")]

    def __str__(self) -> str:
        return f"{super().__str__()} ({self.get_tipo_obra_display().lower()})"

    @property
    def work(self) -> Self:
        return self

    @property
    def full_signatura(self) -> tuple[str, ...]:
        return (str(self.signatura),)

    def attributed_title(self) -> str:
        return self.agrupacion_anio.nombre if self.agrupacion_anio else ""

    def attributed_dates(self) -> str:
        return str(self.agrupacion_anio.anio) if self.agrupacion_anio else UNDATED

    @property
    def quoted_name(self) -> str:
        """What the attributed titles of its pieces say that they are from."""
        return self.attributed_title() or self.titulo


_KindManager = KindManager.from_queryset(DatedQuerySet)


class Literaria(Kind, Obra):
    """A work that holds lyrics. Rules: docs/rules.md#literaria"""

    kind = {"tipo_obra": TipoObra.LITERARIA}
    objects: ClassVar[KindManager[Self]] = _KindManager()

    class Meta:
        proxy = True
        default_permissions = ()
        verbose_name = _("obra literaria")
        verbose_name_plural = _("obras literarias")


class Musical(Kind, Obra):
    """A work that holds music. Rules: docs/rules.md#musical"""

    kind = {"tipo_obra": TipoObra.MUSICAL}
    objects: ClassVar[KindManager[Self]] = _KindManager()

    class Meta:
        proxy = True
        default_permissions = ()
        verbose_name = _("obra musical")
        verbose_name_plural = _("obras musicales")


class Grafica(Kind, Obra):
    """A work that holds designs. Rules: docs/rules.md#grafica"""

    kind = {"tipo_obra": TipoObra.GRAFICA}
    objects: ClassVar[KindManager[Self]] = _KindManager()

    class Meta:
        proxy = True
        default_permissions = ()
        verbose_name = _("obra gráfica")
        verbose_name_plural = _("obras gráficas")


class ContadorSignatura(Record):
    """One row. Unlike a sequence, it rolls back with a refused change and travels in a dump.

    Rules: docs/rules.md#contadorsignatura
    """

    ultima = CountField(_("última signatura asignada"), default=0)

    is_bookkeeping = only_advances = True

    class Meta:
        verbose_name = _("contador de signaturas")
        default_permissions = ()

    def __str__(self) -> str:
        return str(self.ultima)

    def keep_from(self, stored: Self) -> None:
        self.ultima = max(self.ultima, stored.ultima)
