from typing import TYPE_CHECKING, Any, ClassVar, Self

from django.db import models
from django.db.models import F
from django.utils.translation import gettext_lazy as _

from archivo.models import Documento
from archivo.models.dated import Dated, DatedQuerySet
from carnaval.core.expressions import SortKey
from carnaval.core.models import KeepsColumns, Record
from carnaval.core.records.links import LinksField
from carnaval.core.rules import Violation

if TYPE_CHECKING:
    from obras.models.works import Obra

# What a record shares with its principal document, while that is a placeholder.
SHARED_FIELDS = ("titulo", "fechas")


class Described(Dated, KeepsColumns):
    """A work or a piece. Its principal document is created with it."""

    documento = models.OneToOneField(
        Documento,
        models.PROTECT,
        verbose_name=_("documento principal"),
        related_name="principal_de_%(class)s",
        blank=True,
        editable=False,
    )
    # The principal document too.
    documentos = LinksField(Documento, protects=None, related_name="%(class)ss", blank=True, editable=False)

    titulo = models.TextField(
        _("título"), blank=True, default="", db_default="", help_text=_("En blanco, se le atribuye uno.")
    )
    fechas = models.TextField(
        _("fechas"), blank=True, default="", db_default="", help_text=_("Si no se escriben, el año de la agrupación.")
    )
    anio_desde = models.IntegerField(_("desde el año"), null=True, blank=True, editable=False)
    anio_hasta = models.IntegerField(_("hasta el año"), null=True, blank=True, editable=False)

    past_label_relations = ("documento",)
    label_fields: ClassVar[tuple[str, ...]] = ("titulo", "documento")
    signatura: Any

    objects: ClassVar = DatedQuerySet.as_manager()

    class Meta:
        abstract = True

    def __str__(self) -> str:
        # One that was deleted before records had their own title is known by its document's.
        return str(self.documento.titulo if self.documento_id and not self.titulo else self.titulo)

    @property
    def work(self) -> "Obra":
        """This record if it is a work, or the work that holds it."""
        raise NotImplementedError

    @property
    def full_signatura(self) -> tuple[str, ...]:
        raise NotImplementedError

    def attributed_title(self) -> str:
        raise NotImplementedError

    def attributed_dates(self) -> str:
        raise NotImplementedError

    @property
    def has_attributed_title(self) -> bool:
        """Such a title follows its group. Any other was typed, and stays."""
        return self.titulo == self.attributed_title()

    @property
    def has_attributed_dates(self) -> bool:
        return bool(self.fechas == self.attributed_dates())

    @classmethod
    def label_order(cls) -> SortKey:
        return SortKey("titulo")

    @classmethod
    def input_for(cls, violation: Violation) -> str | None:
        if violation.model is Documento and violation.field in SHARED_FIELDS:
            return violation.field
        return super().input_for(violation)

    def rows_to_lock(self) -> list[models.QuerySet[Record]]:
        return [*super().rows_to_lock(), Documento.objects.filter(pk=self.documento_id)]

    def needs_completion(self) -> bool:
        return self.documento_id is None or self.signatura in (None, "")

    def keep_from(self, stored: Self) -> None:
        self.documento_id = self.documento_id or stored.documento_id
        if self.signatura in (None, ""):
            self.signatura = stored.signatura
        # Blank keeps what is stored by then, which the same fixture may have edited on the placeholder's side.
        for name in SHARED_FIELDS:
            if getattr(self, name) == getattr(stored, name):
                setattr(self, name, "")

    @classmethod
    def complete_fixture(cls) -> None:
        unlinked = cls.objects.exclude(pk__in=cls.objects.filter(documentos=F("documento")))
        for record in unlinked:
            record.link_principal()

    def link_principal(self) -> None:
        """Not through `add()`, whose signals would look for a code to update."""
        links: Any = self.documentos
        row = links.through(**{f"{links.source_field_name}_id": self.pk, "documento_id": self.documento_id})
        links.through.objects.bulk_create([row], ignore_conflicts=True)
