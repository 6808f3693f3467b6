"""What an export covers, and for whom."""

from dataclasses import dataclass
from typing import Any
from urllib.parse import quote

from django.conf import settings
from django.db.models.expressions import RawSQL

from archivo.hierarchy import descendants_sql
from archivo.models import Documento
from carnaval.core.db.sql import as_sql
from consulta.public.addresses import address
from entidades.choices import RESERVED_AUTHORS
from entidades.models import AgrupacionAnio, Entidad
from obras.links import documents_of_works
from obras.models import Obra


@dataclass(frozen=True)
class Scope:
    private: bool = False
    # Each goes with all that it holds. With neither these nor `entities`, the whole archive.
    documents: Any = None
    entities: Any = None
    # Where the public catalogue is, if that is known.
    site: str = ""

    @classmethod
    def of(cls, records: Any, *, private: bool, site: str) -> "Scope":
        """From a queryset of entities, of documents, or of anything that has documents."""
        model, ids = records.model, (records if private else records.public()).order_by().values("pk")
        if issubclass(model, Entidad):
            return cls(private, entities=Entidad.objects.filter(pk__in=ids), site=site)
        if model is Documento:
            documents: Any = Documento.objects.filter(pk__in=ids)
        elif issubclass(model, Obra | AgrupacionAnio):
            works = Obra.objects.filter(**{"agrupacion_anio__in" if model is AgrupacionAnio else "pk__in": ids})
            documents = documents_of_works(works if private else works.public(), only_public=not private)
        else:
            documents = Documento.objects.filter(pk__in=model.objects.filter(pk__in=ids).values("documentos"))
        return cls(private, documents, site=site)

    def visible(self, model: Any) -> Any:
        return model.objects.all() if self.private else model.objects.public()

    def all_documents(self) -> Any:
        if self.documents is None:
            return self.visible(Documento)
        return self.visible(Documento).filter(pk__in=self._below())

    def top_documents(self) -> Any:
        if self.documents is None:
            return self.visible(Documento).filter(padre=None)
        return self.all_documents().exclude(padre__in=self._below())

    def all_entities(self) -> Any:
        rows = self.visible(Entidad)
        if self.entities is None:
            return rows.exclude(pk__in=list(RESERVED_AUTHORS))
        return rows.filter(pk__in=self.entities.values("pk"))

    def page(self, model: Any, pk: int) -> str:
        return self.site + address(model, pk) if self.site else ""

    def uri(self, model: Any, pk: int) -> str:
        """Its page or, where the site's address is not known, a name that no other archive uses."""
        return self.page(model, pk) or f"urn:carnaval:{quote(settings.CARNAVAL_PREFIJO, '')}:{address(model, pk)[1:-1]}"

    def _below(self) -> RawSQL:
        below = descendants_sql(f"d.id IN ({as_sql(self.documents.values('pk'))})")
        return RawSQL(below.replace("%", "%%"), [])
