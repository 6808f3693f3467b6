import re
from collections.abc import Iterator
from typing import Any, ClassVar

from django.contrib.postgres.indexes import GinIndex
from django.core.exceptions import ValidationError
from django.core.validators import URLValidator
from django.db import models
from django.db.models import Q, Value
from django.db.models.functions import Replace
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from archivo.choices import (
    ENTITY_LINKS,
    LIBRARY_FIELDS,
    OBJECT_FIELDS,
    RECORDING_FIELDS,
    URL_RIGHTS,
    NivelDescripcion,
    TipoDocumento,
    TipoSoporte,
)
from archivo.models.dated import Dated, DatedQuerySet
from archivo.models.isadg import ELEMENT_NUMBERS, Description
from archivo.models.terms import Descriptor, Lugar
from carnaval.core.expressions import Among, FoldedLines, SortKey, WordParts
from carnaval.core.fields import NamesField, OrdinalField, SecondsField
from carnaval.core.models import KeepsColumns, ManagementRecord, Notice, Record
from carnaval.core.records.links import LinksField
from carnaval.core.rules import constraints_of
from carnaval.core.visibility import rights
from entidades.models import Entidad

_MAY_HOLD = ~Q(nivel_descripcion=NivelDescripcion.SIMPLE.value)
# Each search reads all of an index's pending entries, and an import is slow without any.
_PENDING_KB = 512


class DocumentoQuerySet(DatedQuerySet["Documento"]):
    def with_code(self, code: str) -> "DocumentoQuerySet":
        """The document that has this reference code, or once had it."""
        former = CodigoAnterior.objects.same_text(codigo=code).values("documento")
        present = Documento.objects.same_text(codigo_referencia=code).values("pk")
        return self.filter(Among("pk", present.union(former)))

    def in_class(self, notation: str) -> "DocumentoQuerySet":
        """Those with a CDU notation that starts so, or has a part that does. Its points are only for reading."""
        wanted = re.escape(re.sub(r"[.\s]", "", notation))
        rows = self.exclude(cdu="").alias(digits=Replace("cdu", Value("."), Value(""), output_field=models.TextField()))
        return rows.filter(digits__regex=rf"(^|[\n:+\[]) *{wanted}")


