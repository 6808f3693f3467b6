from typing import Any

from django.db.models import Prefetch

from archivo.models import Documento
from carnaval.core.visibility.requester import Requester


def with_titles(rows: Any, user: Requester, path: str = "") -> Any:
    """Fetches ahead, for the copy at `path`, the documents that the user may see."""
    documents = Documento.objects.visible_to(user).only("titulo", "codigo_referencia").order_by("pk")
    return rows.prefetch_related(Prefetch(f"{path}documentos", documents, to_attr="shown_documents"))


def title_of(copy: Any) -> str:
    return "; ".join(" ".join(document.titulo.split()) for document in copy.shown_documents)
