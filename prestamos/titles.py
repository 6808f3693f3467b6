from typing import TypeVar

from django.db.models import Prefetch, QuerySet

from archivo.models import Documento
from carnaval.core.models import Record
from carnaval.core.visibility.requester import Requester
from prestamos.models import Ejemplar

_R = TypeVar("_R", bound=Record)


def with_titles(rows: QuerySet[_R], user: Requester, path: str = "") -> QuerySet[_R]:
    """Fetches ahead, for the copy at `path`, the documents that the user may see."""
    documents = Documento.objects.visible_to(user).only("titulo", "codigo_referencia").order_by("pk")
    return rows.prefetch_related(Prefetch(f"{path}documentos", documents, to_attr="shown_documents"))


def title_of(copy: Ejemplar) -> str:
    return "; ".join(" ".join(document.titulo.split()) for document in copy.shown_documents)
