"""What an export covers, and for whom."""

from dataclasses import dataclass
from typing import TypeVar, cast
from urllib.parse import quote

from django.conf import settings
from django.db.models import QuerySet
from django.db.models.expressions import RawSQL

from archivo.hierarchy import descendants_sql
from archivo.models import Documento
from carnaval.core.db.sql import as_sql
from carnaval.core.models import Record, RecordQuerySet
from consulta.public.addresses import address
from entidades.choices import RESERVED_AUTHORS
from entidades.models import AgrupacionAnio, Entidad
from eventos.models import Evento
from obras.links import documents_of_works
from obras.models import Componente, Obra

_R = TypeVar("_R", bound=Record)


@dataclass(frozen=True)
class Scope:
    private: bool = False
    # Each goes with all that it holds. With neither these nor `entities`, the whole archive.
    documents: QuerySet[Documento] | None = None
    entities: QuerySet[Entidad] | None = None
    # Where the public catalogue is, if that is known.
    site: str = ""

    @classmethod
    def of(cls, records: RecordQuerySet[Record], *, private: bool, site: str) -> "Scope":
        """From a queryset of entities, of documents, or of anything that has documents."""
        model, ids = records.model, (records if private else records.public()).order_by().values("pk")
        if issubclass(model, Entidad):
            return cls(private, entities=Entidad.objects.filter(pk__in=ids), site=site)
        if model is Documento:
            documents: QuerySet[Documento] = Documento.objects.filter(pk__in=ids)
        elif issubclass(model, Obra | AgrupacionAnio):
            works = Obra.objects.filter(**{"agrupacion_anio__in" if model is AgrupacionAnio else "pk__in": ids})
            documents = documents_of_works(works if private else works.public(), only_public=not private)
        else:
            owners: QuerySet[Componente | Evento] = cast(type[Componente | Evento], model).objects.filter(pk__in=ids)
            documents = Documento.objects.filter(pk__in=owners.values("documentos"))
        return cls(private, documents, site=site)

    def visible(self, model: type[_R]) -> RecordQuerySet[_R]:
        return model.objects.all() if self.private else model.objects.public()

    def all_documents(self) -> RecordQuerySet[Documento]:
        if self.documents is None:
            return self.visible(Documento)
        return self.visible(Documento).filter(pk__in=_below(self.documents))

    def top_documents(self) -> RecordQuerySet[Documento]:
        if self.documents is None:
            return self.visible(Documento).filter(padre=None)
        return self.all_documents().exclude(padre__in=_below(self.documents))

    def all_entities(self) -> RecordQuerySet[Entidad]:
        rows = self.visible(Entidad)
        if self.entities is None:
            return rows.exclude(pk__in=list(RESERVED_AUTHORS))
        return rows.filter(pk__in=self.entities.values("pk"))

    def page(self, model: type[Record], pk: int) -> str:
        return self.site + address(model, pk) if self.site else ""

    def uri(self, model: type[Record], pk: int) -> str:
        """Its page or, where the site's address is not known, a name that no other archive uses."""
        return self.page(model, pk) or f"urn:carnaval:{quote(settings.CARNAVAL_PREFIJO, '')}:{address(model, pk)[1:-1]}"


def _below(documents: QuerySet[Documento]) -> RawSQL:
    below = descendants_sql(f"d.id IN ({as_sql(documents.values('pk'))})", is_for_trigger=False)
    return RawSQL(below.replace("%", "%%"), [])
