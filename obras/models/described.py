from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, ClassVar, Self

from django.db import models
from django.db.models import F
from django.utils.translation import gettext_lazy as _

from archivo.models import Documento
from carnaval.core.expressions import SortKey
from carnaval.core.models import Notice, Record
from carnaval.core.records.links import LinksField
from carnaval.core.rules import Violation

if TYPE_CHECKING:
    from obras.models.works import Obra


def _kept_in_document(name: str) -> Any:
    def read(record: "Described") -> str:
        if name in record.unsaved_description:
            return record.unsaved_description[name]
        return getattr(record.documento, name) if record.documento_id else ""

    def write(record: "Described", value: str) -> None:
        record.unsaved_description = {**record.unsaved_description, name: value}

    return property(read, write)


class Described(Record):
    """A work or a piece. Its title and dates live in its principal document, which is created with it."""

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

    titulo = _kept_in_document("titulo")
    fechas = _kept_in_document("fechas")

    aliases: ClassVar[dict[str, str]] = {"titulo": "documento__titulo", "fechas": "documento__fechas"}
    label_relations: ClassVar[tuple[str, ...]] = ("documento",)
    # Replaced, never changed in place: copies of the record share it.
    unsaved_description: dict[str, str] = {}
    signatura: Any

    class Meta:
        abstract = True

    def refresh_from_db(self, *args: Any, **kwargs: Any) -> None:
        if not kwargs.get("fields"):
            self.unsaved_description = {}
        super().refresh_from_db(*args, **kwargs)

    @property
    def work(self) -> "Obra":
        """This record if it is a work, or the work that holds it."""
        raise NotImplementedError

    @property
    def full_signatura(self) -> tuple[str, ...]:
        raise NotImplementedError

    def attributed_title(self) -> str:
        raise NotImplementedError

    @classmethod
    def label_order(cls) -> SortKey:
        return SortKey("documento__titulo")

    @classmethod
    def input_for(cls, violation: Violation) -> str | None:
        if violation.model is Documento and violation.field in cls.aliases:
            return violation.field
        return super().input_for(violation)

    def notices(self) -> Iterator[Notice]:
        return (notice for notice in self.documento.notices() if notice.field in self.aliases)

    def rows_to_lock(self) -> list[models.QuerySet[Record]]:
        return [*super().rows_to_lock(), Documento.objects.filter(pk=self.documento_id)]

    def needs_completion(self) -> bool:
        return self.documento_id is None or self.signatura in (None, "") or bool(self.unsaved_description)

    def keep_from(self, stored: Self) -> None:
        self.documento_id = self.documento_id or stored.documento_id
        if self.signatura in (None, ""):
            self.signatura = stored.signatura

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
