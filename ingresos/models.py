from collections.abc import Iterator
from typing import Any, Self

from django.db import models
from django.db.models import F, Q
from django.utils import timezone
from django.utils.text import Truncator
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from archivo.models import Documento
from carnaval.core.models import KeepsColumns, Notice, Record
from carnaval.core.records.links import LinksField
from carnaval.core.rules import constraints_of
from carnaval.core.visibility import rights
from entidades.models import Entidad
from ingresos.choices import RETURNABLE, TipoIngreso
from ingresos.numbers import free_numbers

# A deposit with no date is for good.
DUE_BACK = Q(tipo_ingreso__in=RETURNABLE, devuelto_el=None) & ~Q(tipo_ingreso=TipoIngreso.DEPOSITO, devolver_el=None)
SOONEST_DUE = (F("devolver_el").asc(nulls_last=True), "pk")


class Ingreso(Record, KeepsColumns):
    """An accession: what came to the archive at one time, and on what terms. Rules: docs/rules.md#ingreso"""

    numero = models.CharField(
        _("número"), max_length=120, blank=True, help_text=_("En blanco, el siguiente de su año: 2026/3.")
    )
    tipo_ingreso = models.CharField(_("tipo de ingreso"), max_length=30, choices=TipoIngreso)
    cedente = models.ForeignKey(
        Entidad,
        models.PROTECT,
        verbose_name=_("cedente"),
        related_name="ingresos",
        null=True,
        blank=True,
        help_text=_("Quien lo dona, deposita, vende o presta. Si solo consta por esto, su ficha no es pública."),
    )
    fecha = models.DateField(_("fecha"), null=True, blank=True)
    descripcion = models.TextField(
        _("qué ingresa"), blank=True, help_text=_("«Dos álbumes de fotografías y 30 libretos».")
    )
    permiso = models.TextField(
        _("permiso concedido"), blank=True, help_text=_("Lo que el cedente deja hacer, con sus palabras.")
    )
    acceso = rights.access_field(_("acceso a las copias"), rights.Acceso.RESTRINGIDO)
    embargo_hasta = rights.embargo_field()
    titular = rights.holder_field()
    derechos = rights.statement_field()
    linea_credito = models.TextField(
        _("línea de crédito"), blank=True, help_text=_("Cómo quiere que se le cite. Será pública en sus documentos.")
    )
    forma_ingreso = models.TextField(
        _("forma de ingreso"),
        blank=True,
        help_text=_("Será pública en sus documentos. En blanco, el tipo y la fecha, sin el nombre del cedente."),
    )
    devolver_el = models.DateField(_("devolver el"), null=True, blank=True)
    devuelto_el = models.DateField(_("devuelto el"), null=True, blank=True)
    observaciones = models.TextField(_("observaciones"), blank=True)
    # Edited from each document, whose history therefore has the link.
    documentos = LinksField(
        Documento, protects="owner", verbose_name=_("documentos"), related_name="ingresos", blank=True, editable=False
    )

    search_paths = (
        "numero",
        "tipo_ingreso",
        "descripcion",
        "observaciones",
        *(f"cedente__{path}" for path in Entidad.search_paths),
    )

    class Meta:
        verbose_name = _("ingreso")
        verbose_name_plural = _("ingresos")
        constraints = constraints_of("ingresos.Ingreso")

    def __str__(self) -> str:
        return f"{self.numero} ({self.get_tipo_ingreso_display()})"

    def save(self, *args: Any, **kwargs: Any) -> None:
        with self.saving():
            self.numero = self.numero.strip() or self._stored_number() or next(free_numbers(self.year))
            super().save(*args, **kwargs)

    def _stored_number(self) -> str | None:
        return Ingreso.objects.filter(pk=self.pk).values_list("numero", flat=True).first() if self.pk else None

    @property
    def summary(self) -> str:
        return Truncator(self.descripcion).chars(80)

    @property
    def is_held(self) -> bool:
        """The archive has something that is someone else's."""
        return self.tipo_ingreso in RETURNABLE and self.devuelto_el is None

    def notices(self) -> Iterator[Notice]:
        yield from super().notices()
        today = timezone.localdate()
        for name, day in (("fecha", self.fecha), ("devuelto_el", self.devuelto_el)):
            if day and day > today:
                message = gettext("El %s todavía no ha llegado. Revise la fecha.") % f"{day:%d/%m/%Y}"
                yield Notice("fecha-futura", name, message)
        if self.is_held and not self.cedente_id:
            yield Notice("ingreso-sin-cedente", "cedente", gettext("No consta a quién hay que devolverlo."))
        if self.devolver_el and self.tipo_ingreso not in RETURNABLE:
            message = gettext("Solo un depósito o un préstamo para copia sale en «Por devolver». Revise el tipo.")
            yield Notice("devolucion-sin-efecto", "devolver_el", message)

    @property
    def year(self) -> int:
        """The one that numbers it."""
        return (models.DateField().to_python(self.fecha) or timezone.localdate()).year

    def needs_completion(self) -> bool:
        return not self.numero

    def keep_from(self, stored: Self) -> None:
        self.numero = self.numero or stored.numero
