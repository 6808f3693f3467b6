"""An unpublished document is private, and so is everything filed under it."""

from django.db.models import Q
from django.db.models.expressions import RawSQL

from archivo.choices import NivelDescripcion
from archivo.hierarchy import descendants_sql
from archivo.models import Documento
from carnaval.core.privacy import public_only_if

# Simple units hold nothing, and are nearly all of the archive: leaving them out keeps this list short.
_HIDDEN_PARENTS = descendants_sql("NOT d.publicado", through=f"d.nivel_descripcion <> '{NivelDescripcion.SIMPLE}'")


def published(path: str = "") -> Q:
    """The document at `path` is published, and so is everything above it."""
    return Q(**{f"{path}publicado": True}) & (
        Q(**{f"{path}padre": None}) | ~Q(**{f"{path}padre__in": RawSQL(_HIDDEN_PARENTS, [])})
    )


public_only_if(Documento, published)