class Documento(Dated, Description, KeepsColumns):
    """A unit of description. Its links to works, pieces and events belong to those apps.

    Rules: docs/rules.md#documento
    """

    otros_identificadores = NamesField(
        verbose_name=_("otros identificadores"),
        help_text=_(
            "Números que ya tenía, como el de un coleccionista, uno en cada línea. Son públicos, y valen para buscar "
            "y para importar."
        ),
    )
    anio_desde = models.IntegerField(_("desde el año"), null=True, blank=True, editable=False, db_index=True)
    anio_hasta = models.IntegerField(_("hasta el año"), null=True, blank=True, editable=False)
    tipo_documento = models.CharField(_("tipo de documento"), max_length=20, choices=TipoDocumento)
    tipo_soporte = models.CharField(
        _("tipo de soporte"),
        max_length=20,
        choices=TipoSoporte,
        default=TipoSoporte.NO_DISPONIBLE,
        help_text=_("«No disponible» mientras el archivo no tenga el documento ni sepa dónde está."),
    )
    ubicacion = models.CharField(_("ubicación"), max_length=255, blank=True)
    deposito = models.CharField(_("depósito"), max_length=120, blank=True)
    estante = models.CharField(_("estante"), max_length=120, blank=True)
    contenedor = models.CharField(_("contenedor"), max_length=120, blank=True)
    url = models.CharField(_("URL"), max_length=2000, blank=True)
    url_acceso = rights.access_field(_("acceso a la URL"), rights.Acceso.RESTRINGIDO)
    url_embargo_hasta = rights.embargo_field()
    url_titular = rights.holder_field()
    url_derechos = rights.statement_field()
    duracion = SecondsField(_("duración"), null=True, blank=True)
    fecha_grabacion = models.DateField(_("fecha de grabación"), null=True, blank=True)
    fecha_emision = models.DateField(_("fecha de emisión"), null=True, blank=True)
    isbn = NamesField(verbose_name="ISBN", help_text=_("Uno en cada línea."))
    cdu = NamesField(verbose_name=_("CDU"), help_text=_("Una notación en cada línea: 394.25(460.355)."))
    materiales = models.TextField(
        _("materiales"), blank=True, default="", db_default="", help_text=_("De un objeto: «raso, cartón y plumas».")
    )
    medidas = models.TextField(
        _("medidas"), blank=True, default="", db_default="", help_text=_("De un objeto: «140 cm de alto», «talla 52».")
    )
    linea_credito = models.TextField(
        _("línea de crédito"),
        blank=True,
        default="",
        db_default="",
        help_text=_("La mención que se pone al mostrarlo o reproducirlo, como «Colección particular». Es pública."),
    )
    publicado = models.BooleanField(
        _("publicado"),
        default=True,
        help_text=_("Si lo desmarca, se oculta al público con todo lo que contiene."),
    )
    padre = models.ForeignKey(
        "self", models.PROTECT, verbose_name=_("unidad superior"), related_name="hijos", null=True, blank=True
    )
    orden = OrdinalField(
        _("orden"), null=True, blank=True, help_text=_("Su lugar en la unidad superior. En blanco, va al final.")
    )
    descriptores = LinksField(Descriptor, verbose_name=_("descriptores"), related_name="documentos", blank=True)
    lugares = LinksField(Lugar, verbose_name=_("lugares"), related_name="documentos", blank=True)
    entidades_productoras = LinksField(
        Entidad,
        verbose_name=_("entidades productoras"),
        related_name="documentos_producidos",
        blank=True,
        help_text=_("Las fichas de quienes lo crearon o reunieron."),
    )
    entidades_tratadas = LinksField(
        Entidad,
        verbose_name=_("entidades de las que trata"),
        related_name="documentos_sobre",
        blank=True,
    )

    # The other ends of links that later apps declare.
    obras: Any
    eventos: Any
    actuaciones: Any
    ingresos: Any

    public_fields = (
        *ELEMENT_NUMBERS,
        *("anio_desde", "anio_hasta", "tipo_documento", "tipo_soporte", "publicado", "padre", "orden", "descriptores"),
        *("codigos_anteriores", "obras", "letra", "musica", "disenio", "eventos", *RECORDING_FIELDS),
        *(*ENTITY_LINKS, *LIBRARY_FIELDS, "otros_identificadores"),
        *(*OBJECT_FIELDS, "linea_credito", "lugares", "creditos", "actuaciones"),
    )
    label_fields = ("titulo", "codigo_referencia")
    search_paths = ("titulo", "codigo_referencia", "codigos_anteriores__codigo", "otros_identificadores")
    aliases = {"letra": "letras", "musica": "musicas", "disenio": "disenios"}

    objects: ClassVar = DocumentoQuerySet.as_manager()

    class Meta:
        verbose_name = _("documento")
        verbose_name_plural = _("documentos")
        constraints = constraints_of("archivo.Documento")
        indexes = [
            # With the id, a page of some of them is found without reading the rest from the table.
            models.Index(SortKey("titulo"), models.F("id"), name="documento_orden_titulo"),
            models.Index(SortKey("codigo_referencia"), name="documento_orden_codigo"),
            models.Index(fields=["id"], condition=Q(publicado=False), name="documento_sin_publicar"),
            # The units that can hold others. Every public query reads the hidden ones.
            models.Index(fields=["padre", "nivel_descripcion"], condition=_MAY_HOLD, name="documento_contenedor"),
            models.Index(fields=["id"], condition=_MAY_HOLD & Q(publicado=False), name="documento_contenedor_oculto"),
            # The few that the admin's home looks through for dates that cannot be right.
            models.Index(
                fields=["id"],
                condition=Q(fecha_grabacion__isnull=False) | Q(url_embargo_hasta__isnull=False),
                name="documento_con_dias",
            ),
            models.Index(fields=["id"], condition=~Q(cdu=""), name="documento_con_cdu"),
            GinIndex(
                FoldedLines("otros_identificadores"),
                condition=~Q(otros_identificadores=""),
                name="documento_otros_ids",
                # Each lookup would read the whole list of pending entries, and a page makes one for every document.
                fastupdate=False,
            ),
            GinIndex(
                WordParts("titulo", "codigo_referencia", "otros_identificadores"),
                name="documento_palabras",
                gin_pending_list_limit=_PENDING_KB,
            ),
        ]

    def __str__(self) -> str:
        return f"{self.titulo} [{self.codigo_referencia}]"

    @classmethod
    def label_order(cls) -> SortKey:
        return SortKey("titulo")

    @property
    def is_real(self) -> bool:
        return self.tipo_soporte != TipoSoporte.NO_DISPONIBLE

    @property
    def safe_url(self) -> str:
        """The URL if it may be drawn as a link, or nothing."""
        try:
            URLValidator()(self.url)
        except ValidationError:
            return ""
        return self.url

    @property
    def public_url(self) -> str:
        return self.safe_url if URL_RIGHTS.is_open(self) else ""

    def notices(self) -> Iterator[Notice]:
        yield from super().notices()
        if self.url and not self.safe_url:
            message = gettext("La URL está mal formada. Se conserva, pero no se mostrará como enlace.")
            yield Notice("url-dudosa", "url", message)


