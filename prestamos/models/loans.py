from datetime import date, timedelta
from typing import Any, ClassVar, Self

from django.db import models
from django.db.models import F, Q
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from carnaval.core.fields import CountField
from carnaval.core.models import Record, RecordQuerySet
from carnaval.core.rules import constraints_of
from prestamos.choices import ClasePrestamo, Medio
from prestamos.models.copies import Ejemplar, TipoEjemplar
from prestamos.models.readers import Lector, TipoLector

_ANY = _("En blanco, cualquiera.")


class Politica(Record):
    """The days, loans and renewals allowed, by type of reader and of copy. Rules: docs/rules.md#politica"""

    tipo_lector = models.ForeignKey(
        TipoLector,
        models.PROTECT,
        verbose_name=_("tipo de lector"),
        related_name="politicas",
        null=True,
        blank=True,
        help_text=_ANY,
    )
    tipo_ejemplar = models.ForeignKey(
        TipoEjemplar,
        models.PROTECT,
        verbose_name=_("tipo de ejemplar"),
        related_name="politicas",
        null=True,
        blank=True,
        help_text=_ANY,
    )
    dias = CountField(_("días"), default=15)
    max_prestamos = CountField(_("préstamos a la vez"), default=3)
    max_renovaciones = CountField(_("renovaciones"), default=2)

    public_fields = ("tipo_lector", "tipo_ejemplar", "dias", "max_prestamos", "max_renovaciones")
    label_relations = ("tipo_lector", "tipo_ejemplar")
    search_paths = ("tipo_lector__nombre", "tipo_ejemplar__nombre")
    is_for_staff = True

    class Meta:
        verbose_name = _("política de préstamo")
        verbose_name_plural = _("políticas de préstamo")
        constraints = constraints_of("prestamos.Politica")

    def __str__(self) -> str:
        return (
            f"{self.tipo_lector or gettext('Cualquier lector')}, {self.tipo_ejemplar or gettext('cualquier ejemplar')}"
        )

    @classmethod
    def of(cls, reader_type: int | None, copy_type: int | None) -> Self:
        """The most specific, where the copy's type counts for more than the reader's. With none, the defaults."""
        fitting = cls.objects.filter(
            Q(tipo_lector=reader_type) | Q(tipo_lector=None), Q(tipo_ejemplar=copy_type) | Q(tipo_ejemplar=None)
        )
        return (
            fitting.order_by(*(F(name).asc(nulls_last=True) for name in ("tipo_ejemplar", "tipo_lector"))).first()
            or cls()
        )

    def due_from(self, day: date) -> date:
        return day + timedelta(days=min(self.dias, (date.max - day).days))


class PrestamoQuerySet(RecordQuerySet["Prestamo"]):
    def open(self) -> Self:
        return self.filter(devuelto=None)

    def overdue(self) -> Self:
        return self.open().filter(vence__lt=timezone.localdate())


class Prestamo(Record):
    """A loan of one copy. Rules: docs/rules.md#prestamo"""

    ejemplar = models.ForeignKey(Ejemplar, models.PROTECT, verbose_name=_("ejemplar"), related_name="prestamos")
    lector = models.ForeignKey(
        Lector, models.PROTECT, verbose_name=_("lector"), related_name="prestamos", null=True, blank=True
    )
    # For the statistics of loans that are made anonymous.
    tipo_lector = models.ForeignKey(
        TipoLector, models.SET_NULL, verbose_name=_("tipo de lector"), related_name="+", null=True, editable=False
    )
    clase = models.CharField(_("clase"), max_length=20, choices=ClasePrestamo, default=ClasePrestamo.DOMICILIO)
    exposicion = models.CharField(_("exposición"), max_length=255, blank=True, help_text=_("Su nombre y su lugar."))
    fecha = models.DateField(_("fecha"), default=timezone.localdate)
    vence = models.DateField(_("vence"), blank=True, help_text=_("En blanco, lo dice la política."))
    devuelto = models.DateField(_("devuelto"), null=True, blank=True)
    renovaciones = CountField(_("renovaciones"), default=0, editable=False)
    observaciones = models.TextField(_("observaciones"), blank=True)

    public_fields = (
        *("ejemplar", "lector", "tipo_lector", "clase", "exposicion", "fecha", "vence", "devuelto", "renovaciones"),
        "observaciones",
    )
    label_relations = ("ejemplar",)
    search_paths = ("ejemplar__numero", "lector__numero", "lector__nombre", "lector__apellidos", "exposicion")
    is_for_staff = True

    objects: ClassVar = PrestamoQuerySet.as_manager()

    class Meta:
        verbose_name = _("préstamo")
        verbose_name_plural = _("préstamos")
        ordering = ["-id"]
        constraints = constraints_of("prestamos.Prestamo")

    def __str__(self) -> str:
        # Never the reader: labels are kept in places that anonymising does not reach.
        return f"{self.ejemplar}, {self.fecha}"

    def save(self, *args: Any, **kwargs: Any) -> None:
        if self._state.adding and self.lector:
            self.tipo_lector_id = self.lector.tipo_lector_id
        if self.vence is None and self.ejemplar_id:
            self.vence = self.fecha if self.clase == ClasePrestamo.SALA else self.policy().due_from(self.fecha)
        super().save(*args, **kwargs)

    def needs_completion(self) -> bool:
        return self.vence is None

    def policy(self) -> Politica:
        return Politica.of(self.lector.tipo_lector_id if self.lector else None, self.ejemplar.tipo_ejemplar_id)

    @property
    def is_overdue(self) -> bool:
        return self.devuelto is None and self.vence < timezone.localdate()


class Reclamacion(Record):
    """A reminder that was printed or sent."""

    prestamo = models.ForeignKey(Prestamo, models.CASCADE, verbose_name=_("préstamo"), related_name="reclamaciones")
    fecha = models.DateField(_("fecha"), default=timezone.localdate)
    medio = models.CharField(_("medio"), max_length=20, choices=Medio)

    public_fields = ("prestamo", "fecha", "medio")
    is_for_staff = True

    class Meta:
        verbose_name = _("reclamación")
        verbose_name_plural = _("reclamaciones")
        ordering = ["-id"]
        default_permissions = ("view", "add")

    def __str__(self) -> str:
        return f"{self.get_medio_display()}, {self.fecha}"
