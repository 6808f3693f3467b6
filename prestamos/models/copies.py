from typing import ClassVar, TypedDict, cast

from django.db import models
from django.db.models import OuterRef, Subquery, Value
from django.db.models.functions import Coalesce, NullIf
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import WithAnnotations

from archivo.choices import LOCATION_FIELDS
from archivo.models import Documento
from carnaval.core.models import KeepsColumns, Record, RecordQuerySet, Term
from carnaval.core.records.links import LinksField
from carnaval.core.rules import constraints_of
from prestamos.choices import Conservacion
from prestamos.models.numbered import Numbered


class TipoEjemplar(Term):
    """A class of copy, for loan policies. Rules: docs/rules.md#tipoejemplar"""

    is_for_staff = True

    class Meta(Term.Meta):
        verbose_name = _("tipo de ejemplar")
        verbose_name_plural = _("tipos de ejemplar")
        constraints = constraints_of("prestamos.TipoEjemplar")


class _Placed(TypedDict):
    lugar: str


class EjemplarQuerySet(RecordQuerySet["Ejemplar"]):
    def with_place(self) -> "models.QuerySet[WithAnnotations[Ejemplar, _Placed]]":
        """`lugar` is its own location or, with none, that of its first document."""
        parts = (NullIf(name, Value("")) for name in LOCATION_FIELDS[:-1])
        place = models.Func(Value(", "), *parts, function="concat_ws", output_field=models.CharField())
        documents = Documento.objects.filter(ejemplares=OuterRef("pk")).order_by("pk").values_list(place)[:1]
        rows = self.annotate(lugar=Coalesce(NullIf("ubicacion", Value("")), Subquery(documents), Value("")))
        return cast("models.QuerySet[WithAnnotations[Ejemplar, _Placed]]", rows)


class Ejemplar(Numbered, KeepsColumns):
    """A physical copy. One tape may carry several documents, or none that is described yet.

    Rules: docs/rules.md#ejemplar
    """

    documentos = LinksField(Documento, verbose_name=_("documentos"), related_name="ejemplares", blank=True)
    tipo_ejemplar = models.ForeignKey(
        TipoEjemplar, models.PROTECT, verbose_name=_("tipo"), related_name="ejemplares", null=True, blank=True
    )
    ubicacion = models.CharField(
        _("ubicación"), max_length=255, blank=True, help_text=_("Solo si no está donde dice su documento.")
    )
    procedencia = models.CharField(_("procedencia"), max_length=255, blank=True)
    estado = models.CharField(_("estado"), max_length=20, choices=Conservacion, default=Conservacion.BUENO)
    prestable = models.BooleanField(
        _("prestable"), default=True, help_text=_("Si lo desmarca, solo sale a la sala o a una exposición.")
    )
    observaciones = models.TextField(_("observaciones"), blank=True)
    # What it was in the old catalogue that it came from, so that importing that again finds it.
    origen = models.TextField(blank=True, editable=False, db_index=True)

    public_fields = (
        *("numero", "documentos", "tipo_ejemplar", "ubicacion", "procedencia", "estado", "prestable", "observaciones"),
        "origen",
    )
    search_paths = ("numero", "ubicacion")
    letter = "E"

    # From `titles.with_titles`.
    shown_documents: list[Documento]

    objects: ClassVar = EjemplarQuerySet.as_manager()

    class Meta:
        verbose_name = _("ejemplar")
        verbose_name_plural = _("ejemplares")
        constraints = constraints_of("prestamos.Ejemplar")

    def __str__(self) -> str:
        return self.numero


class Inventario(Record):
    """A stocktake of one place."""

    ubicacion = models.CharField(
        _("ubicación"), max_length=255, blank=True, help_text=_("Su comienzo: «Sala 1». En blanco, todo el archivo.")
    )
    fecha = models.DateField(_("fecha"), default=timezone.localdate)

    public_fields = ("ubicacion", "fecha")
    search_paths = ("ubicacion",)
    is_for_staff = True

    class Meta:
        verbose_name = _("inventario")
        verbose_name_plural = _("inventarios")
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"{self.fecha} {self.ubicacion}".strip()


class Lectura(Record):
    """A barcode scanned in a stocktake, whether or not it is a copy's."""

    inventario = models.ForeignKey(Inventario, models.CASCADE, related_name="lecturas")
    numero = models.CharField(_("número"), max_length=40)

    public_fields = ("inventario", "numero")
    is_for_staff = True

    class Meta:
        verbose_name = _("lectura")
        verbose_name_plural = _("lecturas")
        default_permissions = ()

    def __str__(self) -> str:
        return self.numero
