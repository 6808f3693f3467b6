"""What the catalogue remembers of records that were merged, or told apart."""

from typing import cast

from django.db import models
from django.db.models.functions import Coalesce
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from carnaval.core.db.bulk import advance_sequence
from carnaval.core.models import Record, target_of
from carnaval.core.rules import Refusal, Violation

MERGED = "fusionado"


class Fusion(Record):
    """An id that now stands for `conservado`, a foreign key whose other side is called `fusiones`."""

    id_anterior = models.BigIntegerField(_("id anterior"), db_index=True)
    nombre = models.TextField(_("nombre que tenía"), blank=True)

    conservado: Record
    conservado_id: int
    is_bookkeeping = is_verbatim = True

    class Meta:
        abstract = True
        default_permissions = ()

    def __str__(self) -> str:
        return self.nombre

    @classmethod
    def complete_fixture(cls) -> None:
        """No new record may take an id that is redirected."""
        if highest := cls.objects.aggregate(highest=models.Max("id_anterior"))["highest"]:
            advance_sequence(target_of(cls._meta.get_field("conservado"))._meta.pk, highest)

    @classmethod
    def refuse_return(cls, instance: models.Model, **kwargs: object) -> None:
        """Recovered alone, a merged record would come back with none of its references."""
        if fusion := cls.objects.filter(id_anterior=instance.pk).first():
            message = gettext("«%(old)s» se fusionó con «%(kept)s». Para recuperarlo, deshaga esa fusión.")
            raise Refusal([Violation(MERGED, message % {"old": fusion, "kept": fusion.conservado})])


class Distinction(Record):
    """Two records, `uno` and `otro`, that an archivist has found to be different."""

    uno: Record
    otro: Record
    is_bookkeeping = True

    class Meta:
        abstract = True
        default_permissions = ()

    def __str__(self) -> str:
        return f"{self.uno} ≠ {self.otro}"


def merges_of(model: type[models.Model]) -> type[Fusion]:
    """For a model whose records can be merged."""
    return cast(type[Fusion], model._meta.get_field("fusiones").related_model)


def with_id(model: type[models.Model], pk: int) -> models.Q:
    """The record that has this id, or that it was merged into."""
    if not hasattr(model, "fusiones") or pk > models.BigIntegerField.MAX_BIGINT:
        return models.Q(pk=pk)
    merged = model.fusiones.field.model.objects.filter(id_anterior=pk).order_by("-pk").values("conservado")
    # An older dump, loaded over the archive, brings the record itself back.
    own = model._base_manager.filter(pk=pk).order_by().values("pk")
    return models.Q(
        pk=Coalesce(models.Subquery(own), models.Subquery(merged[:1]), output_field=models.BigIntegerField())
    )


def successor(rows: models.QuerySet[models.Model], pk: int) -> int | None:
    """The one of these records that an id was merged into."""
    return rows.filter(with_id(rows.model, pk)).exclude(pk=pk).values_list("pk", flat=True).first()
