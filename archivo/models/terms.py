from typing import TYPE_CHECKING, ClassVar, Self, TypeVar

from django.db import models
from django.db.models import Q
from django.db.models.expressions import RawSQL
from django.utils.translation import gettext_lazy as _

from archivo.hierarchy import terms_under_sql
from carnaval.core.db.prepared import Slot
from carnaval.core.fields import NamesField
from carnaval.core.models import RecordQuerySet, Term, TermManager
from carnaval.core.records.duplicates import Distinction, Fusion
from carnaval.core.records.links import LinksField
from carnaval.core.rules import constraints_of

if TYPE_CHECKING:
    from django.db.models.fields.related_descriptors import ManyRelatedManager

    from archivo.models.document import Documento

_C = TypeVar("_C", bound="Concepto", covariant=True)


class ConceptoManager(TermManager[_C]):
    def under(self, pk: int) -> RecordQuerySet[_C]:
        """A term, and those narrower than it at any depth."""
        return self.filter(pk__in=RawSQL(terms_under_sql(self.model.__name__.lower(), str(int(pk))), []))

    def related_to(self, pk: int | Slot) -> RecordQuerySet[_C]:
        return self.filter(Q(relacionados=pk) | Q(relacionado_con=pk)).distinct()


class Concepto(Term):
    """A term of a thesaurus. Its variants are its non-preferred synonyms."""

    descripcion = models.TextField(_("descripción"), blank=True, default="", db_default="")
    variantes = NamesField(
        verbose_name=_("sinónimos"),
        help_text=_("Uno en cada línea. Quien escriba, busque o importe uno de ellos llega a este término."),
    )
    generales: "LinksField[Self, models.Model]" = LinksField(
        "self",
        symmetrical=False,
        verbose_name=_("términos generales"),
        related_name="especificos",
        blank=True,
        help_text=_("Quien busque uno de ellos encontrará también lo de este."),
    )
    # Kept at one end, and shown at both.
    relacionados: "LinksField[Self, models.Model]" = LinksField(
        "self",
        symmetrical=False,
        protects=None,
        verbose_name=_("términos relacionados"),
        related_name="relacionado_con",
        blank=True,
        help_text=_("Basta anotarlo en uno de los dos."),
    )
    uri = models.CharField(
        _("URI"),
        max_length=2000,
        blank=True,
        default="",
        db_default="",
        help_text=_("Su identificador en el tesauro del que procede, si viene de uno."),
    )

    # The other end of `generales`.
    especificos: "ManyRelatedManager[Self, models.Model]"

    public_fields = ("nombre", "descripcion", "variantes", "generales", "relacionados", "uri")
    search_paths = ("nombre", "variantes")

    objects: ClassVar[ConceptoManager[Self]] = ConceptoManager()

    class Meta(Term.Meta):
        abstract = True

    def related(self) -> RecordQuerySet[Self]:
        return type(self).objects.related_to(self.pk)


class Descriptor(Concepto):
    """What kind of thing a document is. Rules: docs/rules.md#descriptor"""

    documentos: "ManyRelatedManager[Documento, models.Model]"

    seeded_count = 23

    class Meta(Concepto.Meta):
        verbose_name = _("descriptor")
        verbose_name_plural = _("descriptores")
        constraints = constraints_of("archivo.Descriptor")


class Tema(Concepto):
    """What a lyric or a design is about. Rules: docs/rules.md#tema"""

    class Meta(Concepto.Meta):
        verbose_name = _("tema")
        verbose_name_plural = _("temas")
        constraints = constraints_of("archivo.Tema")


class Lugar(Concepto):
    """A place that documents show or tell of. Its broader terms contain it. Rules: docs/rules.md#lugar"""

    documentos: "ManyRelatedManager[Documento, models.Model]"

    class Meta(Concepto.Meta):
        verbose_name = _("lugar")
        verbose_name_plural = _("lugares")
        constraints = constraints_of("archivo.Lugar")


class FusionTema(Fusion):
    conservado = models.ForeignKey(Tema, models.CASCADE, related_name="fusiones")

    class Meta(Fusion.Meta):
        verbose_name = _("fusión de temas")
        verbose_name_plural = _("fusiones de temas")


class TemasDistintos(Distinction):
    uno = models.ForeignKey(Tema, models.CASCADE, related_name="+")
    otro = models.ForeignKey(Tema, models.CASCADE, related_name="+")

    class Meta(Distinction.Meta):
        verbose_name = _("par de temas distintos")
        verbose_name_plural = _("pares de temas distintos")