class GestionDocumento(ManagementRecord):
    documento = models.OneToOneField(Documento, models.CASCADE, primary_key=True, related_name="gestion")
    esta_descrito = models.BooleanField(_("está descrito"), default=False)
    esta_digitalizado = models.BooleanField(_("está digitalizado"), default=False)
    en_deposito = models.BooleanField(_("en depósito"), default=False)
    observaciones = models.TextField(_("observaciones de gestión"), blank=True)

    class Meta:
        verbose_name = _("gestión del documento")
        verbose_name_plural = _("gestión de los documentos")
        default_permissions = ()

    def __str__(self) -> str:
        return str(self.documento)


class CodigoAnterior(Record):
    """A reference code that a document once had. It may be cited in print, so it keeps working.

    Rules: docs/rules.md#codigoanterior
    """

    documento = models.ForeignKey(Documento, models.CASCADE, related_name="codigos_anteriores")
    codigo = models.CharField(_("código"), max_length=255)

    public_fields = ("codigo",)
    is_bookkeeping = True

    class Meta:
        verbose_name = _("código anterior")
        verbose_name_plural = _("códigos anteriores")
        default_permissions = ()
        constraints = constraints_of("archivo.CodigoAnterior")
        indexes = [GinIndex(WordParts("codigo"), name="codigoanterior_palabras", gin_pending_list_limit=_PENDING_KB)]

    def __str__(self) -> str:
        return self.codigo


class DepositoLegal(Record, KeepsColumns):
    """One of a document's legal deposit numbers. Rules: docs/rules.md#depositolegal"""

    documento = models.ForeignKey(
        Documento, models.CASCADE, verbose_name=_("documento"), related_name="depositos_legales"
    )
    deposito_legal = models.CharField(_("depósito legal"), max_length=120)
    edicion = models.CharField(_("edición"), max_length=120, blank=True)
    anio = models.CharField(_("año"), max_length=40, blank=True)
    generador = models.CharField(
        _("generador"), max_length=255, blank=True, help_text=_("Editorial, imprenta o productora.")
    )
    orden = OrdinalField(_("orden"), blank=True, help_text=_("En blanco, va al final."))

    search_paths = ("deposito_legal", "generador", "documento__titulo")

    class Meta:
        verbose_name = _("depósito legal")
        verbose_name_plural = _("depósitos legales")
        ordering = ["documento_id", "orden", "id"]
        constraints = constraints_of("archivo.DepositoLegal")

    def __str__(self) -> str:
        return self.deposito_legal

    def needs_completion(self) -> bool:
        return self.orden is None


class RegistroOrigen(Record):
    """The record of an old catalogue that a document was made from, whole. Importing it again finds the document."""

    documento = models.ForeignKey(Documento, models.CASCADE, related_name="registros_origen")
    base = models.TextField(_("catálogo"))
    clave = models.CharField(_("clave"), max_length=255)
    formato = models.CharField(_("formato"), max_length=40)
    contenido = models.TextField(_("contenido"), blank=True)

    is_verbatim = True

    class Meta:
        verbose_name = _("registro de origen")
        verbose_name_plural = _("registros de origen")
        default_permissions = ("view",)
        indexes = [models.Index(fields=["clave"], name="registroorigen_clave")]

    def __str__(self) -> str:
        return f"{self.base}, {self.clave}"
