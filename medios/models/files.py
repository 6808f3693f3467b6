from collections.abc import Iterator

from django.db import models
from django.db.models import OuterRef, Subquery
from django.db.models.functions import Coalesce
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from archivo.models import Documento
from carnaval.core.expressions import SortKey
from carnaval.core.fields import OrdinalField, SecondsField
from carnaval.core.models import KeepsColumns, Notice, Record
from carnaval.core.rules import constraints_of
from carnaval.core.visibility import rights
from medios import formats
from medios.choices import FILE_RIGHTS, Estado
from medios.models.derived import Contenido

# Read from the bytes, and never typed.
MEASURED = ("sha256", "tamanio", "tipo_mime", "duracion")


class Fichero(Record, KeepsColumns):
    """A file of a document. Its bytes are in the store, under their SHA-256, and stay there when it is deleted.

    Rules: docs/rules.md#fichero
    """

    documento = models.ForeignKey(Documento, models.CASCADE, verbose_name=_("documento"), related_name="ficheros")
    orden = OrdinalField(_("orden"), null=True, blank=True, help_text=_("En blanco, va al final."))
    nombre = models.CharField(_("nombre"), max_length=255)
    sha256 = models.CharField(_("SHA-256"), max_length=64, db_index=True, editable=False)
    tamanio = models.BigIntegerField(_("tamaño"), editable=False)
    tipo_mime = models.CharField(_("tipo de contenido"), max_length=120, editable=False)
    duracion = SecondsField(_("duración"), null=True, blank=True, editable=False)
    acceso = rights.access_field(_("acceso"), rights.Acceso.RESTRINGIDO)
    embargo_hasta = rights.embargo_field()
    titular = rights.holder_field()
    derechos = rights.statement_field()

    public_fields = ("documento", "orden", "nombre", *MEASURED, *FILE_RIGHTS.names, "estado", "paginas")
    search_paths = ("nombre", "sha256", "documento__titulo", "documento__codigo_referencia")

    # `attach` was given its lost original, and added no file.
    is_just_mended = False

    # From `details`.
    estado: str
    detalle: str
    paginas: int
    repetido_en: str | None

    class Meta:
        verbose_name = _("fichero")
        verbose_name_plural = _("ficheros")
        ordering = ["documento_id", "orden", "id"]
        constraints = constraints_of("medios.Fichero")

    def __str__(self) -> str:
        return self.nombre

    @classmethod
    def label_order(cls) -> SortKey:
        return SortKey("nombre")

    @classmethod
    def details(cls) -> dict[str, models.Expression | Subquery]:
        """Annotations with what the background job found, and the code of another document with the same bytes."""
        content = Contenido.objects.filter(sha256=OuterRef("sha256"))
        twins = cls.objects.filter(sha256=OuterRef("sha256")).exclude(documento=OuterRef("documento"))
        return {
            "estado": Coalesce(Subquery(content.values("estado")), models.Value(Estado.PENDIENTE.value)),
            "detalle": Subquery(content.values("detalle")),
            "paginas": Coalesce(Subquery(content.values("paginas")), 0),
            "repetido_en": Subquery(twins.values("documento__codigo_referencia")[:1]),
        }

    @property
    def player(self) -> str:
        """The HTML element that plays it, if one does."""
        return self.tipo_mime.partition("/")[0] if self.tipo_mime in formats.PLAYABLE else ""

    def notices(self) -> Iterator[Notice]:
        yield from super().notices()
        if code := getattr(self, "repetido_en", None):
            yield repeated_notice(code)
        if getattr(self, "estado", "") in (Estado.DANIADO, Estado.AUSENTE):
            yield Notice(
                "fichero-daniado", "fichero", gettext("No se puede mostrar, pero se conserva: %s") % self.detalle
            )


def repeated_notice(code: str) -> Notice:
    return Notice("fichero-repetido", "fichero", gettext("Un fichero idéntico está ya en el documento %s.") % code)
